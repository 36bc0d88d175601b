//! `/graphql`.

use actix_web::{HttpRequest, HttpResponse, web};

use super::Server;

pub(super) fn routes(config: &mut web::ServiceConfig) {
    config.route("/graphql", web::post().to(post));
}

async fn post(server: web::Data<Server>, request: HttpRequest, body: web::Payload) -> actix_web::Result<HttpResponse> {
    let principal = server.principal(&request).await.map_err(actix_web::error::ErrorUnauthorized)?;
    let body = body.to_bytes_limited(server.max_body_bytes).await.map_err(actix_web::error::ErrorPayloadTooLarge)??;
    let call: async_graphql::Request = serde_json::from_slice(&body)?;
    let snapshot = server.snapshot();
    let response = match snapshot.api.engine.prepare(&call.query, call.operation_name.as_deref()) {
        Ok(operation) => server.gateway.execute(&snapshot, principal, &operation, call.variables).await,
        Err(errors) => Err(errors),
    };
    Ok(HttpResponse::Ok().json(response.unwrap_or_else(async_graphql::Response::from_errors)))
}
