//! Edits one line of text.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const STRING: Plugin<dyn Widget> = Plugin::new::<Textfield>("string_textfield", "Text field").with(|| {
    json!({
        "default_for": ["data:string"],
        "applies_to": ["data:email"],
        "defaults": { "size": 60 },
    })
});
pub const FORMATTED: Plugin<dyn Widget> = Plugin::new::<Textfield>("text_textfield", "Formatted text field")
    .with(|| json!({ "default_for": ["type:text"], "applies_to": ["shape:Text"], "defaults": { "size": 60 } }));
pub const EMAIL: Plugin<dyn Widget> = Plugin::new::<Textfield>("email_default", "Email address")
    .with(|| json!({ "default_for": ["data:email"], "defaults": { "size": 60 } }));
pub const TELEPHONE: Plugin<dyn Widget> = Plugin::new::<Textfield>("telephone_default", "Telephone number")
    .with(|| json!({ "default_for": ["type:telephone"], "defaults": { "size": 60 } }));
pub const URI: Plugin<dyn Widget> =
    Plugin::new::<Textfield>("uri", "URI").with(|| json!({ "default_for": ["type:uri"], "defaults": { "size": 60 } }));
pub const VIDEO: Plugin<dyn Widget> = Plugin::new::<Textfield>("oembed_textfield", "Address of a video")
    .with(|| json!({ "applies_to": ["data:string"], "defaults": { "size": 60 } }));
pub const PATH: Plugin<dyn Widget> = Plugin::new::<Textfield>("path", "Path of a page").with(
    || json!({ "default_for": ["field:path:string"], "applies_to": ["data:string"], "defaults": { "size": 60 } }),
);

/// An input of one line.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Textfield {
    /// Its width in characters.
    size: u16,
    /// Shown while it is empty.
    placeholder: Option<String>,
}
