//! Filters on the fields of an index that are not text.

use std::ops::Bound::{Excluded, Included, Unbounded};

use super::{Condition, Index, Kind, Stage};
use crate::access::Account;
use crate::config::Json;
use crate::content::Error;

/// A test of a field. Of several values, one must pass; for `NotIn`, all must.
#[derive(Clone, Debug)]
pub struct Criterion {
    pub field: String,
    pub operator: Operator,
    /// A value, or a list of them.
    pub operand: Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    In,
    NotIn,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

const MAX_CRITERIA: usize = 50;
const MAX_VALUES: usize = 500;

/// The condition that all of the criteria hold.
pub(super) fn all(criteria: &[Criterion], index: &Index, account: &Account) -> Result<Condition, Error> {
    if criteria.len() > MAX_CRITERIA || criteria.iter().map(|each| each.operands().len()).sum::<usize>() > MAX_VALUES {
        return Err(Error::TooLarge(format!(
            "a search filter has at most {MAX_CRITERIA} tests and {MAX_VALUES} values"
        )));
    }
    criteria.iter().map(|criterion| criterion.condition(index, account)).collect::<Result<_, _>>().map(Condition::All)
}

impl Criterion {
    fn operands(&self) -> &[Json] {
        self.operand.as_array().map_or(std::slice::from_ref(&self.operand), Vec::as_slice)
    }

    fn condition(&self, index: &Index, account: &Account) -> Result<Condition, Error> {
        let (place, field) = index.field_for("filter field", &self.field, |field| field.kind != Kind::Text, account)?;
        let tests = self.operands().iter().map(|operand| {
            let value = field.kind.parse(operand).and_then(|value| value.ok_or_else(|| "expected a value".into()));
            let value = value.map_err(|fault| Error::BadInput(format!("filter on {:?}: {fault}", self.field)))?;
            let value =
                index.pipeline.process_value(&field.name, value.clone(), Stage::PreprocessQuery).unwrap_or(value);
            let key = Condition::key(&value);
            Ok(match self.operator {
                Operator::In | Operator::NotIn => Condition::equals(place, &value),
                Operator::Less => Condition::Between(place, Unbounded, Excluded(key)),
                Operator::LessOrEqual => Condition::Between(place, Unbounded, Included(key)),
                Operator::Greater => Condition::Between(place, Excluded(key), Unbounded),
                Operator::GreaterOrEqual => Condition::Between(place, Included(key), Unbounded),
            })
        });
        let any = Condition::Any(tests.collect::<Result<_, Error>>()?);
        Ok(if self.operator == Operator::NotIn { any.negated() } else { any })
    }
}
