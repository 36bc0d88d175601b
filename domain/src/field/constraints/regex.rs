//! Makes text match a pattern.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

use crate::data::{DataType, Value};
use crate::field::Constraint;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Constraint> = Plugin::new::<Regex>("regex", "Pattern");

/// Makes text match a regular expression.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Regex {
    /// Matches anywhere in the text, unless it has `^` and `$`.
    #[serde(deserialize_with = "pattern")]
    #[schemars(with = "String")]
    pattern: regex::Regex,
    /// What to say when the text does not match.
    message: Option<String>,
}

pub(crate) fn pattern<'de, D: Deserializer<'de>>(pattern: D) -> Result<regex::Regex, D::Error> {
    regex::Regex::new(&String::deserialize(pattern)?).map_err(|error| {
        // The message draws the pattern over several lines, and ends with the cause.
        let cause = error.to_string().lines().last().unwrap_or_default().replace("error: ", "");
        serde::de::Error::custom(format!("not a regular expression: {cause}"))
    })
}

impl Constraint for Regex {
    fn code(&self) -> &'static str {
        "regex"
    }

    fn applies_to(&self, data_type: DataType) -> bool {
        data_type.is_text()
    }

    fn check(&self, value: &Value) -> Result<(), String> {
        if self.pattern.is_match(value.as_str().unwrap_or_default()) {
            return Ok(());
        }
        Err(self.message.clone().unwrap_or_else(|| format!("must match the pattern {}", self.pattern)))
    }
}
