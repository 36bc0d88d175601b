//! Icon packs and their icons.

use std::sync::Arc;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use quoin_domain::config::Name;
use quoin_domain::icon::{self, Format, IconError, Options, Pack};

use crate::Code;
use crate::define::{Argument, Call, Fault, Member, Parent, Schema};

/// An icon with its pack's id.
#[derive(Clone)]
struct Icon(Name, icon::Icon);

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
    let options = [
        Argument::new("size", "Int", "The side, in pixels, of a square around the icon. By default, its own size."),
        Argument::new("color", "String", "A CSS colour for `currentColor` and for shapes without a fill."),
    ];
    let members = [
        Member::read("id", "String!", "Unique within its pack.", |Icon(_, icon): &Icon| icon.id.to_string()),
        Member::read("pack", "String!", "The id of its pack.", |Icon(pack, _): &Icon| pack.clone()),
        Member::read("group", "String", "", |Icon(_, icon): &Icon| icon.group.as_deref().map(String::from)),
        Member::read("label", "String!", "The id in words.", |Icon(_, icon): &Icon| icon.label()),
        Member::fetch("svg", "String", "A standalone SVG with no scripts. Null if the source is a URL.", |call| {
            Box::pin(svg(call))
        })
        .arguments(options.clone()),
        Member::compute("url", "String!", "The path of its image on this server, or its source if that is a URL.", url)
            .argument("format", "IconFormat", "By default, SVG.")
            .arguments(options),
    ];
    schema.object("Icon", "One icon of a pack.", members);
    schema.enumeration("IconFormat", "The format of an icon's image.", [["SVG", "svg", ""], ["PNG", "png", ""]]);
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

async fn svg(call: &Call<'_>) -> Result<Option<String>, Fault> {
    let (Icon(pack, icon), session) = (call.parent()?, call.session());
    match session.gateway.icon_images.image(&session.site().icons, pack, &icon.id, Format::Svg, options(call)?).await {
        Ok(image) => Ok(Some(String::from_utf8_lossy(&image.bytes).into())),
        Err(IconError::Unknown | IconError::Remote(_)) => Ok(None),
        Err(broken @ IconError::Broken { .. }) => Err(Fault::new(Code::Internal, broken)),
    }
}

fn url(call: &Call) -> Result<String, Fault> {
    let Icon(pack, icon) = call.parent()?;
    Ok(icon.url(pack, call.text("format").and_then(Format::from_ending).unwrap_or(Format::Svg), options(call)?))
}

fn options(call: &Call) -> Result<Options, Fault> {
    Options::parse(call.parsed::<String>("size")?.as_deref(), call.text("color")).map_err(Fault::bad_input)
}
