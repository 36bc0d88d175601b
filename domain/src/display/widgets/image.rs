//! Uploads images.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::config::Name;
use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> =
    Plugin::new::<Image>("image_image", "Image").with(|| json!({ "default_for": ["shape:Image"] }));
pub const FOCAL_POINT: Plugin<dyn Widget> = Plugin::new::<Image>("image_focal_point", "Image with a focal point")
    .with(|| json!({ "applies_to": ["shape:Image"] }));

/// An upload with a preview, and inputs for its alternative text and title.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Image {
    /// By default, the original.
    preview_image_style: Option<Name>,
}
