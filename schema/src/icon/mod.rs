//! Icon packs and their icons.

mod html;
pub(crate) mod images;

use std::sync::Arc;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use quoin_domain::config::Name;
use quoin_domain::icon::{self, Pack};

use crate::define::{Call, Fault, Member, Parent, Schema};

/// An icon with its pack's id.
#[derive(Clone)]
pub(crate) struct Icon(pub Name, pub icon::Icon);

/// One page of a pack's icons.
struct Page {
    pack: Arc<Pack>,
    group: Option<String>,
    icons: Vec<Icon>,
    has_next: bool,
}

pub(crate) fn add(schema: &mut Schema) {
    add_pack(schema);
    add_page(schema);
    add_icon(schema);
    schema.query(Member::compute("iconPacks", "[IconPack!]!", "The site's enabled icon packs.", |call| {
        Ok(call.session().site().icons.iter().cloned().map(Parent).collect::<Vec<_>>())
    }));
    let pack = Member::compute("iconPack", "IconPack", "One icon pack, or null if there is none.", |call| {
        Ok(call.text("id").and_then(|id| call.session().site().icons.get(id)).cloned().map(Parent))
    });
    schema.query(pack.argument("id", "String!", ""));
    let icon = Member::compute("icon", "Icon", "One icon, or null if there is none.", |call| Ok(find(call)));
    schema.query(icon.argument("pack", "String!", "").argument("id", "String!", "Letter case counts."));
}

fn add_pack(schema: &mut Schema) {
    type Of = Arc<Pack>;
    let members = [
        Member::read("id", "String!", "", |pack: &Of| pack.definition.id.clone()),
        Member::read("label", "String!", "", |pack: &Of| pack.definition.label.clone()),
        Member::read("description", "String", "", |pack: &Of| pack.definition.description.clone()),
        Member::read("count", "Int!", "How many icons it has.", |pack: &Of| pack.icons().len()),
        Member::read("groups", "[String!]!", "The groups of its icons, sorted.", |pack: &Of| {
            pack.groups().into_iter().map(String::from).collect::<Vec<_>>()
        }),
        Member::compute("icons", "IconConnection", "Its icons, sorted by id.", page)
            .argument("first", "Int", "The size of the page. By default, 20.")
            .argument("after", "Cursor", "Starts after this place.")
            .argument("group", "String", "Lists only icons of this group."),
    ];
    schema.object("IconPack", "A set of icons that an extension declares.", members);
}

fn add_page(schema: &mut Schema) {
    type Of = Arc<Page>;
    let members = [
        Member::read("nodes", "[Icon!]!", "", |page: &Of| page.icons.iter().cloned().map(Parent).collect::<Vec<_>>()),
        Member::read("pageInfo", "IconPageInfo!", "", |page: &Of| Parent(page.clone())),
        Member::read("totalCount", "Int!", "How many icons the whole list has.", |page: &Of| {
            page.pack.list(page.group.as_deref(), None).count()
        }),
    ];
    schema.object("IconConnection", "One page of a pack's icons.", members);
    let members = [
        Member::read("hasNextPage", "Boolean!", "", |page: &Of| page.has_next),
        Member::read("endCursor", "Cursor", "For `after`.", |page: &Of| {
            page.icons.last().map(|Icon(_, icon)| BASE64_URL_SAFE_NO_PAD.encode(icon.id.as_bytes()))
        }),
    ];
    schema.object("IconPageInfo", "Where a page of icons stands in its list.", members);
}

fn add_icon(schema: &mut Schema) {
    let members = [
        Member::read("id", "String!", "Unique within its pack.", |Icon(_, icon): &Icon| icon.id.to_string()),
        Member::read("pack", "String!", "The id of its pack.", |Icon(pack, _): &Icon| pack.clone()),
        Member::read("group", "String", "", |Icon(_, icon): &Icon| icon.group.as_deref().map(String::from)),
        Member::read("label", "String!", "The id in words.", |Icon(_, icon): &Icon| icon.label()),
    ];
    schema.object("Icon", "One icon of a pack.", members);
    images::add(schema);
    html::add(schema);
}

fn find(call: &Call) -> Option<Parent<Icon>> {
    let pack = call.text("pack")?;
    let icon = call.session().site().icons.icon(pack, call.text("id")?)?;
    Some(Parent(Icon(pack.into(), icon.clone())))
}

fn page(call: &Call) -> Result<Parent<Arc<Page>>, Fault> {
    let (pack, group, size) = (call.parent::<Arc<Pack>>()?, call.text("group"), call.page_size("first")?);
    let after = call.text("after").map(|cursor| {
        let id = BASE64_URL_SAFE_NO_PAD.decode(cursor).ok().and_then(|bytes| String::from_utf8(bytes).ok());
        id.ok_or_else(|| Fault::bad_input("after: this is not a cursor of a list of icons"))
    });
    let after = after.transpose()?;
    let mut list = pack.list(group, after.as_deref());
    let icons = list.by_ref().take(size).map(|icon| Icon(pack.definition.id.clone(), icon.clone())).collect();
    let page = Page { pack: pack.clone(), group: group.map(Into::into), icons, has_next: list.next().is_some() };
    Ok(Parent(Arc::new(page)))
}
