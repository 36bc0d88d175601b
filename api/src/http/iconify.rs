//! `/iconify/…`: the API from which Iconify's components load their icons.

use actix_web::http::header::{self, HeaderValue};
use actix_web::http::{Method, StatusCode};
use actix_web::{HttpRequest, HttpResponse, web};
use quoin_domain::iconify::{Answer, Refusal};

use super::Server;
use super::icons::reply::{refuse, respond};

const ROOT: &str = "/iconify";

pub(super) fn routes(config: &mut web::ServiceConfig) {
    config.service(web::scope(ROOT).default_service(web::to(handle)));
}

async fn handle(server: web::Data<Server>, request: HttpRequest) -> HttpResponse {
    let mut response = match *request.method() {
        Method::GET | Method::HEAD => answer(&server, &request).await,
        Method::OPTIONS => HttpResponse::NoContent().finish(),
        _ => HttpResponse::MethodNotAllowed().insert_header((header::ALLOW, "GET, HEAD, OPTIONS")).finish(),
    };
    // Icons are public, and any page may show them.
    let headers = response.headers_mut();
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, HeaderValue::from_static("*"));
    headers.insert(header::CROSS_ORIGIN_RESOURCE_POLICY, HeaderValue::from_static("cross-origin"));
    response
}

async fn answer(server: &Server, request: &HttpRequest) -> HttpResponse {
    let address = request.uri().path_and_query().and_then(|address| address.as_str().strip_prefix(ROOT));
    let address = address.unwrap_or_default().trim_start_matches('/');
    match server.iconify_answers.answer(&server.snapshot().site.iconify, address).await {
        Ok(Ok(Answer { media_type, content, file_name })) => {
            let mut response = respond(request, Ok(content), media_type).await;
            if let Some(value) = file_name.and_then(|name| format!("attachment; filename=\"{name}\"").parse().ok()) {
                response.headers_mut().insert(header::CONTENT_DISPOSITION, value);
            }
            response
        }
        Ok(Err(refusal @ (Refusal::NotFound | Refusal::NoData))) => refuse(StatusCode::NOT_FOUND, refusal),
        Ok(Err(refusal @ Refusal::Bad(_))) => refuse(StatusCode::BAD_REQUEST, refusal),
        Ok(Err(refusal @ Refusal::Broken(_))) => refuse(StatusCode::UNPROCESSABLE_ENTITY, refusal),
        Err(_) => refuse(StatusCode::INTERNAL_SERVER_ERROR, "the answer could not be made"),
    }
}
