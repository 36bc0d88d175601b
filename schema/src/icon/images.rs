//! The images of an icon.

use quoin_domain::icon::{Format, IconError, Options};

use super::Icon;
use crate::Code;
use crate::define::{Argument, Call, Fault, Member, Schema};

pub(super) fn add(schema: &mut Schema) {
    let options = [
        Argument::new("size", "Int", "The side, in pixels, of a square around the icon. By default, its own size."),
        Argument::new("color", "String", "A CSS colour for `currentColor` and for shapes without a fill."),
    ];
    let members = [
        Member::fetch("svg", "String", "A standalone SVG with no scripts. Null if the source is a URL.", |call| {
            Box::pin(svg(call))
        })
        .arguments(options.clone()),
        Member::compute("url", "String!", "The path of its image on this server, or its source if that is a URL.", url)
            .argument("format", "IconFormat", "By default, SVG.")
            .arguments(options),
    ];
    schema.extend("Icon", members);
    schema.enumeration("IconFormat", "The format of an icon's image.", [["SVG", "svg", ""], ["PNG", "png", ""]]);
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
