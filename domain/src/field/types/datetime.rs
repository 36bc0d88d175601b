//! Dates and instants.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, Item, ItemDefinition, Time, Value, Violations};
use crate::field::FieldType;
use crate::plugin::Plugin;

pub const DATETIME: Plugin<dyn FieldType> = Plugin::new::<DateTime>("datetime", "Date and time");
pub const TIMESTAMP: Plugin<dyn FieldType> = Plugin::new::<Timestamp>("timestamp", "Timestamp");

/// A date, with or without a time of day.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct DateTime {
    /// Takes dates without a time of day. They are given out as midnight in UTC.
    date_only: bool,
}

impl FieldType for DateTime {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::DateTime)
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        check_date_only(item.get("value").filter(|_| self.date_only), violations);
    }
}

/// Cutting the time off would change the day for some offsets, so it is refused.
pub(super) fn check_date_only(value: Option<&Value>, violations: &mut Violations) {
    if value.and_then(Value::as_time).is_some_and(|time| time != time.midnight()) {
        violations.add("date_only", "takes a date without a time of day, such as 2024-05-01");
    }
}

/// An instant, in whole seconds.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Timestamp {}

impl FieldType for Timestamp {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::DateTime)
    }

    fn check(&self, item: &mut Item, _: &mut Violations) {
        let seconds = item.get("value").and_then(Value::as_time).map(Time::seconds);
        if let Some(time) = seconds.and_then(Time::from_seconds) {
            item.set("value", Value::Time(time));
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn a_date_field_does_not_guess_the_day_of_an_instant() {
        let date = |input| try_item::<DateTime>(json!({ "date_only": true }), json!(input));
        assert_eq!(date("2024-05-01"), Ok(json!("2024-05-01T00:00:00+00:00")));
        assert!(date("2024-05-01T00:30:00+02:00").is_err());
    }
}
