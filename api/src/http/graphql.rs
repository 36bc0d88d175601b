//! `/graphql`.

mod protocol;

use actix_web::http::{Method, StatusCode};
use actix_web::{HttpRequest, HttpResponse, web};
use async_graphql::Response;

pub(super) use self::protocol::Parameters;
use self::protocol::{Format, Rejection};
use super::{Server, graphiql};

pub(super) fn routes(config: &mut web::ServiceConfig) {
    config.service(web::resource("/graphql").to(answer));
}

async fn answer(server: web::Data<Server>, request: HttpRequest, body: web::Payload) -> HttpResponse {
    if is_read(&request) && protocol::prefers_html(&request) {
        return graphiql::page();
    }
    let format = match Format::negotiate(&request) {
        Ok(format) => format,
        Err(rejection) => return Format::Json.reject(rejection),
    };
    match run(&server, &request, body).await {
        Ok(response) => format.respond(StatusCode::OK, &response),
        Err(rejection) => format.reject(rejection),
    }
}

async fn run(server: &Server, request: &HttpRequest, body: web::Payload) -> Result<Response, Rejection> {
    let principal = server.principal(request).await?;
    let parameters = match *request.method() {
        Method::POST => Parameters::from_body(request, body, server.max_body_bytes).await?,
        _ if is_read(request) => Parameters::from_url(request)?,
        _ => return Err(Rejection::wrong_method("GET, HEAD, POST", "the method must be GET or POST")),
    };
    let snapshot = server.snapshot();
    let operation = snapshot.api.engine.prepare(&parameters.query, parameters.operation_name.as_deref())?;
    if operation.is_mutation() && is_read(request) {
        return Err(Rejection::wrong_method("POST", "a mutation must be sent by POST"));
    }
    Ok(server.gateway.execute(&snapshot, principal, &operation, parameters.variables.unwrap_or_default()).await?)
}

fn is_read(request: &HttpRequest) -> bool {
    matches!(*request.method(), Method::GET | Method::HEAD)
}
