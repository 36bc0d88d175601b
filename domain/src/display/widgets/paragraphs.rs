//! Edits embedded entities in place.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::config::Name;
use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> = Plugin::new::<Paragraphs>("paragraphs", "Paragraphs")
    .with(|| json!({ "default_for": ["embedded"], "defaults": { "form_display_mode": "default" } }));
pub const CLASSIC: Plugin<dyn Widget> = Plugin::new::<Paragraphs>("entity_reference_paragraphs", "Paragraphs, classic")
    .with(|| json!({ "applies_to": ["embedded"], "defaults": { "form_display_mode": "default" } }));

/// A form for each paragraph, in an order that can be changed.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Paragraphs {
    /// What one of them is called.
    title: Option<String>,
    title_plural: Option<String>,
    /// How those that exist are shown at first.
    edit_mode: EditMode,
    /// The form mode of their forms.
    form_display_mode: Name,
    /// The bundle of the one that an empty field starts with.
    default_paragraph_type: Option<Name>,
}

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum EditMode {
    #[default]
    Open,
    Closed,
    Preview,
}
