//! The images of an icon, and sprites of several.

use quoin_domain::icon::{Format, IconError, Options, Output, Sprite, SpriteError};

use super::Icon;
use crate::Code;
use crate::define::{Argument, Call, Fault, Member, Schema};

/// The name, type and description of each argument that shapes an image.
const OPTIONS: [[&str; 3]; 6] = [
    ["size", "Int", "The side, in pixels, of a square around the icon. By default, its own size."],
    ["color", "String", "A CSS colour for `currentColor` and for shapes without a fill."],
    ["background", "String", "A CSS colour behind the icon and its padding."],
    ["padding", "Int", "Pixels left free on each side, within `size` if that is given."],
    ["rotate", "Int", "Degrees clockwise."],
    ["flip", "IconFlip", "Mirrors the icon, before it is rotated."],
];

pub(super) fn add(schema: &mut Schema) {
    let options = OPTIONS.map(|[name, type_name, description]| Argument::new(name, type_name, description));
    let members = [
        Member::fetch("svg", "String", "A standalone SVG with no scripts. Null if the source is a URL.", |call| {
            Box::pin(svg(call))
        })
        .arguments(options.clone()),
        Member::compute(
            "url",
            "String!",
            "The address of its image on this server, or its source if that is a URL.",
            url,
        )
        .argument("format", "IconFormat", "By default, SVG.")
        .arguments(options),
    ];
    schema.extend("Icon", members);
    let formats = [["SVG", "svg", ""], ["PNG", "png", ""], ["WEBP", "webp", "Lossless."]];
    schema.enumeration("IconFormat", "The format of an icon's image.", formats);
    let flips = [
        ["HORIZONTAL", "horizontal", "Left and right change places."],
        ["VERTICAL", "vertical", "Top and bottom change places."],
        ["BOTH", "both", ""],
    ];
    schema.enumeration("IconFlip", "How an icon is mirrored.", flips);

    let description = "An SVG with a `<symbol>` for each of these icons.";
    let sprite = Member::fetch("iconSprite", "String", description, |call| Box::pin(sprite(call)));
    schema.query(sprite.argument("icons", "[String!]!", "Each as `pack:icon`, which is also the id of its symbol."));
}

/// An output that is text. It is null for an icon that is not here.
pub(crate) async fn text(call: &Call<'_>, output: Output) -> Result<Option<String>, Fault> {
    let session = call.session();
    match session.icon_images().get(&session.site().icons, output).await {
        Ok(image) => Ok(Some(String::from_utf8_lossy(&image.bytes).into())),
        Err(IconError::Unknown | IconError::Remote(_)) => Ok(None),
        Err(broken) => Err(Fault::new(Code::Internal, broken)),
    }
}

async fn svg(call: &Call<'_>) -> Result<Option<String>, Fault> {
    let (Icon(pack, icon), options) = (call.parent()?, options(call)?);
    text(call, Output::Image { pack: pack.clone(), icon: icon.id.as_str().into(), format: Format::Svg, options }).await
}

fn url(call: &Call) -> Result<String, Fault> {
    let Icon(pack, icon) = call.parent()?;
    let url = icon.url(pack, call.text("format").and_then(Format::from_ending).unwrap_or(Format::Svg), options(call)?);
    Ok(if url.starts_with('/') { format!("{}{url}", call.session().site().icons.origin) } else { url })
}

async fn sprite(call: &Call<'_>) -> Result<Option<String>, Fault> {
    let ids = call.json("icons", "String");
    // GraphQL lets one value stand for a list of one.
    let ids = ids.as_array().map_or(std::slice::from_ref(&ids), Vec::as_slice);
    let sprite = Sprite::of(&call.session().site().icons, ids.iter().filter_map(|id| id.as_str()));
    let sprite = sprite.map_err(|fault| match fault {
        SpriteError::Invalid(_) => Fault::bad_input(fault),
        SpriteError::TooMany => Fault::new(Code::LimitExceeded, fault),
        SpriteError::Unknown(_) => Fault::new(Code::NotFound, fault),
    })?;
    text(call, Output::Sprite(sprite)).await
}

fn options(call: &Call) -> Result<Options, Fault> {
    let mut given = Vec::new();
    for [name, ..] in OPTIONS {
        given.extend(call.parsed::<String>(name)?.map(|text| (name, text)));
    }
    Options::parse(&given).map_err(Fault::bad_input)
}
