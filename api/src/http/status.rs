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
    let counters = [
        ("quoin_content_read_statements_total", "SQL statements that read content.", server.database.content_reads()),
        ("quoin_graphql_executions_total", "HTTP requests that no cached answer served.", server.answers.computed()),
    ];
    let text = counters
        .map(|(name, help, count)| format!("# HELP {name} {help}\n# TYPE {name} counter\n{name} {count}\n"))
        .concat();
    HttpResponse::Ok().content_type("text/plain; version=0.0.4").body(text)
}
