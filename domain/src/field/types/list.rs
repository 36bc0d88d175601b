//! One of a fixed list of values.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::config::{Json, Label, did_you_mean};
use crate::data::{DataType, Item, ItemDefinition, Value, Violations};
use crate::field::FieldType;
use crate::plugin::Plugin;

pub const STRING: Plugin<dyn FieldType> = Plugin::new::<List<false>>("list_string", "List of text values");
pub const INTEGER: Plugin<dyn FieldType> = Plugin::new::<List<true>>("list_integer", "List of whole numbers");

/// One of a fixed list of values.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct List<const NUMBERS: bool> {
    #[serde(alias = "values", alias = "options")]
    allowed_values: AllowedValues,
}

/// A list of values, or a map from each value to its label.
#[derive(Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a list of values, or a map from each value to its label")]
enum AllowedValues {
    Plain(Vec<Json>),
    Labelled(IndexMap<String, Json>),
}

impl<const NUMBERS: bool> List<NUMBERS> {
    const TYPE: DataType = if NUMBERS { DataType::Integer } else { DataType::String };

    fn read(&self) -> Result<Vec<(Value, Label)>, String> {
        let option = |value: &Json, label: &Json| {
            let value = Self::TYPE.parse(value)?.ok_or("an allowed value cannot be empty")?;
            let label = DataType::String.parse(label)?.unwrap_or(value.clone());
            Ok((value, label.to_string().as_str().into()))
        };
        match &self.allowed_values {
            AllowedValues::Plain(values) => values.iter().map(|value| option(value, value)).collect(),
            AllowedValues::Labelled(labels) => {
                labels.iter().map(|(key, label)| option(&key.as_str().into(), label)).collect()
            }
        }
    }
}

impl<const NUMBERS: bool> FieldType for List<NUMBERS> {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(Self::TYPE)
    }

    fn check_settings(&self) -> Result<(), String> {
        self.read().map(drop).map_err(|message| format!("allowed_values: {message}"))
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        let options = self.options();
        if let Some(value) = item.get("value").filter(|value| !options.iter().any(|(allowed, _)| allowed == *value)) {
            let hint = did_you_mean(&value.to_string(), options.iter().map(|(allowed, _)| allowed.to_string()));
            violations.add("allowed_values", format!("{} is not an allowed value{hint}", value.to_json()));
        }
    }

    fn options(&self) -> Vec<(Value, Label)> {
        self.read().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn only_listed_values_pass() {
        let level = |input| try_item::<List<false>>(json!({ "allowed_values": ["easy", "hard"] }), json!(input));
        assert_eq!(level("easy"), Ok(json!("easy")));
        assert_eq!(level("Easy"), Err(r#""Easy" is not an allowed value; did you mean "easy"?"#.into()));
        let floor = |input| try_item::<List<true>>(json!({ "allowed_values": { "0": "Ground" } }), json!(input));
        assert_eq!(floor(0), Ok(json!(0)));
        assert!(floor(1).is_err());
    }
}
