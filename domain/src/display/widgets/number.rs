//! Edits numbers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> = Plugin::new::<Number>("number", "Number")
    .with(|| json!({ "default_for": ["data:integer", "data:big_integer", "data:decimal", "data:float"] }));

/// An input for a number.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Number {
    /// Shown while it is empty.
    placeholder: Option<String>,
}
