//! Exact decimal numbers.

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, Item, ItemDefinition, Value, Violations};
use crate::field::{FieldType, between, ordered};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<ExactNumber>("decimal", "Decimal number");

/// An exact number of up to 28 digits, such as a price. It is never rounded.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct ExactNumber {
    /// The number of digits after the point. Values with fewer are padded, and those with more are refused.
    scale: Option<u32>,
    /// The most digits in all.
    precision: Option<u32>,
    #[schemars(with = "Option<f64>")]
    min: Option<Decimal>,
    #[schemars(with = "Option<f64>")]
    max: Option<Decimal>,
}

impl FieldType for ExactNumber {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::Decimal)
    }

    fn check_settings(&self) -> Result<(), String> {
        let most = self.precision.map_or(Decimal::MAX_SCALE, |precision| precision.min(Decimal::MAX_SCALE));
        if self.scale.is_some_and(|scale| scale > most) {
            return Err(format!("\"scale\" can be at most {most}"));
        }
        ordered(self.min, self.max)
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        let Some(&Value::Decimal(mut number)) = item.get("value") else { return };
        match self.scale {
            Some(scale) if number.normalize().scale() > scale => {
                violations.add("scale", format!("can have at most {scale} digits after the point, but is {number}"));
            }
            Some(scale) => number.rescale(scale),
            None => {}
        }
        let digits = number.mantissa().unsigned_abs().checked_ilog10().unwrap_or(0) + 1;
        violations.check("precision", between(digits, None, self.precision, " digits long"));
        violations.check("range", between(number, self.min, self.max, ""));
        item.set("value", Value::Decimal(number));
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn a_price_is_padded_but_never_rounded() {
        let price = |input| try_item::<ExactNumber>(json!({ "scale": 2, "precision": 5, "min": 0.1 }), input);
        assert_eq!(price(json!(1.5)), Ok(json!("1.50")));
        assert_eq!(price(json!("1.005")), Err("can have at most 2 digits after the point, but is 1.005".into()));
        assert_eq!(price(json!(1000)), Err("must be at most 5 digits long, but is 6".into()));
        assert_eq!(price(json!("0.09")), Err("must be at least 0.1, but is 0.09".into()));
    }
}
