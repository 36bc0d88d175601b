//! Edits true or false.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> = Plugin::new::<Checkbox>("boolean_checkbox", "Checkbox")
    .with(|| json!({ "default_for": ["data:boolean"], "defaults": { "display_label": true } }));

/// A single checkbox.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Checkbox {
    /// Puts the field's label beside it.
    display_label: bool,
}
