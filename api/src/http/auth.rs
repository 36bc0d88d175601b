//! Finds out who sent a request.

use actix_web::HttpRequest;
use actix_web::http::header;
use quoin_domain::access::Principal;

use super::Server;

/// Credentials were sent, and they are not good. That is never taken for a visit without any.
#[derive(Debug, thiserror::Error)]
#[error("the Authorization header must be \"Bearer\" and a valid token")]
pub(super) struct BadCredentials;

impl Server {
    pub(super) async fn principal(&self, request: &HttpRequest) -> Result<Principal, BadCredentials> {
        let Some(credentials) = request.headers().get(header::AUTHORIZATION) else { return Ok(Principal::Visitor) };
        self.authenticate(credentials.to_str().map_err(|_| BadCredentials)?).await
    }

    /// `credentials` is what an Authorization header holds.
    pub(super) async fn authenticate(&self, credentials: &str) -> Result<Principal, BadCredentials> {
        match credentials.trim().split_once(' ') {
            Some((scheme, secret)) if scheme.eq_ignore_ascii_case("bearer") && self.admin_token.accepts(secret) => {
                Ok(Principal::Administrator)
            }
            _ => Err(BadCredentials),
        }
    }
}
