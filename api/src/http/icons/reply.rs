//! Sends what was made of an icon, so that it can be cached and cannot run.

use std::fmt::Display;

use actix_web::http::StatusCode;
use actix_web::http::header::{self, HeaderName, HeaderValue};
use actix_web::{HttpRequest, HttpResponse};
use quoin_domain::icon::{IconError, Image};

use crate::http::compression::{Body, Compression};
use crate::http::etag;

pub(super) const HTML: &str = "text/html; charset=utf-8";

/// An icon's URL stays when its artwork changes, so clients must ask again now and then.
const CACHE_CONTROL: &str = "public, max-age=3600";
/// A second guard, after cleaning, for an SVG that is opened as a page.
const IMAGE_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox";
/// A template may print anything, so no script runs. It keeps its origin, without which `<use>` loads no sprite.
const HTML_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src * data:; sandbox allow-same-origin";

pub async fn respond(request: &HttpRequest, made: Result<Image, IconError>, media_type: &'static str) -> HttpResponse {
    let image = match made {
        Ok(image) => image,
        Err(IconError::Remote(url)) => {
            return HttpResponse::Found().insert_header((header::LOCATION, url.as_str())).finish();
        }
        Err(unknown @ IconError::Unknown) => return refuse(StatusCode::NOT_FOUND, unknown),
        Err(broken) => return refuse(StatusCode::UNPROCESSABLE_ENTITY, broken),
    };
    let is_text = !media_type.starts_with("image/") || media_type.contains("svg");
    let body = Body::new(image.bytes, Compression::accepted_by(request).filter(|_| is_text)).await;
    let mut response = HttpResponse::Ok();
    // A strong tag stands for the very bytes.
    match body.compression {
        Some(_) => response.insert_header((header::ETAG, format!("W/{}", image.etag))),
        None => response.insert_header((header::ETAG, image.etag.as_str())),
    };
    response.insert_header(fixed(header::CACHE_CONTROL, CACHE_CONTROL));
    if is_text {
        response.insert_header(fixed(header::VARY, "Accept-Encoding"));
    }
    if etag::is_known(request, &image.etag) {
        return response.status(StatusCode::NOT_MODIFIED).finish();
    }
    if let Some(compression) = body.compression {
        response.insert_header(compression.header());
    }
    let policy = if media_type == HTML { HTML_POLICY } else { IMAGE_POLICY };
    response
        .insert_header(fixed(header::CONTENT_TYPE, media_type))
        .insert_header(fixed(header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .insert_header(fixed(header::CONTENT_SECURITY_POLICY, policy))
        .body(body.bytes)
}

pub(in crate::http) fn refuse(status: StatusCode, message: impl Display) -> HttpResponse {
    HttpResponse::build(status)
        .content_type("text/plain; charset=utf-8")
        .insert_header(fixed(header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .body(format!("{message}\n"))
}

/// A header that is not copied for each response.
fn fixed(name: HeaderName, value: &'static str) -> (HeaderName, HeaderValue) {
    (name, HeaderValue::from_static(value))
}
