//! The styled variations of images.

use quoin_domain::data::Value;
use quoin_domain::site::Site;

use crate::content::field::ItemOf;
use crate::define::{Call, Fault, Member, Parent, Schema};

const IMAGE: &str = "Image";
const STYLE: &str = "ImageStyleAvailable";

struct Derivative {
    name: String,
    url: String,
    size: (u32, u32),
}

pub(crate) fn add(schema: &mut Schema, site: &Site) {
    let mut fields = site.model.bundles().flat_map(|bundle| bundle.fields());
    // An enum cannot be empty.
    if site.media.styles().next().is_none() || !fields.any(|field| field.item.shape.as_deref() == Some(IMAGE)) {
        return;
    }
    let styles = site.media.styles().map(|id| [id.to_uppercase(), id.to_string(), String::new()]);
    schema.enumeration(STYLE, "An image style.", styles);
    let members = [
        Member::read("name", "String!", "The style, as it was asked for.", |image: &Derivative| image.name.clone()),
        Member::read("url", "String!", "", |image: &Derivative| image.url.clone()),
        Member::read("width", "Int!", "", |image: &Derivative| image.size.0),
        Member::read("height", "Int!", "", |image: &Derivative| image.size.1),
    ];
    schema.object("ImageStyleDerivative", "An image in a style.", members);
    let description = "The image in some styles. An SVG has none.";
    let member = Member::fetch("variations", "[ImageStyleDerivative!]", description, |call| Box::pin(variations(call)));
    schema.extend(IMAGE, [member.argument("styles", &format!("[{STYLE}]"), "By default, all.")]);
}

async fn variations(call: &Call<'_>) -> Result<Vec<Parent<Derivative>>, Fault> {
    let (of, media) = (call.parent::<ItemOf>()?, &call.session().site().media);
    let Some(id) = of.field.main_value(of.item()).and_then(Value::as_id) else { return Ok(Vec::new()) };
    let Some(file) = call.reader().target(&of.view, &of.field, id).await? else { return Ok(Vec::new()) };
    let side = |name| u32::try_from(file.get(name)?.as_integer()?).ok();
    let derivative = |style: &str| {
        let url = media.style_url(style, file.get("url")?.as_str()?, of.item())?;
        let size = media.style_size(style, side("width")?, side("height")?)?;
        Some(Parent(Derivative { name: style.to_uppercase(), url, size }))
    };
    Ok(match call.json("styles", STYLE).as_array() {
        Some(styles) => styles.iter().filter_map(|style| derivative(style.as_str()?)).collect(),
        None => media.styles().filter_map(|style| derivative(style)).collect(),
    })
}
