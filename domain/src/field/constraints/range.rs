//! Bounds a number or a date.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::config::Json;
use crate::data::{DataType, Value};
use crate::field::{Constraint, between};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Constraint> = Plugin::new::<Range>("range", "Range");

/// Bounds a number or a date. Both ends are included.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Range {
    pub min: Json,
    pub max: Json,
}

impl Range {
    fn bounds<T>(&self, data_type: DataType, unwrap: impl Fn(Value) -> Option<T>) -> [Option<T>; 2] {
        [&self.min, &self.max].map(|bound| unwrap(data_type.parse(bound).ok()??))
    }
}

impl Constraint for Range {
    fn code(&self) -> &'static str {
        "range"
    }

    fn applies_to(&self, data_type: DataType) -> bool {
        let bound_type = if data_type.is_number() { DataType::Decimal } else { DataType::DateTime };
        let are_readable = bound_type.parse(&self.min).is_ok() && bound_type.parse(&self.max).is_ok();
        are_readable && (data_type.is_number() || data_type == DataType::DateTime)
    }

    fn check(&self, value: &Value) -> Result<(), String> {
        if let Value::Time(time) = value {
            let [min, max] = self.bounds(DataType::DateTime, |bound| bound.as_time());
            return between(*time, min, max, "");
        }
        let exact = |number: Value| number.to_string().parse::<rust_decimal::Decimal>().ok();
        let [min, max] = self.bounds(DataType::Decimal, exact);
        between(exact(value.clone()).ok_or("is too large to compare with its bounds")?, min, max, "")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_dates_are_bounded() {
        let numbers = Range { min: Json::Null, max: 2.5.into() };
        assert_eq!(numbers.check(&Value::Integer(3)), Err("must be at most 2.5, but is 3".into()));
        let dates = Range { min: "2024-01-01".into(), max: Json::Null };
        assert!(dates.check(&Value::Time("2023-12-31".parse().unwrap())).is_err());
        assert!(dates.check(&Value::Time("2024-01-01".parse().unwrap())).is_ok());
        assert!(!dates.applies_to(DataType::Integer));
    }
}
