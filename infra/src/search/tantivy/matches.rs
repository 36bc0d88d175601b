//! Sets of documents with a weight for each.

use std::cmp::Ordering;
use std::ops::Range;

use tantivy::DocId;

/// In the order of the documents. Where two sets meet, their weights add up.
#[derive(Clone, Default)]
pub struct Matches(pub Vec<(DocId, f32)>);

impl Matches {
    pub fn union(self, other: Self) -> Self {
        match (self.0.is_empty(), other.0.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => self.merge::<true, true, true>(&other),
        }
    }

    /// Merging halves takes each document through few merges, however many sets there are.
    pub fn union_of(mut sets: Vec<Self>) -> Self {
        if sets.len() < 2 {
            return sets.pop().unwrap_or_default();
        }
        let half = sets.split_off(sets.len() / 2);
        Self::union_of(sets).union(Self::union_of(half))
    }

    pub fn intersection(self, other: Self) -> Self {
        self.merge::<false, true, false>(&other)
    }

    pub fn difference(self, other: Self) -> Self {
        self.merge::<true, false, false>(&other)
    }

    pub fn within(&self, docs: &Range<DocId>) -> &[(DocId, f32)] {
        &self.0[self.places(docs)]
    }

    pub fn within_mut(&mut self, docs: &Range<DocId>) -> &mut [(DocId, f32)] {
        let places = self.places(docs);
        &mut self.0[places]
    }

    /// Raises those that are also in `preferred` above all that are not.
    pub fn preferring(self, mut preferred: Self) -> Self {
        let highest = self.0.iter().map(|(_, weight)| *weight).fold(0.0, f32::max);
        preferred.0.iter_mut().for_each(|(_, weight)| *weight = highest);
        self.merge::<true, true, false>(&preferred)
    }

    fn places(&self, docs: &Range<DocId>) -> Range<usize> {
        let place = |bound| self.0.partition_point(|(doc, _)| *doc < bound);
        place(docs.start)..place(docs.end)
    }

    /// Keeps the documents that are only in the left set, in both, or only in the right one.
    fn merge<const LEFT: bool, const BOTH: bool, const RIGHT: bool>(&self, other: &Self) -> Self {
        let (mut left, mut right) = (self.0.as_slice(), other.0.as_slice());
        let mut merged = Vec::with_capacity(left.len() + if RIGHT { right.len() } else { 0 });
        while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right) {
            let kept;
            (kept, left, right) = match a.0.cmp(&b.0) {
                Ordering::Less => (LEFT.then_some(*a), left_rest, right),
                Ordering::Equal => (BOTH.then_some((a.0, a.1 + b.1)), left_rest, right_rest),
                Ordering::Greater => (RIGHT.then_some(*b), left, right_rest),
            };
            merged.extend(kept);
        }
        merged.extend_from_slice(if LEFT { left } else { &[] });
        merged.extend_from_slice(if RIGHT { right } else { &[] });
        Self(merged)
    }
}
