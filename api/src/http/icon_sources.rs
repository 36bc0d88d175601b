//! The source files of icons, at their own paths.

use actix_web::guard::{self, GuardContext};
use actix_web::{HttpRequest, HttpResponse, web};
use quoin_domain::icon::{IconError, Output};

use super::Server;
use super::icons::reply::respond;

/// Comes before the routes of files and icons, as a site can have folders of those names.
pub(super) fn routes(config: &mut web::ServiceConfig) {
    // Every later route would pay for matching a pattern here.
    let sources = web::scope("").guard(guard::Any(guard::Get()).or(guard::Head())).guard(guard::fn_guard(is_source));
    config.service(sources.default_service(web::to(source)));
}

fn is_source(context: &GuardContext) -> bool {
    let path = context.head().uri.path();
    context.app_data::<web::Data<Server>>().is_some_and(|server| server.snapshot().site.icons.source_at(path).is_some())
}

async fn source(server: web::Data<Server>, request: HttpRequest) -> HttpResponse {
    let snapshot = server.snapshot();
    let packs = &snapshot.site.icons;
    let Some(file) = packs.source_at(request.path()) else {
        return respond(&request, Err(IconError::Unknown), "").await;
    };
    let media_type = file.media_type;
    respond(&request, server.gateway.icon_images.get(packs, Output::Source(file)).await, media_type).await
}
