//! Uploads files.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> =
    Plugin::new::<File>("file_generic", "File").with(|| json!({ "default_for": ["shape:File"] }));

/// An upload, with an input for its description.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct File {}
