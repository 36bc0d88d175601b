//! Adds a value that is worked out from several properties.

use std::cmp::Ordering;
use std::sync::Arc;

use async_trait::async_trait;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Place, Problems, Source};
use crate::content::{Error, Reader, View};
use crate::data::{DataType, Key, PropertyPath, Value};
use crate::model::Bundle;
use crate::plugin::Plugin;
use crate::search::property::unanimous;
use crate::search::{Processor, Property, Scope, Values, Wanted};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<AggregatedField>("aggregated_field", "Aggregated fields").with(|| {
    json!({ "stages": { "add_properties": 20 }, "properties": ["aggregated_field"], "locked": true, "hidden": true })
});

/// Adds the property `aggregated_field`: the union, the sum or the like of the values of several paths.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct AggregatedField {}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Configuration {
    #[serde(default)]
    r#type: Aggregation,
    /// Paths. `node.article/title` takes one from that source alone.
    fields: Vec<String>,
    separator: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Aggregation {
    #[default]
    Union,
    Concat,
    Sum,
    Count,
    Max,
    Min,
    First,
    Last,
    FirstChar,
}

struct Aggregate {
    aggregation: Aggregation,
    separator: String,
    parts: Vec<Part>,
}

/// Values, and the bundles that they are read from.
type Part = (Vec<Arc<Bundle>>, Arc<dyn Values>);

impl Processor for AggregatedField {
    fn property(&self, wanted: &Wanted, scope: &Scope, problems: &mut Problems) -> Option<Property> {
        let Configuration { r#type: aggregation, fields, separator } = wanted.settings(problems)?;
        let place = wanted.configuration.place.key("fields");
        if fields.is_empty() {
            problems.error(&place, "name at least one path, such as [title]");
        }
        let parts = fields.iter().enumerate().filter_map(|(at, written)| {
            let (bundles, property) = part(written, scope, &place.index(at), problems)?;
            if aggregation == Aggregation::Sum && property.data_type.is_some_and(|found| !found.is_number()) {
                problems.error(&place.index(at), format!("{written:?} gives no numbers, so it has no sum"));
            }
            Some(((bundles, property.values.clone()), property))
        });
        let (parts, properties): (Vec<_>, Vec<_>) = parts.unzip();
        let shared_type = unanimous(properties.iter().map(|part| part.data_type)).flatten();
        let (data_type, target_type) = match aggregation {
            Aggregation::Concat | Aggregation::FirstChar => (Some(DataType::String), None),
            Aggregation::Count => (Some(DataType::Integer), None),
            _ => (shared_type, unanimous(properties.iter().map(|part| part.target_type.clone())).flatten()),
        };
        let aggregate = Aggregate { aggregation, separator: separator.unwrap_or_else(|| "\n\n".into()), parts };
        Some(Property { target_type, ..Property::made_of(&properties, aggregate, data_type) })
    }
}

fn part(written: &str, scope: &Scope, place: &Place, problems: &mut Problems) -> Option<(Vec<Arc<Bundle>>, Property)> {
    let (bundles, path) = match written.split_once('/') {
        Some((source, path)) => (problems.check(place, scope.source(source))?, path),
        None => (scope.bundles.to_vec(), written),
    };
    let path = problems.check(place, path.parse::<PropertyPath>())?;
    let wanted = Wanted { path: &path, place, configuration: &Source::empty(place.clone()) };
    let property = Scope { bundles: &bundles, ..*scope }.property(&wanted, problems)?;
    Some((bundles, property))
}

#[async_trait]
impl Values for Aggregate {
    async fn of(&self, view: &View, reader: &Reader) -> Result<Vec<Value>, Error> {
        let mut values = Vec::new();
        for (bundles, part) in &self.parts {
            if bundles.iter().any(|bundle| view.entity.is_of(bundle)) {
                values.extend(part.of(view, reader).await?);
            }
        }
        Ok(self.aggregation.apply(values, &self.separator))
    }
}

impl Aggregation {
    fn apply(self, values: Vec<Value>, separator: &str) -> Vec<Value> {
        Vec::from_iter(match self {
            Self::Union => return values,
            Self::Count => values.len().try_into().ok().map(Value::Integer),
            Self::Sum => {
                let sum = values.iter().filter_map(number).try_fold(Decimal::ZERO, Decimal::checked_add);
                sum.map(|sum| Value::Decimal(sum.normalize()))
            }
            Self::Concat if values.is_empty() => None,
            Self::Concat => Some(Vec::from_iter(values.iter().map(Value::to_string)).join(separator).into()),
            Self::Max => values.into_iter().max_by(compare),
            Self::Min => values.into_iter().min_by(compare),
            Self::First => values.into_iter().next(),
            Self::Last => values.into_iter().next_back(),
            Self::FirstChar => {
                let first = values.first().and_then(|value| value.to_string().trim_start().chars().next());
                first.map(|letter| letter.to_uppercase().to_string().into())
            }
        })
    }
}

fn number(value: &Value) -> Option<Decimal> {
    match value {
        Value::Integer(number) => Some((*number).into()),
        Value::Float(number) => (*number).try_into().ok(),
        Value::Decimal(number) => Some(*number),
        _ => None,
    }
}

/// Numbers of different types have keys that do not compare.
fn compare(a: &Value, b: &Value) -> Ordering {
    number(a).zip(number(b)).map_or_else(|| Key::of(a, true).cmp(&Key::of(b, true)), |(a, b)| a.cmp(&b))
}

#[cfg(test)]
mod tests {
    use super::Aggregation::*;
    use super::*;

    fn applied(aggregation: Aggregation, values: &[Value]) -> String {
        Vec::from_iter(aggregation.apply(values.to_vec(), "+").iter().map(Value::to_string)).join(" ")
    }

    #[test]
    fn numbers_of_different_types_aggregate_as_numbers() {
        let values = [Value::Integer(9), Value::Float(10.5), Value::Decimal(Decimal::new(-25, 1)), Value::Integer(9)];
        let results = [Union, Concat, Sum, Count, Max, Min, First, Last].map(|each| applied(each, &values));
        assert_eq!(results, ["9 10.5 -2.5 9", "9+10.5+-2.5+9", "26", "4", "10.5", "-2.5", "9", "9"]);
    }

    #[test]
    fn nothing_has_only_a_count_and_a_sum() {
        assert_eq!([Count, Sum, Concat, Max, FirstChar].map(|each| applied(each, &[])), ["0", "0", "", "", ""]);
    }

    #[test]
    fn a_sum_that_overflows_is_no_value() {
        assert_eq!(applied(Sum, &[Value::Decimal(Decimal::MAX), Value::Integer(1)]), "");
    }
}
