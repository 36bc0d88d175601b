//! Shows numbers.

use async_trait::async_trait;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::{Formatter, Html, Shown};
use crate::plugin::Plugin;

pub const INTEGER: Plugin<dyn Formatter> = Plugin::new::<Number>("number_integer", "Whole number")
    .with(|| json!({ "default_for": ["data:integer", "data:big_integer"] }));
pub const DECIMAL: Plugin<dyn Formatter> = Plugin::new::<Number>("number_decimal", "Decimal number").with(|| {
    json!({
        "default_for": ["data:decimal", "data:float"],
        "applies_to": ["data:integer", "data:big_integer"],
    })
});

/// A number with the separators of the site's choosing.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Number {
    thousand_separator: String,
    /// By default, a point.
    decimal_separator: Option<String>,
    /// The digits after the separator, up to 28. By default, as many as are stored.
    scale: Option<u8>,
    prefix: String,
    suffix: String,
}

#[async_trait]
impl Formatter for Number {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        Ok(Html::text(format!("{}{}{}", self.prefix, self.spell(&shown.text()), self.suffix)))
    }
}

impl Number {
    fn spell(&self, stored: &str) -> String {
        let rounded = self.scale.zip(stored.parse::<Decimal>().ok()).map(|(scale, mut number)| {
            number.rescale(Decimal::MAX_SCALE.min(scale.into()));
            number.to_string()
        });
        let number = rounded.as_deref().unwrap_or(stored);
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let mut spelled = String::new();
        for (index, digit) in whole.char_indices() {
            spelled.push(digit);
            let left = whole.len() - index - 1;
            if digit != '-' && left > 0 && left % 3 == 0 {
                spelled += &self.thousand_separator;
            }
        }
        if !fraction.is_empty() {
            spelled.extend([self.decimal_separator.as_deref().unwrap_or("."), fraction]);
        }
        spelled
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_and_grouped() {
        let settings = json!({ "thousand_separator": ".", "decimal_separator": ",", "scale": 2 });
        let number: Number = serde_json::from_value(settings).unwrap();
        assert_eq!(["-123456.785", "1000", "0.1"].map(|n| number.spell(n)), ["-123.456,79", "1.000,00", "0,10"]);
    }
}
