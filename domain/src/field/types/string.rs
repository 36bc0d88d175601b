//! Plain text.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, Item, ItemDefinition, Violations};
use crate::field::{FieldType, length_between};
use crate::plugin::Plugin;

pub const SHORT: Plugin<dyn FieldType> =
    Plugin::new::<PlainText>("string", "Plain text").with(|| serde_json::json!({ "defaults": { "max_length": 255 } }));
pub const LONG: Plugin<dyn FieldType> = Plugin::new::<PlainText>("string_long", "Plain text, long");

/// Text without markup.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct PlainText {
    /// In characters.
    max_length: Option<usize>,
    /// Whether equality filters and uniqueness tell upper from lower case.
    case_sensitive: bool,
}

impl FieldType for PlainText {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::String)
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        violations.check("length", length_between(item.text("value").unwrap_or_default(), None, self.max_length));
    }

    fn is_case_sensitive(&self) -> bool {
        self.case_sensitive
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn length_counts_characters_not_bytes() {
        assert_eq!(try_item::<PlainText>(json!({ "max_length": 3 }), json!("äöü")), Ok(json!("äöü")));
        let refusal = "must be at most 3 characters long, but is 4";
        assert_eq!(try_item::<PlainText>(json!({ "max_length": 3 }), json!("abcd")), Err(refusal.into()));
    }
}
