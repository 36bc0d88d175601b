//! Paths, and what they lead to.

use quoin_domain::content::{Addresses, View};
use quoin_domain::path::{Breadcrumb, Destination, Route};
use quoin_domain::site::Site;

use crate::content::{load, names};
use crate::define::{Abstract, Call, Fault, Member, Parent, Schema};

const INTERNAL: &str = "RouteInternal";
const REDIRECT: &str = "RouteRedirect";
const EXTERNAL: &str = "RouteExternal";

pub(crate) fn add(schema: &mut Schema, site: &Site) {
    add_paths(schema, site);
    add_types(schema);

    let description = "What a path leads to. Null if there is nothing that you can see.";
    let route = Member::fetch("route", "RouteUnion", description, |call| Box::pin(route(call)));
    let route = route.argument("path", "String!", "Such as `/es/articles/soup?page=2`.");
    schema.query(route.arguments(load::revision_arguments()));

    let description = "Gives content the aliases that its pattern makes now, and counts the entities that it saved.";
    let regenerate = Member::fetch("regeneratePaths", "Int", description, |call| Box::pin(regenerate(call)));
    schema.mutation(regenerate.argument("type", "String!", "Such as `node.article`, or `node` for all its bundles."));
}

/// A route, where the schema has `RouteUnion`.
pub(crate) fn output(route: Route) -> Abstract<Route> {
    match &route {
        Route::Direct(destination) if destination.internal => Abstract(INTERNAL, route),
        Route::Direct(_) => Abstract(EXTERNAL, route),
        Route::Redirect { .. } => Abstract(REDIRECT, route),
    }
}

fn add_paths(schema: &mut Schema, site: &Site) {
    let paths = site.paths.clone();
    let description = "The path of its page, with the language's prefix: its alias, or else such as `/node/12`.";
    let path = Member::read("path", "String", description, move |view: &View| paths.of(view));
    for entity_type in site.model.entity_types() {
        let bundles: Vec<_> = site.model.bundles_of(&entity_type.id).filter(|b| site.paths.has_pages(b)).collect();
        let is_shared = !bundles.is_empty() && bundles.len() == site.model.bundles_of(&entity_type.id).count();
        let interface = is_shared.then(|| names::reference(entity_type));
        for name in bundles.iter().map(|bundle| names::object(bundle)).chain(interface) {
            schema.replace(&name, path.clone());
        }
    }
    if schema.has("Translation") {
        schema.replace("Translation", path);
    }
}

fn add_types(schema: &mut Schema) {
    let address = [
        Member::read("url", "String!", "", |route: &Route| end(route).url.clone()),
        Member::read("internal", "Boolean!", "Whether `url` is within the site.", |route: &Route| end(route).internal),
    ];
    let page = [
        Member::read("entity", "Entity", "", |route: &Route| end(route).entity.clone()),
        Member::fetch("breadcrumbs", "[Breadcrumb!]", "The pages above it.", |call| Box::pin(breadcrumbs(call))),
    ];
    let redirect = [
        Member::read("status", "Int!", "The HTTP status to answer with.", |route: &Route| match route {
            Route::Redirect { status, .. } => Some(*status),
            Route::Direct(_) => None,
        }),
        Member::read("redirect", "Boolean!", "", |route: &Route| matches!(route, Route::Redirect { .. })),
    ];
    schema.object(INTERNAL, "A page of the site.", address.clone().into_iter().chain(page));
    schema.object(REDIRECT, "A path that has moved to `url`.", address.clone().into_iter().chain(redirect));
    schema.object(EXTERNAL, "An address outside the site.", address);
    schema.union("RouteUnion", "What a path leads to.", [INTERNAL, REDIRECT, EXTERNAL].map(String::from));

    let members = [
        Member::read("title", "String!", "", |crumb: &Breadcrumb| crumb.title.clone()),
        Member::read("url", "String!", "", |crumb: &Breadcrumb| crumb.url.clone()),
        Member::read("internal", "Boolean!", "", |crumb: &Breadcrumb| crumb.url.starts_with('/')),
    ];
    schema.object("Breadcrumb", "A link to a page above another.", members);
}

fn end(route: &Route) -> &Destination {
    let (Route::Direct(destination) | Route::Redirect { to: destination, .. }) = route;
    destination
}

async fn route(call: &Call<'_>) -> Result<Option<Abstract<Route>>, Fault> {
    let (path, lens) = (call.text("path").unwrap_or_default(), load::revision_lens(call).await?);
    Ok(call.session().site().paths.route(path, &lens, call.has("langcode"), call.reader()).await?.map(output))
}

async fn breadcrumbs(call: &Call<'_>) -> Result<Option<Vec<Parent<Breadcrumb>>>, Fault> {
    let Some(view) = &end(call.parent()?).entity else { return Ok(None) };
    Ok(Some(call.session().site().paths.breadcrumbs(view, call.reader()).await?.into_iter().map(Parent).collect()))
}

async fn regenerate(call: &Call<'_>) -> Result<usize, Fault> {
    let (session, type_name) = (call.session(), call.text("type").unwrap_or_default());
    // The patterns must be those of the configuration that the editor writes by.
    let regenerate =
        |editor| async move { session.gateway().backend.snapshot().site.paths.regenerate(&editor, type_name).await };
    Ok(session.edit(regenerate).await?)
}
