//! Facets: what to count among the hits, and how the counts are shown.

use std::ops::Bound::{self, Excluded, Included, Unbounded};

use jiff::ToSpan;
use jiff::tz::Offset;
use serde::Deserialize;

use super::criterion::Filter;
use super::{Buckets, Condition, Counted, FacetQuery, Index, Kind};
use crate::access::Account;
use crate::config::{Json, Name};
use crate::content::{Error, Lens, Reader, View};
use crate::data::{EntityId, Key, Time, Value};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct FacetRequest {
    field: String,
    first: Option<usize>,
    /// Whether the counts leave out the filter on this field. By default they do, so that more can be selected.
    multi_select: Option<bool>,
    ranges: Option<Vec<RangeRequest>>,
    interval: Option<Interval>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
struct RangeRequest {
    label: Option<String>,
    gte: Option<Json>,
    lt: Option<Json>,
}

/// A stretch of the calendar, in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Interval {
    Year,
    Month,
    Day,
}

#[derive(Clone)]
pub struct Facet {
    pub field: Name,
    pub values: Vec<FacetValue>,
    /// The least and the greatest value among the hits.
    pub extremes: Option<(Value, Value)>,
}

#[derive(Clone)]
pub struct FacetValue {
    pub value: String,
    pub count: usize,
    /// Whether the filter asks for just this.
    pub is_selected: bool,
    /// The bounds of a range or an interval.
    pub gte: Option<Value>,
    pub lt: Option<Value>,
    /// What it names, if it is an id.
    subject: Option<(EntityId, Lens)>,
}

const MAX_FACETS: usize = 20;
const MAX_RANGES: usize = 100;
const DEFAULT_VALUES: usize = 100;
const MAX_VALUES: usize = 1000;

impl FacetRequest {
    /// A field that is only named is counted by its values, unless it also has options.
    pub fn merge(names: Vec<String>, mut options: Vec<Self>) -> Result<Vec<Self>, Error> {
        if names.len().max(options.len()) > MAX_FACETS {
            return Err(Error::TooLarge(format!("a search has at most {MAX_FACETS} facets")));
        }
        let mut merged: Vec<Self> = Vec::new();
        for field in names {
            match options.iter().position(|option| option.field == field) {
                Some(place) => merged.push(options.remove(place)),
                None if merged.iter().any(|known| known.field == field) => {}
                None => merged.push(Self { field, ..Self::default() }),
            }
        }
        merged.extend(options);
        Ok(merged)
    }

    pub(super) fn query(&self, index: &Index, filter: &Filter, account: &Account) -> Result<FacetQuery, Error> {
        let (place, field) = index.field_for("facet", &self.field, |field| field.facet, account)?;
        let refuse = |fault: String| Error::BadInput(format!("facet {:?}: {fault}", self.field));
        if self.first.is_some_and(|first| first > MAX_VALUES) || self.ranges.iter().flatten().count() > MAX_RANGES {
            return Err(Error::TooLarge(format!("a facet has at most {MAX_VALUES} values, or {MAX_RANGES} ranges")));
        }
        let buckets = match (&self.ranges, self.interval) {
            (Some(_), Some(_)) => return Err(refuse("give ranges or an interval, not both".into())),
            (None, Some(_)) if field.kind != Kind::Date => return Err(refuse("only dates have intervals".into())),
            (None, Some(interval)) => Buckets::Intervals(interval),
            (Some(ranges), None) => {
                let key = |bound: &Option<Json>| match bound {
                    Some(bound) => Ok(field.kind.parse(bound).map_err(refuse)?.as_ref().map(Condition::key)),
                    None => Ok::<_, Error>(None),
                };
                let keys = ranges.iter().map(|range| Ok((key(&range.gte)?, key(&range.lt)?)));
                Buckets::Ranges(keys.collect::<Result<_, Error>>()?)
            }
            (None, None) => {
                let also = filter.selections(place).into_iter().filter_map(|bounds| match bounds {
                    (Included(low), Included(high)) if low == high => Some(low.clone()),
                    _ => None,
                });
                Buckets::Values { limit: self.first.unwrap_or(DEFAULT_VALUES), also: also.collect() }
            }
        };
        let filter = filter.without(place).filter(|_| self.multi_select != Some(false));
        Ok(FacetQuery { field: place, filter, buckets })
    }

