//! Whole numbers.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, Item, ItemDefinition, Value, Violations};
use crate::field::{FieldType, between, ordered};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<Integer>("integer", "Whole number");

/// A whole number.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Integer {
    min: Option<i64>,
    max: Option<i64>,
    /// Allows 64 bits in place of 32. GraphQL then uses `BigInt`.
    big: bool,
}

impl FieldType for Integer {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(if self.big { DataType::BigInteger } else { DataType::Integer })
    }

    fn check_settings(&self) -> Result<(), String> {
        ordered(self.min, self.max)
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        if let Some(Value::Integer(number)) = item.get("value") {
            violations.check("range", between(*number, self.min, self.max, ""));
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn bounds_are_inclusive() {
        let rate = |stars| try_item::<Integer>(json!({ "min": 1, "max": 5 }), json!(stars));
        assert_eq!(rate(5), Ok(json!(5)));
        assert_eq!(rate(0), Err("must be at least 1, but is 0".into()));
    }
}
