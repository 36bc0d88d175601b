//! Floating-point numbers.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, Item, ItemDefinition, Value, Violations};
use crate::field::{FieldType, between, ordered};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<Float>("float", "Floating-point number");

/// A number that need not be exact.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Float {
    min: Option<f64>,
    max: Option<f64>,
}

impl FieldType for Float {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::Float)
    }

    fn check_settings(&self) -> Result<(), String> {
        ordered(self.min, self.max)
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        if let Some(Value::Float(number)) = item.get("value") {
            violations.check("range", between(*number, self.min, self.max, ""));
        }
    }
}
