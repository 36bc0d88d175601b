//! Entity tags, by which a client asks whether its copy is still good.

use actix_web::HttpRequest;
use actix_web::http::header;
use sha2::{Digest, Sha256};

/// A strong tag for exactly these bytes.
pub(super) fn of(bytes: &[u8]) -> String {
    let start = Sha256::digest(bytes).first_chunk().copied().unwrap_or_default();
    format!("\"{:032x}\"", u128::from_be_bytes(start))
}

/// Whether the client has what this strong tag stands for, in whichever encoding.
pub(super) fn is_known(request: &HttpRequest, etag: &str) -> bool {
    let known = request.headers().get_all(header::IF_NONE_MATCH).filter_map(|tags| tags.to_str().ok());
    known.flat_map(|tags| tags.split(',')).map(str::trim).any(|tag| tag == "*" || tag.trim_start_matches("W/") == etag)
}
