//! A chosen icon, as fields and menu links give it.

use quoin_domain::config::Json;
use quoin_domain::icon::{self, Settings};
use quoin_domain::icon_field::{Choice, SHAPE};

use crate::content::field::ItemOf;
use crate::define::{Call, Fault, Member, Output, Parent, Schema};
use crate::icon::{Icon, images};

/// Comes before the content's types, which would make one that has only the stored properties.
pub(crate) fn add(schema: &mut Schema) {
    let members = [
        member("pack", "String", "The id of the pack.", |choice, _| choice.pack),
        member("iconId", "String", "The id of the icon in its pack.", |choice, _| choice.icon_id),
        member("settings", "JSON", "Its settings for the pack's template.", |choice, _| Json::from(choice.settings)),
        member("icon", "Icon", "Null if the icon is gone.", |choice, call| {
            let icon = call.session().site().icons.icon(&choice.pack, &choice.icon_id)?.clone();
            Some(Parent(Icon(choice.pack, icon)))
        }),
        Member::fetch("html", "String", "The pack's template with these settings. Null if the icon is gone.", |call| {
            Box::pin(html(call))
        }),
    ];
    schema
        .once(SHAPE.into(), |schema, name| schema.object(name, "An icon that was chosen, with its settings.", members));
}

fn member<T: Output + 'static>(name: &str, type_name: &str, description: &str, read: fn(Choice, &Call) -> T) -> Member {
    Member::compute(name, type_name, description, move |call| Ok(choice(call).map(|choice| read(choice, call))))
}

/// The parent is a [`Choice`], or an item of a field.
fn choice(call: &Call) -> Option<Choice> {
    call.parent::<ItemOf>().map_or_else(|_| call.parent().ok().cloned(), |of| Choice::of(of.item()))
}

async fn html(call: &Call<'_>) -> Result<Option<String>, Fault> {
    let Some(Choice { pack, icon_id: icon, settings }) = choice(call) else { return Ok(None) };
    let settings = Settings::new(&settings.into()).map_err(Fault::bad_input)?;
    images::text(call, icon::Output::Html { pack, icon, settings }).await
}
