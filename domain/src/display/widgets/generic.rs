//! Edits an item of any field type.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> =
    Plugin::new::<Generic>("generic", "An input for each property").with(|| json!({ "applies_to": ["any"] }));

/// An input for each of the item's properties, chosen by its data type.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Generic {}
