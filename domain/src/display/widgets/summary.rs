//! Edits formatted text and its summary.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Widget> =
    Plugin::new::<WithSummary>("text_textarea_with_summary", "Text area with a summary")
        .with(|| json!({ "default_for": ["shape:TextSummary"], "defaults": { "rows": 9, "summary_rows": 3 } }));

/// An input for the text, and one for its summary.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct WithSummary {
    rows: u16,
    summary_rows: u16,
    /// Shows the summary even while it is empty.
    show_summary: bool,
    /// Shown while it is empty.
    placeholder: Option<String>,
}
