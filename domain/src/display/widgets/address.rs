//! Edits postal addresses.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> =
    Plugin::new::<Address>("address_default", "Address").with(|| json!({ "default_for": ["shape:Address"] }));

/// An input for each part of an address.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Address {}
