//! Ranks items by a number that they hold.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::check_factor;
use crate::access::Principal;
use crate::config::{Name, Place, Problems};
use crate::content::View;
use crate::data::Value;
use crate::plugin::Plugin;
use crate::search::{IndexField, Kind, Processor, Scope};

pub const PLUGIN: Plugin<dyn Processor> =
    Plugin::new::<NumberFieldBoost>("number_field_boost", "Number field-based boosting")
        .with(|| json!({ "stages": { "pre_index_save": 0, "preprocess_index": 0 } }));

/// Multiplies an item's score by the value of a field. Zero or no value leaves the score alone.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct NumberFieldBoost {
    /// By the name of an integer, decimal or date field of the index.
    boosts: BTreeMap<Name, Boost>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Boost {
    /// What the value is multiplied by.
    boost_factor: f64,
    /// How several values become one.
    #[serde(default)]
    aggregation: Aggregation,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Aggregation {
    #[default]
    Max,
    Min,
    Avg,
    Sum,
    Mul,
    First,
}

/// A date counts as so many seconds since 1970 for each unit.
const SECONDS_PER_UNIT: f64 = 1e6;

impl Processor for NumberFieldBoost {
    fn prepare(&self, fields: &mut [IndexField], scope: &Scope, place: &Place, problems: &mut Problems) {
        for (name, boost) in &self.boosts {
            let place = place.key("boosts").key(name);
            problems.check(&place.key("boost_factor"), check_factor(boost.boost_factor));
            let Some(field) = problems.check(&place, IndexField::find(fields, name)) else { continue };
            if ![Kind::Integer, Kind::Decimal, Kind::Date].contains(&field.kind) {
                problems.error(&place, format!("{name:?} is not an integer, decimal or date field"));
            } else if !field.is_open_to(&scope.site.roles.account(Principal::Visitor)) {
                problems.error(&place, format!("visitors cannot read {name:?}, and scores would give it away"));
            }
        }
    }

    fn boost(&self, _: &View, values: &BTreeMap<&Name, Vec<Value>>) -> f64 {
        self.boosts.iter().filter_map(|(name, boost)| boost.of(values.get(&name)?)).product()
    }
}

impl Boost {
    fn of(&self, values: &[Value]) -> Option<f64> {
        let numbers = values.iter().filter_map(|value| match value {
            Value::Time(time) => Some(time.seconds() as f64 / SECONDS_PER_UNIT),
            number => number.to_string().parse().ok(),
        });
        let number = numbers.reduce(|a: f64, b| match self.aggregation {
            Aggregation::Max => a.max(b),
            Aggregation::Min => a.min(b),
            Aggregation::Avg | Aggregation::Sum => a + b,
            Aggregation::Mul => a * b,
            Aggregation::First => a,
        })?;
        let count = if matches!(self.aggregation, Aggregation::Avg) { values.len() } else { 1 };
        Some(number / count as f64 * self.boost_factor).filter(|boost| *boost != 0.0).map(|boost| boost.max(0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::Aggregation::*;
    use super::*;
    use crate::data::Time;

    #[test]
    fn several_values_become_one_before_the_factor_applies() {
        let values = [3, 1, 4, 4].map(Value::Integer);
        let boosts =
            [Max, Min, Avg, Sum, Mul, First].map(|aggregation| Boost { boost_factor: 2.0, aggregation }.of(&values));
        assert_eq!(boosts, [8.0, 2.0, 6.0, 24.0, 96.0, 6.0].map(Some));
    }

    #[test]
    fn zero_is_no_boost_and_less_is_the_lowest() {
        let boost = |value| Boost { boost_factor: 1.0, aggregation: Max }.of(&[value]);
        assert_eq!([boost(Value::Integer(0)), boost(Value::Integer(-2))], [None, Some(0.0)]);
        assert_eq!(boost(Value::Time(Time::from_seconds(5_000_000).unwrap())), Some(5.0));
    }
}
