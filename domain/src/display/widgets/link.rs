//! Edits links.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> =
    Plugin::new::<Link>("link_default", "Link").with(|| json!({ "default_for": ["shape:Link"] }));

/// Inputs for an address and a title.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Link {
    placeholder_url: Option<String>,
    placeholder_title: Option<String>,
}
