//! The documents that meet a condition.

use std::collections::HashMap;
use std::ops::Bound;
use std::sync::Arc;

use parking_lot::RwLock;
use quoin_domain::search::{Condition, Mark};
use tantivy::DocId;
use tantivy::schema::{Field, IndexRecordOption};

use super::matches::Matches;
use super::schema;
use super::snapshot::{Snapshot, each_posting};

/// A bit for each document of a snapshot. The bits behind the last document mean nothing.
#[derive(Clone)]
pub struct Selection(Vec<u64>);

/// The documents that one kind of reader is served.
pub struct Audience {
    pub docs: Selection,
    pub size: usize,
    populations: RwLock<HashMap<Mark, Arc<Population>>>,
}

/// The part of an audience that is in one language.
pub struct Population {
    pub docs: Selection,
    pub size: usize,
    /// The mean number of words in each field.
    pub lengths: Vec<f32>,
}

impl Selection {
    pub fn contains(&self, doc: DocId) -> bool {
        self.0.get(doc as usize / 64).is_some_and(|word| word >> (doc % 64) & 1 == 1)
    }

    fn set(&mut self, doc: DocId, selected: bool) {
        if let Some(word) = self.0.get_mut(doc as usize / 64) {
            *word = *word & !(1 << (doc % 64)) | u64::from(selected) << (doc % 64);
        }
    }

    fn combine(mut self, other: &Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word = combine(*word, *other));
        self
    }
}

impl Audience {
    pub fn gather(snapshot: &Snapshot, condition: &Condition) -> tantivy::Result<Self> {
        let mut docs = snapshot.select(condition)?;
        for segment in snapshot.segments.iter().filter(|segment| segment.reader.has_deletes()) {
            let deleted = (0..segment.reader.max_doc()).filter(|doc| segment.reader.is_deleted(*doc));
            deleted.for_each(|doc| docs.set(segment.docs.start + doc, false));
        }
        let size = (0..snapshot.doc_count()).filter(|doc| docs.contains(*doc)).count();
        Ok(Self { docs, size, populations: RwLock::default() })
    }

    pub fn population(&self, snapshot: &Snapshot, mark: &Mark) -> tantivy::Result<Arc<Population>> {
        if let Some(known) = self.populations.read().get(mark) {
            return Ok(known.clone());
        }
        let docs = snapshot.select(&Condition::Marked(mark.clone()))?.combine(&self.docs, |a, b| a & b);
        let size = (0..snapshot.doc_count()).filter(|doc| docs.contains(*doc)).count();
        let mut lengths = Vec::new();
        for field in (0..schema::field_count(&snapshot.index().schema())).map(schema::terms) {
            let mut words = 0;
            for segment in &snapshot.segments {
                let Some(norms) = segment.reader.fieldnorms_readers().get_field(field)? else { continue };
                let members = segment.docs.clone().filter(|doc| docs.contains(*doc));
                words += members.map(|doc| u64::from(norms.fieldnorm(doc - segment.docs.start))).sum::<u64>();
            }
            lengths.push(words as f32 / size.max(1) as f32);
        }
        let population = Arc::new(Population { docs, size, lengths });
        self.populations.write().insert(mark.clone(), population.clone());
        Ok(population)
    }
}

impl Snapshot {
    /// Deleted documents may be among them.
    pub fn select(&self, condition: &Condition) -> tantivy::Result<Selection> {
        match condition {
            Condition::All(all) => {
                all.iter().try_fold(self.filled(!0), |kept, each| Ok(kept.combine(&self.select(each)?, |a, b| a & b)))
            }
            Condition::Any(any) => {
                any.iter().try_fold(self.filled(0), |kept, each| Ok(kept.combine(&self.select(each)?, |a, b| a | b)))
            }
            Condition::Not(inner) => Ok(self.filled(!0).combine(&self.select(inner)?, |a, b| a & !b)),
            Condition::Marked(mark) => self.having(schema::MARKS, mark.0.as_bytes()),
            Condition::Entity(id) => self.having(schema::ENTITY, id.0.as_bytes()),
            Condition::Contains(place, term) => self.having(schema::terms(*place), term.as_bytes()),
            Condition::Between(place, low, high) => {
                let [low, high] = [low, high].map(|bound| bound.as_ref().map(|key| key.0.as_slice()));
                self.between(schema::terms(*place), low, high)
            }
        }
    }

    pub fn selection_of(&self, matches: &Matches) -> Selection {
        let mut selection = self.filled(0);
        matches.0.iter().for_each(|(doc, _)| selection.set(*doc, true));
        selection
    }

    pub fn filtered(&self, mut matches: Matches, filter: &Condition) -> tantivy::Result<Matches> {
        if *filter != Condition::ALWAYS {
            let passing = self.select(filter)?;
            matches.0.retain(|(doc, _)| passing.contains(*doc));
        }
        Ok(matches)
    }

    fn having(&self, field: Field, term: &[u8]) -> tantivy::Result<Selection> {
        self.between(field, Bound::Included(term), Bound::Included(term))
    }

    fn between(&self, field: Field, low: Bound<&[u8]>, high: Bound<&[u8]>) -> tantivy::Result<Selection> {
        let mut selection = self.filled(0);
        for segment in &self.segments {
            let index = segment.reader.inverted_index(field)?;
            let range = match low {
                Bound::Included(key) => index.terms().range().ge(key),
                Bound::Excluded(key) => index.terms().range().gt(key),
                Bound::Unbounded => index.terms().range(),
            };
            let range = match high {
                Bound::Included(key) => range.le(key),
                Bound::Excluded(key) => range.lt(key),
                Bound::Unbounded => range,
            };
            let mut terms = range.into_stream()?;
            while terms.advance() {
                let select = |doc, _| selection.set(segment.docs.start + doc, true);
                each_posting(&index, terms.value(), IndexRecordOption::Basic, select)?;
            }
        }
        Ok(selection)
    }

    fn filled(&self, word: u64) -> Selection {
        Selection(vec![word; self.doc_count().div_ceil(64) as usize])
    }
}
