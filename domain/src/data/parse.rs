//! Reads a typed value from input, however it is spelled, so long as only one reading is possible.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{DataType, Time, Value};
use crate::config::Json;

/// A JSON number with more significant digits than this may have been rounded before it reached us.
const EXACT_DIGITS: usize = 15;

impl DataType {
    /// Reads a value of this type. Null and the empty string are no value.
    pub fn parse(self, input: &Json) -> Result<Option<Value>, String> {
        let expected = |what: &str| format!("expected {what}, found {}", shown(input));
        let spelled = match input {
            Json::Null => return Ok(None),
            _ if self == Self::Json => return Ok(Some(Value::Json(Arc::new(input.clone())))),
            Json::String(text) => text.as_str(),
            Json::Number(_) | Json::Bool(_) => &input.to_string(),
            Json::Array(_) | Json::Object(_) => return Err(expected("a single value")),
        };
        let word = spelled.trim();
        let value = match self {
            _ if word.is_empty() => return Ok(None),
            Self::String | Self::Html | Self::Json => spelled.into(),
            Self::Email if is_email(word) => word.into(),
            Self::Email => return Err(expected("an email address")),
            Self::Integer => whole(word)
                .filter(|&number| i32::try_from(number).is_ok())
                .map(Value::Integer)
                .ok_or_else(|| expected("a whole number that fits 32 bits"))?,
            Self::BigInteger => {
                Value::Integer(whole(word).ok_or_else(|| expected("a whole number that fits 64 bits"))?)
            }
            Self::Float => Value::Float(
                word.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| expected("a number"))?,
            ),
            Self::Decimal => {
                let number =
                    exact(word).ok_or_else(|| expected("a decimal number of at most 28 digits, such as 19.99"))?;
                if input.is_f64() && number.normalize().mantissa().abs().to_string().len() > EXACT_DIGITS {
                    return Err("write a decimal with this many digits in quotes, so that it stays exact".into());
                }
                Value::Decimal(number)
            }
            Self::Boolean => match word.to_lowercase().as_str() {
                "true" | "yes" | "on" | "1" => Value::Boolean(true),
                "false" | "no" | "off" | "0" => Value::Boolean(false),
                _ => return Err(expected("true or false")),
            },
            Self::DateTime => Value::Time(match input.as_i64() {
                Some(seconds) => Time::from_seconds(seconds).ok_or_else(|| expected("seconds since 1970"))?,
                None => word.parse()?,
            }),
            Self::Reference => Value::Id(word.parse()?),
        };
        Ok(Some(value))
    }
}

fn whole(word: &str) -> Option<i64> {
    // Spreadsheets write 5 as 5.0. "5.000" is refused, as it may be five thousand.
    word.strip_suffix(".0").or(word.strip_suffix(".00")).unwrap_or(word).parse().ok()
}

fn exact(word: &str) -> Option<Decimal> {
    if word.contains(['e', 'E']) { Decimal::from_scientific(word).ok() } else { Decimal::from_str_exact(word).ok() }
}

fn is_email(text: &str) -> bool {
    let is_label = |label: &str| !label.is_empty() && label.chars().all(|c| c.is_alphanumeric() || c == '-');
    let is_local = |c: char| c.is_alphanumeric() || ".!#$%&'*+/=?^_`{|}~-".contains(c);
    text.len() <= 254
        && text.split_once('@').is_some_and(|(local, domain)| {
            !local.is_empty() && local.chars().all(is_local) && domain.split('.').all(is_label)
        })
}

/// Input as a message quotes it: never at length.
pub(super) fn shown(input: &Json) -> String {
    const LONGEST: usize = 60;
    let text = input.to_string();
    text.char_indices().nth(LONGEST).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::DataType::*;

    #[test]
    fn values_are_read_from_any_plain_spelling() {
        for (data_type, input, expected) in [
            (Integer, json!(" 42 "), json!(42)),
            (Integer, json!(42.0), json!(42)),
            (Decimal, json!(19.99), json!("19.99")),
            (Decimal, json!("0.1000000000000000000000000001"), json!("0.1000000000000000000000000001")),
            (Boolean, json!("Yes"), json!(true)),
            (String, json!(1984), json!("1984")),
            (DateTime, json!(86400), json!("1970-01-02T00:00:00+00:00")),
        ] {
            assert_eq!(data_type.parse(&input).unwrap().unwrap().to_json(), expected);
        }
    }

    #[test]
    fn nothing_is_rounded_or_guessed() {
        for (data_type, input) in [
            (Integer, json!(1.5)),
            (Integer, json!("1.000")),
            (Integer, json!(3_000_000_000_u32)),
            (Decimal, json!("1,234")),
            (Decimal, json!(0.123_456_789_012_345_68)),
            (Float, json!("NaN")),
            (Email, json!("a b@example.com")),
            (String, json!(["a"])),
        ] {
            assert!(data_type.parse(&input).is_err(), "{input} as {data_type:?}");
        }
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn what_is_read_can_be_written_and_read_again(text in "[-+0-9.eE@a-c :TZ/]{0,24}|\\PC{0,12}") {
            for data_type in [String, Email, Integer, BigInteger, Float, Decimal, Boolean, DateTime, Reference, Json] {
                if let Ok(Some(value)) = data_type.parse(&json!(text)) {
                    prop_assert_eq!(data_type.parse(&value.to_json()), Ok(Some(value)));
                }
            }
        }
    }
}
