//! Puts strings in lower case. The case of text is ignored without it.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use smol_str::SmolStr;

use crate::config::Name;
use crate::plugin::Plugin;
use crate::search::{Coverage, Processor};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<IgnoreCase>("ignorecase", "Ignore case")
    .with(|| json!({ "stages": { "preprocess_index": -20, "preprocess_query": -20 } }));

/// Puts strings, and the values that filters compare them with, in lower case.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct IgnoreCase {
    /// The text and string fields that it works on. By default, all.
    fields: Option<Vec<Name>>,
    /// Whether it works on all of them, whatever `fields` says.
    all_fields: bool,
}

impl Processor for IgnoreCase {
    fn coverage(&self) -> Coverage<'_> {
        Coverage::texts(&self.fields, self.all_fields).and_strings()
    }

    fn process_string(&self, string: &str) -> Option<SmolStr> {
        // Unicode lowers a dotted capital I to two characters, which nobody types.
        Some(string.to_lowercase().replace("i\u{307}", "i").into())
    }
}
