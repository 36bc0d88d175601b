//! Edits icons.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::SHAPE;
use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> = Plugin::new::<IconWidget>("icon_widget", "Icon picker")
    .with(|| json!({ "default_for": [format!("shape:{SHAPE}")], "defaults": { "show_settings": true } }));

/// A search among the icons of the field's packs.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct IconWidget {
    placeholder: Option<String>,
    /// Also shows an input for each setting of the chosen icon's pack.
    show_settings: bool,
}