    pub(super) fn show(
        &self,
        query: &FacetQuery,
        counted: Counted,
        index: &Index,
        filter: &Filter,
        lens: &Lens,
    ) -> Facet {
        let field = &index.fields[query.field];
        let selections = filter.selections(query.field);
        let value = |key: &Key| field.kind.value_of(key);
        let print = |key: Option<&Key>| key.and_then(value).map(|value| value.to_string()).unwrap_or_default();
        let range = |name, count, gte: Option<&Key>, lt: Option<&Key>| {
            let bounds: (Bound<_>, Bound<_>) = (gte.map_or(Unbounded, Included), lt.map_or(Unbounded, Excluded));
            let is_selected = selections.iter().any(|(low, high)| (low.as_ref(), high.as_ref()) == bounds);
            let (gte, lt) = (gte.and_then(value), lt.and_then(value));
            FacetValue { value: name, count, is_selected, gte, lt, subject: None }
        };
        let buckets = counted.buckets.into_iter();
        let values = match &query.buckets {
            Buckets::Values { also, .. } => {
                let values = buckets.map(|(key, count)| {
                    let value = print(Some(&key));
                    let subject = value.parse().ok().map(|id| (EntityId(id), lens.clone()));
                    FacetValue { value, count, is_selected: also.contains(&key), gte: None, lt: None, subject }
                });
                values.collect()
            }
            Buckets::Ranges(keys) => {
                let ranges = self.ranges.iter().flatten().zip(keys).zip(buckets);
                let values = ranges.map(|((asked, (gte, lt)), (_, count))| {
                    let name = || format!("{}..{}", print(gte.as_ref()), print(lt.as_ref()));
                    range(asked.label.clone().unwrap_or_else(name), count, gte.as_ref(), lt.as_ref())
                });
                values.collect()
            }
            Buckets::Intervals(interval) => {
                let older = buckets.len().saturating_sub(self.first.unwrap_or(DEFAULT_VALUES));
                let values = buckets.skip(older).map(|(start, count)| {
                    range(interval.name(&start), count, Some(&start), interval.around(&start).1.as_ref())
                });
                values.collect()
            }
        };
        let extremes = counted.extremes.and_then(|(least, greatest)| value(&least).zip(value(&greatest)));
        Facet { field: field.name.clone(), values, extremes }
    }
}

impl FacetValue {
    /// The entity whose id the value is, if the reader can see it.
    pub async fn entity(&self, reader: &Reader) -> Result<Option<View>, Error> {
        let Some((id, lens)) = &self.subject else { return Ok(None) };
        reader.load(*id, lens).await
    }

    /// The entity above that one in its tree.
    pub async fn parent(&self, reader: &Reader) -> Result<Option<View>, Error> {
        let Some(view) = self.entity(reader).await? else { return Ok(None) };
        let Some(field) = &view.bundle.keys.parent else { return Ok(None) };
        Ok(reader.references(&view, field).await?.pop())
    }
}

impl Interval {
    /// The start of the interval that a date lies in, and that of the next, unless the calendar ends first.
    pub fn around(self, date: &Key) -> (Key, Option<Key>) {
        let day = Offset::UTC.to_datetime(date.as_time().unwrap_or_default().timestamp()).date();
        let (start, length) = match self {
            Self::Year => (day.first_of_year(), 1.year()),
            Self::Month => (day.first_of_month(), 1.month()),
            Self::Day => (day, 1.day()),
        };
        let key = |day: jiff::civil::Date| {
            let midnight = Offset::UTC.to_timestamp(day.into()).ok()?;
            Some(Condition::key(&Value::Time(Time::from_seconds(midnight.as_second())?)))
        };
        (key(start).unwrap_or_else(|| date.clone()), start.checked_add(length).ok().and_then(key))
    }

    fn name(self, start: &Key) -> String {
        let spelling = match self {
            Self::Year => "%Y",
            Self::Month => "%Y-%m",
            Self::Day => "%Y-%m-%d",
        };
        start.as_time().unwrap_or_default().timestamp().strftime(spelling).to_string()
    }
}

impl Kind {
    fn value_of(self, key: &Key) -> Option<Value> {
        match self {
            Self::Text | Self::String => key.as_text().map(Value::from),
            Self::Integer => key.as_integer().map(Value::Integer),
            Self::Decimal => key.as_decimal().map(Value::Decimal),
            Self::Date => key.as_time().map(Value::Time),
            Self::Boolean => Some(Value::Boolean(key.0 == [1])),
        }
    }
}
