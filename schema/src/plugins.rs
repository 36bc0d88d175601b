//! Lists a site's plugins.

use quoin_domain::config::Label;
use quoin_domain::plugin::Listing;

use crate::define::{Call, Fault, Member, Parent, Schema};

pub(crate) fn add(schema: &mut Schema) {
    let members = [
        Member::read("type", "String!", "The kind of plugin, such as `field_type`.", |p: &Listing| p.plugin_type),
        Member::read("id", "String!", "`base:derivative` for a derivative.", |p: &Listing| p.definition.id.clone()),
        Member::read("label", "String!", "", |p: &Listing| p.definition.label.clone()),
        Member::read("description", "String", "", |p: &Listing| p.definition.description.clone()),
        Member::read("provider", "String!", "The crate or extension that defines it.", |p: &Listing| {
            p.definition.provider.clone()
        }),
        Member::read("weight", "Int!", "Lighter plugins come first.", |p: &Listing| p.definition.weight),
        Member::read("implementation", "String", "The id of the code behind it.", |p: &Listing| {
            p.definition.implementation.clone()
        }),
        Member::read("defaults", "JSON", "The settings that an instance starts from.", |p: &Listing| {
            p.definition.defaults.clone()
        }),
        Member::read("settingsSchema", "JSON", "The JSON Schema of its settings.", |p: &Listing| {
            p.definition.settings_schema.clone()
        }),
        Member::read("details", "JSON", "What its type adds to a definition.", |p: &Listing| {
            p.definition.details.clone()
        }),
    ];
    schema.object("Plugin", "The definition of a plugin.", members);
    let plugins =
        Member::compute("plugins", "[Plugin!]", "The site's plugins. Needs the permission \"view plugins\".", list);
    let plugins = plugins.argument("type", "String", "Lists only plugins of this type.");
    schema.query(plugins.argument("langcode", "String", "The language of labels and descriptions."));
}

fn list(call: &Call) -> Result<Vec<Parent<Listing>>, Fault> {
    call.reader().account().check("view plugins")?;
    let listings = call.session().site().plugins.list(call.text("type")).map_err(Fault::bad_input)?;
    let language = call.reader().model().languages.find(call.text("langcode")).map_err(Fault::bad_input)?;
    let translate = |label: &Label| Label::from(language.translate(label));
    let translated = listings.cloned().map(|mut listing| {
        listing.definition.label = translate(&listing.definition.label);
        listing.definition.description = listing.definition.description.as_ref().map(translate);
        Parent(listing)
    });
    Ok(translated.collect())
}
