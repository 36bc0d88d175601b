//! Filters on the fields of an index, in nested groups.

use std::collections::BTreeSet;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use serde::Deserialize;

use super::field::IndexField;
use super::{Condition, Index, Kind, Stage, audience};
use crate::config::Json;
use crate::content::{Error, Reader};
use crate::data::Key;

/// Tests of one field, and groups of other criteria. All that it names must hold.
///
/// Of a field's several values, one must pass `eq`, `in` or the bounds, and all must pass `ne` and `not_in`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Criterion {
    field: Option<String>,
    eq: Option<Json>,
    ne: Option<Json>,
    r#in: Option<Vec<Json>>,
    not_in: Option<Vec<Json>>,
    lt: Option<Json>,
    lte: Option<Json>,
    gt: Option<Json>,
    gte: Option<Json>,
    exists: Option<bool>,
    and: Option<Vec<Criterion>>,
    or: Option<Vec<Criterion>>,
    not: Option<Box<Criterion>>,
}

/// The criteria of a search, each with the fields that it is about.
pub(super) struct Filter(Vec<(BTreeSet<usize>, Condition)>);

struct Compiler<'a> {
    index: &'a Index,
    reader: &'a Reader,
    fields: BTreeSet<usize>,
    criteria: usize,
    values: usize,
}

const MAX_CRITERIA: usize = 50;
const MAX_VALUES: usize = 500;

impl Filter {
    pub fn compile(criteria: &[Criterion], index: &Index, reader: &Reader) -> Result<Self, Error> {
        let mut compiler = Compiler { index, reader, fields: BTreeSet::new(), criteria: 0, values: 0 };
        let parts = criteria.iter().map(|criterion| {
            let condition = compiler.criterion(criterion)?;
            Ok((std::mem::take(&mut compiler.fields), condition))
        });
        parts.collect::<Result<_, _>>().map(Self)
    }

    pub fn condition(&self) -> Condition {
        Condition::All(self.0.iter().map(|(_, condition)| condition.clone()).collect())
    }

    /// What is left without the criteria that are about this field alone, if there are any such.
    pub fn without(&self, field: usize) -> Option<Condition> {
        let others = self.0.iter().filter(|(fields, _)| !fields.iter().eq([&field]));
        let others: Vec<_> = others.map(|(_, condition)| condition.clone()).collect();
        (others.len() < self.0.len()).then_some(Condition::All(others))
    }

    /// The bounds within which the filter asks for a value of this field.
    pub fn selections(&self, field: usize) -> Vec<(&Bound<Key>, &Bound<Key>)> {
        let (mut selections, mut waiting) = (Vec::new(), Vec::from_iter(self.0.iter().map(|(_, condition)| condition)));
        while let Some(condition) = waiting.pop() {
            match condition {
                Condition::All(inner) | Condition::Any(inner) => waiting.extend(inner),
                Condition::Between(place, low, high) if *place == field => selections.push((low, high)),
                _ => {}
            }
        }
        selections
    }
}

impl Compiler<'_> {
    fn criterion(&mut self, criterion: &Criterion) -> Result<Condition, Error> {
        self.criteria += 1;
        self.values += criterion.operands().count();
        if self.criteria > MAX_CRITERIA || self.values > MAX_VALUES {
            let limit = format!("a search filter has at most {MAX_CRITERIA} conditions and {MAX_VALUES} values");
            return Err(Error::TooLarge(limit));
        }
        let mut all = match &criterion.field {
            Some(name) => self.tests(name, criterion)?,
            None if criterion.operands().next().is_some() || criterion.exists.is_some() => {
                return Err(Error::BadInput("a search condition with a test needs a field".into()));
            }
            None => Vec::new(),
        };
        for inner in criterion.and.iter().flatten() {
            all.push(self.criterion(inner)?);
        }
        if let Some(any) = &criterion.or {
            all.push(Condition::Any(any.iter().map(|inner| self.criterion(inner)).collect::<Result<_, _>>()?));
        }
        if let Some(inner) = &criterion.not {
            all.push(self.criterion(inner)?.negated());
        }
        Ok(Condition::All(all))
    }

    fn tests(&mut self, name: &str, criterion: &Criterion) -> Result<Vec<Condition>, Error> {
        let Criterion { eq, ne, r#in, not_in, lt, lte, gt, gte, exists, .. } = criterion;
        let (place, field) = self.index.field_for("filter field", name, |_| true, self.reader.account())?;
        self.fields.insert(place);
        let any_of = |operands: &[Json]| {
            let tests = operands.iter().map(|operand| self.has(place, field, operand));
            tests.collect::<Result<_, _>>().map(Condition::Any)
        };
        let mut all = Vec::new();
        for wanted in [eq.as_ref().map(std::slice::from_ref), r#in.as_deref()].into_iter().flatten() {
            all.push(any_of(wanted)?);
        }
        for unwanted in [ne.as_ref().map(std::slice::from_ref), not_in.as_deref()].into_iter().flatten() {
            all.push(any_of(unwanted)?.negated());
        }
        let some_value = Condition::Between(place, Unbounded, Unbounded);
        all.extend(exists.map(|exists| if exists { some_value } else { some_value.negated() }));

        let bounds = |excluded: &Option<Json>, included: &Option<Json>| {
            let excluded = excluded.iter().map(|operand| self.key(field, operand).map(Excluded));
            let included = included.iter().map(|operand| self.key(field, operand).map(Included));
            excluded.chain(included).collect::<Result<Vec<_>, _>>()
        };
        let (lows, highs) = (bounds(gt, gte)?, bounds(lt, lte)?);
        for pair in 0..lows.len().max(highs.len()) {
            let [low, high] = [&lows, &highs].map(|bounds| bounds.get(pair).cloned().unwrap_or(Unbounded));
            all.push(Condition::Between(place, low, high));
        }
        Ok(all)
    }

    /// A text field has an operand if it has all of its words.
    fn has(&self, place: usize, field: &IndexField, operand: &Json) -> Result<Condition, Error> {
        if field.kind != Kind::Text {
            let key = self.key(field, operand)?;
            return Ok(Condition::Between(place, Included(key.clone()), Included(key)));
        }
        let text = operand.as_str().map_or_else(|| operand.to_string(), String::from);
        super::syntax::check_length(&text)?;
        let by_language = self.reader.model().languages.iter().map(|language| {
            let terms = self.index.pipeline.analyze_keys(&text, &language.id).into_iter();
            let marked = Condition::Marked(audience::analysed_as(&language.id));
            Condition::All(terms.map(|token| Condition::Contains(place, token.term)).chain([marked]).collect())
        });
        Ok(Condition::Any(by_language.collect()))
    }

    fn key(&self, field: &IndexField, operand: &Json) -> Result<Key, Error> {
        let refuse = |fault| Error::BadInput(format!("filter on {:?}: {fault}", field.name));
        if field.kind == Kind::Text {
            return Err(refuse("text has no order; use eq or ne to ask for words".into()));
        }
        let value = field.kind.parse(operand).map_err(refuse)?.ok_or_else(|| refuse("expected a value".into()))?;
        let processed = self.index.pipeline.process_value(&field.name, value.clone(), Stage::PreprocessQuery);
        Ok(Condition::key(&processed.unwrap_or(value)))
    }
}

impl Criterion {
    fn operands(&self) -> impl Iterator<Item = &Json> {
        let single = [&self.eq, &self.ne, &self.lt, &self.lte, &self.gt, &self.gte].into_iter().flatten();
        single.chain([&self.r#in, &self.not_in].into_iter().flatten().flatten())
    }
}
