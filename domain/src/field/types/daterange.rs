//! A span of time.

use schemars::JsonSchema;
use serde::Deserialize;

use super::datetime::check_date_only;
use crate::data::{DataType, Item, ItemDefinition, Property, Value, Violations};
use crate::field::FieldType;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<DateRange>("daterange", "Date range");

/// A start, and an end that is not before it.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct DateRange {
    /// Takes dates without a time of day.
    date_only: bool,
    /// Allows a range with no end.
    optional_end: bool,
}

impl FieldType for DateRange {
    fn item(&self) -> ItemDefinition {
        let start = Property::stored("start", DataType::DateTime).required().aliased("value");
        ItemDefinition::compound("DateRange", start, [Property::stored("end", DataType::DateTime).aliased("end_value")])
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        for property in ["start", "end"].into_iter().filter(|_| self.date_only) {
            violations.within(property, |violations| check_date_only(item.get(property), violations));
        }
        match ["start", "end"].map(|property| item.get(property).and_then(Value::as_time)) {
            [Some(start), Some(end)] if end < start => violations.add_at("end", "range", "cannot be before the start"),
            [_, None] if !self.optional_end => violations.add_at("end", "required", "is required"),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn a_range_cannot_end_before_it_starts() {
        let range = |end| try_item::<DateRange>(json!({}), json!({ "start": "2024-05-02", "end": end }));
        assert!(range("2024-05-02").is_ok());
        assert_eq!(range("2024-05-01"), Err("end: cannot be before the start".into()));
        assert_eq!(range(""), Err("end: is required".into()));
    }
}
