//! The HTML that a pack's template makes of an icon.

use quoin_domain::config::Name;
use quoin_domain::icon::{Output, Settings};

use super::{Icon, images};
use crate::define::{Call, Fault, Member, Schema};

pub(super) fn add(schema: &mut Schema) {
    let members = [
        Member::fetch("html", "String", "What the pack's `template` makes of it.", |call| {
            Box::pin(render(call, |pack, icon, settings| Output::Html { pack, icon, settings }))
        }),
        Member::fetch("preview", "String", "What the pack's `preview`, or else its `template`, makes of it.", |call| {
            Box::pin(render(call, |pack, icon, settings| Output::Preview { pack, icon, settings }))
        }),
    ];
    let description = "An object of the template's variables, such as `{ size: 64 }`.";
    schema.extend("Icon", members.map(|member| member.argument("settings", "JSON", description)));
}

async fn render(call: &Call<'_>, output: fn(Name, Name, Settings) -> Output) -> Result<Option<String>, Fault> {
    let Icon(pack, icon) = call.parent()?;
    let settings = Settings::new(&call.json("settings", "JSON")).map_err(Fault::bad_input)?;
    images::text(call, output(pack.clone(), icon.id.as_str().into(), settings)).await
}
