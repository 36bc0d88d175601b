//! Checks a value against the schema of one of a pack's settings.

use std::str::FromStr;

use regex::Regex;
use serde::{Deserialize, Deserializer, de};

use crate::config::Json;
use crate::data::Violations;

/// The keywords of JSON Schema draft 4 that apply to a single value. Others are passed over.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Setting {
    #[serde(deserialize_with = "types")]
    r#type: Vec<String>,
    r#enum: Option<Vec<Json>>,
    minimum: Option<f64>,
    maximum: Option<f64>,
    exclusive_minimum: bool,
    exclusive_maximum: bool,
    multiple_of: Option<f64>,
    min_length: Option<usize>,
    max_length: Option<usize>,
    #[serde(deserialize_with = "pattern")]
    pattern: Option<Regex>,
    format: Option<String>,
}

const TYPES: &[&str] = &["string", "integer", "number", "boolean", "array", "object", "null"];

impl Setting {
    pub fn check(&self, value: &Json, found: &mut Violations) {
        let is_same = |option: &Json| option == value || (value.is_number() && option.as_f64() == value.as_f64());
        match (&self.r#enum, value) {
            _ if !self.r#type.is_empty() && !self.r#type.iter().any(|name| is_of_type(value, name)) => {
                found.add("type", format!("must be of type {}, but is {value}", self.r#type.join(" or ")));
            }
            // What a pack offers by name is valid, even where its other keywords disagree.
            (Some(options), _) if options.iter().any(is_same) => {}
            (Some(options), _) => {
                let options: Vec<_> = options.iter().map(Json::to_string).collect();
                found.add("enum", format!("must be one of {}, but is {value}", options.join(", ")));
            }
            (None, Json::String(text)) => self.check_text(text, found),
            (None, _) => value.as_f64().into_iter().for_each(|number| self.check_number(number, found)),
        }
    }

    fn check_number(&self, number: f64, found: &mut Violations) {
        if let Some(least) =
            self.minimum.filter(|least| number < *least || (self.exclusive_minimum && number == *least))
        {
            let bound = if self.exclusive_minimum { "above" } else { "at least" };
            found.add("range", format!("must be {bound} {least}, but is {number}"));
        }
        if let Some(most) = self.maximum.filter(|most| number > *most || (self.exclusive_maximum && number == *most)) {
            let bound = if self.exclusive_maximum { "below" } else { "at most" };
            found.add("range", format!("must be {bound} {most}, but is {number}"));
        }
        if let Some(step) = self.multiple_of.filter(|step| *step > 0.0) {
            // In binary, 0.3 is not quite three times 0.1.
            let steps = number / step;
            if (steps - steps.round()).abs() > steps.abs() * 1e-14 {
                found.add("multiple_of", format!("must be a multiple of {step}, but is {number}"));
            }
        }
    }

    fn check_text(&self, text: &str, found: &mut Violations) {
        found.check("length", crate::field::length_between(text, self.min_length, self.max_length));
        if let Some(pattern) = self.pattern.as_ref().filter(|pattern| !pattern.is_match(text)) {
            found.add("regex", format!("must match the pattern {pattern}"));
        }
        if self.format.as_deref() == Some("color") && !is_color(text) {
            found.add("color", format!("must be a colour such as \"#0a7\" or \"teal\", but is {text:?}"));
        }
    }
}

fn is_of_type(value: &Json, name: &str) -> bool {
    match value {
        Json::Null => name == "null",
        Json::Bool(_) => name == "boolean",
        Json::Number(number) => {
            name == "number" || (name == "integer" && number.as_f64().is_some_and(|number| number.fract() == 0.0))
        }
        Json::String(_) => name == "string",
        Json::Array(_) => name == "array",
        Json::Object(_) => name == "object",
    }
}

/// An input that was left empty sends the empty text, which templates take for no colour.
fn is_color(text: &str) -> bool {
    text.is_empty() || text.eq_ignore_ascii_case("currentColor") || svgtypes::Color::from_str(text).is_ok()
}

fn types<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let written = Json::deserialize(deserializer)?;
    let known = |name: &Json| {
        let unknown = || de::Error::custom(format!("expected one of {}, found {name}", TYPES.join(", ")));
        name.as_str().filter(|name| TYPES.contains(name)).map(String::from).ok_or_else(unknown)
    };
    written.as_array().map_or(std::slice::from_ref(&written), Vec::as_slice).iter().map(known).collect()
}

fn pattern<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Regex>, D::Error> {
    crate::field::pattern(deserializer).map(Some)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    fn codes(schema: &Json, value: &Json) -> Vec<&'static str> {
        let mut found = Violations::default();
        Setting::deserialize(schema).unwrap().check(value, &mut found);
        found.iter().map(|violation| violation.code).collect()
    }

    #[test]
    fn each_keyword_takes_some_values_and_refuses_others() {
        for (schema, good, bad, code) in [
            (json!({ "type": "integer" }), json!([1, 2.0]), json!([1.5, "1", true]), "type"),
            (json!({ "type": ["string", "boolean"] }), json!(["", false]), json!([0, [], {}]), "type"),
            (
                json!({ "enum": [1, "inherit"], "format": "color" }),
                json!([1.0, "inherit"]),
                json!(["1", "red"]),
                "enum",
            ),
            (json!({ "minimum": 1, "maximum": 2 }), json!([1, 2, "x"]), json!([0.9, 3]), "range"),
            (json!({ "minimum": 1, "exclusiveMinimum": true }), json!([1.1]), json!([1]), "range"),
            (json!({ "maximum": 1, "exclusiveMaximum": true }), json!([0.9]), json!([1]), "range"),
            (json!({ "multipleOf": 0.25 }), json!([0, -0.75, 8]), json!([0.3, 1e-9]), "multiple_of"),
            (json!({ "minLength": 1, "maxLength": 2 }), json!(["éé"]), json!(["", "abc"]), "length"),
            (json!({ "pattern": "^a+$" }), json!(["aa"]), json!(["ab"]), "regex"),
            (json!({ "format": "color" }), json!(["#0a7", "currentColor", ""]), json!(["0a7", "red;top:0"]), "color"),
        ] {
            good.as_array().unwrap().iter().for_each(|value| assert!(codes(&schema, value).is_empty(), "{value}"));
            bad.as_array().unwrap().iter().for_each(|value| assert_eq!(codes(&schema, value), [code], "{value}"));
        }
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn multiples_are_those_of_decimal_arithmetic(hundredths in -100_000..100_000, step in 1..30) {
            let schema = json!({ "multipleOf": f64::from(step) / 100.0 });
            let is_valid = codes(&schema, &json!(f64::from(hundredths) / 100.0)).is_empty();
            prop_assert_eq!(is_valid, hundredths % step == 0);
        }
    }
}
