//! Telephone numbers.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, Item, ItemDefinition, Violations};
use crate::field::{FieldType, length_between};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<Telephone>("telephone", "Telephone number");

/// A telephone number as people write it. Letters are allowed, for extensions and numbers that spell a word.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Telephone {}

impl FieldType for Telephone {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::String)
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        let number = item.text("value").unwrap_or_default().trim().to_owned();
        violations.check("length", length_between(&number, None, Some(256)));
        if !number.contains(char::is_numeric) || number.contains(|c: char| c.is_control() || "<>\"".contains(c)) {
            violations.add("telephone", "must be a telephone number, such as +44 20 7946 0000");
        }
        item.set("value", number.into());
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn a_number_keeps_its_spelling() {
        assert_eq!(
            try_item::<Telephone>(json!({}), json!(" (555) 010-0000 ext. 2 ")),
            Ok(json!("(555) 010-0000 ext. 2"))
        );
        assert!(try_item::<Telephone>(json!({}), json!("call us")).is_err());
    }
}
