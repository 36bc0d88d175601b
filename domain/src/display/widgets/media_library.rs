//! Picks media.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::config::Name;
use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> = Plugin::new::<MediaLibrary>("media_library_widget", "Media library")
    .with(|| json!({ "default_for": ["target:media"] }));

/// A gallery of the media that exist, to which more can be added.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct MediaLibrary {
    /// The bundles in the order in which they are offered.
    media_types: Vec<Name>,
}
