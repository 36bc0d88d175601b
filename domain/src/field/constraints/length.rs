//! Bounds the length of text.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, Value};
use crate::field::{Constraint, length_between};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Constraint> = Plugin::new::<Length>("length", "Length");

/// Bounds the length of text, in characters.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Length {
    min: Option<usize>,
    max: Option<usize>,
}

impl Constraint for Length {
    fn code(&self) -> &'static str {
        "length"
    }

    fn applies_to(&self, data_type: DataType) -> bool {
        data_type.is_text()
    }

    fn check(&self, value: &Value) -> Result<(), String> {
        length_between(value.as_str().unwrap_or_default(), self.min, self.max)
    }
}
