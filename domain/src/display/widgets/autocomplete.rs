//! Finds the target of a reference by its label.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const EACH: Plugin<dyn Widget> = Plugin::new::<Autocomplete>("entity_reference_autocomplete", "Autocomplete")
    .with(|| json!({ "default_for": ["reference"], "defaults": { "size": 60, "match_limit": 10 } }));
pub const TAGS: Plugin<dyn Widget> =
    Plugin::new::<Autocomplete>("entity_reference_autocomplete_tags", "Autocomplete, as tags")
        .with(|| json!({ "applies_to": ["reference"], "defaults": { "size": 60, "match_limit": 10 } }));

/// An input that suggests targets: one for each item, or one for all as tags.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Autocomplete {
    match_operator: Operator,
    /// The most suggestions.
    match_limit: u16,
    /// Its width in characters.
    size: u16,
    /// Shown while it is empty.
    placeholder: Option<String>,
}

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
enum Operator {
    #[default]
    Contains,
    StartsWith,
}
