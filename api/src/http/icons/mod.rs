//! `/icons/{pack}/{icon}.svg` and `.png`.

use std::fmt::Display;

use actix_web::http::{StatusCode, header};
use actix_web::middleware::DefaultHeaders;
use actix_web::{HttpRequest, HttpResponse, web};
use quoin_domain::icon::{Format, IconError, Image, Options};
use serde::Deserialize;

use super::Server;

/// An icon's URL stays when its artwork changes, so clients must ask again now and then.
const CACHE_CONTROL: &str = "public, max-age=3600";
/// A second guard, after cleaning, for an SVG that is opened as a page.
const SVG_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox";

#[derive(Deserialize)]
struct Parameters {
    size: Option<String>,
    color: Option<String>,
}

pub(super) fn routes(config: &mut web::ServiceConfig) {
    let nosniff = DefaultHeaders::new().add((header::X_CONTENT_TYPE_OPTIONS, "nosniff"));
    config.service(web::resource("/icons/{pack}/{file}").get(icon).head(icon).wrap(nosniff));
}

async fn icon(server: web::Data<Server>, path: web::Path<(String, String)>, request: HttpRequest) -> HttpResponse {
    let (pack, file) = &*path;
    let Some((id, format)) = file.rsplit_once('.').and_then(|(id, ending)| Some((id, Format::from_ending(ending)?)))
    else {
        return refuse(StatusCode::NOT_FOUND, "an icon's address ends in .svg or .png");
    };
    let options = match options(request.query_string()) {
        Ok(options) => options,
        Err(fault) => return refuse(StatusCode::BAD_REQUEST, fault),
    };
    match server.gateway.icon_images.image(&server.snapshot().site.icons, pack, id, format, options).await {
        Ok(image) => respond(&request, image, format),
        Err(IconError::Unknown) => refuse(StatusCode::NOT_FOUND, format!("there is no icon {id:?} in a pack {pack:?}")),
        Err(IconError::Remote(url)) => HttpResponse::Found().insert_header((header::LOCATION, url.as_str())).finish(),
        Err(broken @ IconError::Broken { .. }) => refuse(StatusCode::UNPROCESSABLE_ENTITY, broken),
    }
}

fn options(query: &str) -> Result<Options, String> {
    let Parameters { size, color } = serde_urlencoded::from_str(query).map_err(|error| error.to_string())?;
    Options::parse(size.as_deref(), color.as_deref())
}

fn respond(request: &HttpRequest, image: Image, format: Format) -> HttpResponse {
    let mut response = HttpResponse::Ok();
    response.insert_header((header::ETAG, image.etag.as_str())).insert_header((header::CACHE_CONTROL, CACHE_CONTROL));
    let known = request.headers().get_all(header::IF_NONE_MATCH).filter_map(|tags| tags.to_str().ok());
    let is_current = |tag: &str| tag == "*" || tag.trim_start_matches("W/") == image.etag;
    if known.flat_map(|tags| tags.split(',')).map(str::trim).any(is_current) {
        return response.status(StatusCode::NOT_MODIFIED).finish();
    }
    if format == Format::Svg {
        response.insert_header((header::CONTENT_SECURITY_POLICY, SVG_POLICY));
    }
    response.content_type(format.media_type()).body(image.bytes)
}

fn refuse(status: StatusCode, message: impl Display) -> HttpResponse {
    HttpResponse::build(status).content_type("text/plain; charset=utf-8").body(format!("{message}\n"))
}
