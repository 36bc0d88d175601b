//! Menus, local tasks and local actions.

use quoin_domain::content::Lens;
use quoin_domain::icon_field::SHAPE;
use quoin_domain::menu::{Local, Menu, MenuItem};
use quoin_domain::path::Route;
use quoin_domain::site::Site;

use crate::content::load;
use crate::define::{Call, Fault, Member, Parent, Schema};
use crate::route;

const AVAILABLE: &str = "MenuAvailable";

/// A menu in one language.
struct Served {
    id: String,
    name: String,
    lens: Lens,
}

pub(crate) fn add(schema: &mut Schema, site: &Site) {
    let value = |menu: &Menu| {
        [menu.id.to_uppercase(), menu.id.to_string(), menu.description.as_ref().unwrap_or(&menu.label).to_string()]
    };
    schema.enumeration(AVAILABLE, "The site's menus.", site.menus.iter().map(value));
    let members = [
        Member::read("id", "ID!", "Such as `main`.", |menu: &Served| menu.id.clone()),
        Member::read("name", "String!", "", |menu: &Served| menu.name.clone()),
        Member::fetch("items", "[MenuItem!]!", "The links to what you can see.", |call| Box::pin(items(call))),
    ];
    schema.object("Menu", "A tree of links.", members);
    add_item(schema);

    let menu = Member::compute("menu", "Menu", "A menu, by name.", menu);
    schema.query(menu.argument("name", "MenuAvailable!", "").arguments(load::lens_arguments()));
    for (kind, name, description) in [
        (Local::Task, "localTasks", "The tabs of a page."),
        (Local::Action, "localActions", "What can be done from a page."),
    ] {
        let member =
            Member::fetch_for(kind, name, "[MenuItem!]!", description, |call, kind| Box::pin(local(call, *kind)));
        schema.query(member.argument("path", "String!", "A path, or `entity:UUID`.").arguments(load::lens_arguments()));
    }
}

fn add_item(schema: &mut Schema) {
    let members = [
        Member::read("id", "ID!", "What another link's `parent` takes.", |item: &MenuItem| item.face.id.clone()),
        Member::read("title", "String!", "", |item: &MenuItem| item.face.title.clone()),
        Member::read("description", "String", "", |item: &MenuItem| item.face.description.clone()),
        Member::read("url", "String", "Null for a heading.", |item: &MenuItem| item.destination.url.clone()),
        Member::compute("langcode", "Language!", "The language of the title.", |call| {
            Ok(Parent(call.reader().model().languages.describe(&call.parent::<MenuItem>()?.face.langcode)))
        }),
        Member::read("internal", "Boolean!", "", |item: &MenuItem| item.destination.internal),
        Member::read("expanded", "Boolean!", "Whether to show its children at once.", |item: &MenuItem| {
            item.face.expanded
        }),
        Member::read("attributes", "MenuItemAttributes!", "", |item: &MenuItem| Parent(item.face.class.clone())),
        Member::read("icon", SHAPE, "", |item: &MenuItem| item.face.icon.clone().map(Parent)),
        Member::read("children", "[MenuItem!]!", "", |item: &MenuItem| parents(item.children.clone())),
        Member::read("route", "RouteUnion", "What it leads to.", |item: &MenuItem| {
            item.destination.url.is_some().then(|| route::output(Route::Direct(item.destination.clone())))
        }),
    ];
    schema.object("MenuItem", "A link in a menu, a local task or a local action.", members);
    let class = Member::read("class", "String", "", |class: &Option<String>| class.clone());
    schema.object("MenuItemAttributes", "The HTML attributes of a link.", [class]);
}

fn menu(call: &Call) -> Result<Parent<Served>, Fault> {
    let (name, lens) = (call.json("name", AVAILABLE), load::lens(call)?);
    let menu = call.session().site().menus.find(name.as_str().unwrap_or_default()).map_err(Fault::bad_input)?;
    Ok(Parent(Served { id: menu.id.to_string(), name: lens.language.language.translate(&menu.label).to_owned(), lens }))
}

async fn items(call: &Call<'_>) -> Result<Vec<Parent<MenuItem>>, Fault> {
    let (served, site) = (call.parent::<Served>()?, call.session().site());
    let menu = site.menus.find(&served.id).map_err(Fault::bad_input)?;
    Ok(parents(menu.items(&site.paths, &served.lens, call.reader()).await?))
}

async fn local(call: &Call<'_>, kind: Local) -> Result<Vec<Parent<MenuItem>>, Fault> {
    let (site, path, lens) = (call.session().site(), call.text("path").unwrap_or_default(), load::lens(call)?);
    Ok(parents(site.menus.local(kind, path, &site.paths, (&lens, call.has("langcode")), call.reader()).await?))
}

fn parents(items: Vec<MenuItem>) -> Vec<Parent<MenuItem>> {
    items.into_iter().map(Parent).collect()
}
