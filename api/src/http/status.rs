//! `/health` and `/metrics`.

use actix_web::{HttpRequest, HttpResponse, web};
use quoin_domain::access::Principal;

use super::Server;

pub(super) fn routes(config: &mut web::ServiceConfig) {
    config.route("/health", web::get().to(|| async { "ok\n" })).route("/metrics", web::get().to(metrics));
}

/// In Prometheus's text format.
async fn metrics(server: web::Data<Server>, request: HttpRequest) -> HttpResponse {
    let principal = server.principal(&request).await.unwrap_or(Principal::Visitor);
    if let Err(denied) = server.snapshot().site.account(principal).check("view metrics") {
        return HttpResponse::Forbidden().body(format!("{denied}\n"));
    }
    const NAME: &str = "quoin_content_read_statements_total";
    let reads = server.database.content_reads();
    let text = format!("# HELP {NAME} SQL statements that read content.\n# TYPE {NAME} counter\n{NAME} {reads}\n");
    HttpResponse::Ok().content_type("text/plain; version=0.0.4").body(text)
}
