//! What a backend is asked, and what it answers. Fields are named by their place in the layout, and values by keys.

use std::ops::{Bound, RangeInclusive};

use smol_str::SmolStr;

use super::{Interval, Keys, Mark};
use crate::data::{EntityId, Key, Time, Value};
use crate::entity::Direction;
use crate::language::Langcode;

#[derive(Clone, Debug)]
pub struct Query {
    /// The items that exist, as far as this query can tell.
    pub audience: Condition,
    /// The keys for the items with each mark, as text is analysed by language. An item has one of these marks.
    pub keys: Vec<(Mark, Keys)>,
    /// The text fields to look in, each with its boost.
    pub fields: Vec<(usize, f32)>,
    pub filter: Condition,
    pub facets: Vec<FacetQuery>,
    /// Items that it leaves equal come by entity id.
    pub order: Vec<Sort>,
    pub freshness: Option<Freshness>,
    pub offset: usize,
    pub limit: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    Marked(Mark),
    Entity(EntityId),
    /// Some value of this field has a key between these bounds.
    Between(usize, Bound<Key>, Bound<Key>),
    /// This text field has this term.
    Contains(usize, SmolStr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Score(Direction),
    /// Of several values, the one that comes first counts. Items without any come last.
    Field(usize, Direction),
}

/// Raises the scores of items by how recent the latest date in a field is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Freshness {
    pub field: usize,
    pub now: Time,
    /// What the score of an item of today is multiplied by.
    pub boost: f32,
    /// The age at which half of the gain is left.
    pub half_life_days: f32,
}

#[derive(Clone, Debug)]
pub struct FacetQuery {
    pub field: usize,
    /// Takes the place of the query's filter.
    pub filter: Option<Condition>,
    pub buckets: Buckets,
}

/// What a facet counts items by. An item counts once in each bucket that it has a value in.
#[derive(Clone, Debug)]
pub enum Buckets {
    /// The most frequent values in that order, and then by key; behind them the rest of `also`, even if none has them.
    Values { limit: usize, also: Vec<Key> },
    /// Each of these, in this order: from the first key, and below the second.
    Ranges(Vec<(Option<Key>, Option<Key>)>),
    /// The intervals that some item has a date in, earliest first.
    Intervals(Interval),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Found {
    pub total: usize,
    pub hits: Vec<Scored>,
    /// For each facet asked for.
    pub facets: Vec<Counted>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scored {
    pub entity: EntityId,
    pub langcode: Langcode,
    pub score: f32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counted {
    /// The number of items in each bucket, with the value or the start of the interval. A range's key is empty.
    pub buckets: Vec<(Key, usize)>,
    /// The least and the greatest of all values.
    pub extremes: Option<(Key, Key)>,
}

/// A question about the words in a query's fields. Words are compared without their accents.
#[derive(Clone, Debug)]
pub enum Probe {
    /// The term itself, if items of the audience with this mark have it. Counting may stop at `enough`.
    Term { mark: Mark, term: SmolStr, enough: usize },
    /// Those of the audience's words that take the fewest of so many edits. Swapping two neighbours is one edit.
    Near { word: SmolStr, edits: RangeInclusive<u8>, is_unfinished: bool, limit: usize },
    /// The words of the query's hits that begin so.
    Completion { beginning: SmolStr, limit: usize },
}

/// An answer to a probe. The most frequent come first, and then they go by spelling.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    pub spelling: SmolStr,
    /// How many items have it.
    pub count: usize,
}

impl Condition {
    pub const ALWAYS: Self = Self::All(Vec::new());

    /// Case counts, so that filtering by a facet's value gives that value's count.
    pub fn key(value: &Value) -> Key {
        Key::of(value, true)
    }

    pub fn equals(field: usize, value: &Value) -> Self {
        Self::Between(field, Bound::Included(Self::key(value)), Bound::Included(Self::key(value)))
    }

    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }
}

impl Freshness {
    /// What a date that is still to come earns is what today does.
    pub fn factor(&self, date: &Key) -> f32 {
        let Some(date) = date.as_time() else { return 1.0 };
        let days = (self.now.seconds() - date.seconds()).max(0) as f32 / 86_400.0;
        1.0 + (self.boost - 1.0) * (-days / self.half_life_days).exp2()
    }
}
