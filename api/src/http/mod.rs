//! The HTTP routes. A handler converts the request, calls one use case, and converts the result.

mod cors;
mod graphiql;
mod graphql;
mod icons;
mod status;

use std::net::TcpListener;
use std::sync::Arc;

use actix_web::http::header;
use actix_web::{App, HttpRequest, HttpResponse, HttpServer, web};
use quoin_domain::access::{AdminToken, Principal};
use quoin_infra::database::SqlStore;
use quoin_schema::{Gateway, Snapshot};

/// What every handler can reach.
pub(crate) struct Server {
    pub gateway: Arc<Gateway>,
    pub database: Arc<SqlStore>,
    pub admin_token: AdminToken,
    pub cors_origins: Vec<String>,
    pub max_body_bytes: usize,
}

/// Credentials were sent, and they are not good. That is never taken for a visit without any.
#[derive(Debug, thiserror::Error)]
#[error("the Authorization header must be \"Bearer\" and a valid token")]
struct BadCredentials;

/// Serves until the process is told to stop, and then finishes the requests under way.
pub(crate) fn serve(server: Server, listener: TcpListener) -> std::io::Result<actix_web::dev::Server> {
    const SHUTDOWN_SECONDS: u64 = 5;
    let server = web::Data::new(server);
    let app = move || {
        App::new()
            .wrap(cors::policy(&server.cors_origins))
            .app_data(server.clone())
            .configure(graphql::routes)
            .configure(icons::routes)
            .configure(status::routes)
            .service(web::redirect("/", "/graphql"))
            .default_service(web::to(|| async {
                HttpResponse::NotFound().body("Not found. The API is at /graphql.\n")
            }))
    };
    Ok(HttpServer::new(app).shutdown_timeout(SHUTDOWN_SECONDS).tcp_nodelay(true).listen(listener)?.run())
}

impl Server {
    fn snapshot(&self) -> Arc<Snapshot> {
        self.gateway.backend.snapshot()
    }

    async fn principal(&self, request: &HttpRequest) -> Result<Principal, BadCredentials> {
        let Some(credentials) = request.headers().get(header::AUTHORIZATION) else { return Ok(Principal::Visitor) };
        match credentials.to_str().ok().and_then(|text| text.trim().split_once(' ')) {
            Some((scheme, secret)) if scheme.eq_ignore_ascii_case("bearer") && self.admin_token.accepts(secret) => {
                Ok(Principal::Administrator)
            }
            _ => Err(BadCredentials),
        }
    }
}
