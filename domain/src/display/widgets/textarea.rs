//! Edits several lines of text.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const STRING: Plugin<dyn Widget> = Plugin::new::<Textarea>("string_textarea", "Text area").with(|| {
    json!({
        "default_for": ["type:string_long"],
        "applies_to": ["data:string"],
        "defaults": { "rows": 5 },
    })
});
pub const FORMATTED: Plugin<dyn Widget> = Plugin::new::<Textarea>("text_textarea", "Formatted text area").with(|| {
    json!({
        "default_for": ["shape:Text"],
        "applies_to": ["shape:TextSummary"],
        "defaults": { "rows": 5 },
    })
});
pub const JSON: Plugin<dyn Widget> = Plugin::new::<Textarea>("json_textarea", "JSON")
    .with(|| json!({ "default_for": ["data:json"], "defaults": { "rows": 5 } }));

/// An input of several lines.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Textarea {
    rows: u16,
    /// Shown while it is empty.
    placeholder: Option<String>,
}
