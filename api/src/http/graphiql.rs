//! The page on which a person tries queries.

use actix_web::HttpResponse;
use actix_web::http::header::{self, ContentType};

/// Its libraries come from a CDN, pinned by version and by hash.
const PAGE: &str = include_str!("graphiql.html");

pub(super) fn page() -> HttpResponse {
    HttpResponse::Ok()
        .content_type(ContentType::html())
        .insert_header((header::VARY, "Accept"))
        .insert_header((header::CONTENT_SECURITY_POLICY, "frame-ancestors 'none'"))
        .body(PAGE)
}
