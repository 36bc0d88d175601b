//! One commit of an index. Its documents are numbered straight through all segments.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use moka::sync::Cache;
use quoin_domain::data::EntityId;
use quoin_domain::search::{Condition, Found, Query};
use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocId, Index, IndexReader, InvertedIndexReader, ReloadPolicy, Searcher, SegmentReader};

use super::columns::{Columns, Values};
use super::folder::State;
use super::matches::Matches;
use super::schema;
use super::scoring::Scorer;
use super::selection::Audience;

pub struct Snapshot {
    pub state: State,
    pub segments: Vec<Segment>,
    searcher: Searcher,
    /// For each audience, who is in it. Few differ, as all visitors of one language share theirs.
    audiences: Cache<Condition, Arc<Audience>>,
}

pub struct Segment {
    pub reader: SegmentReader,
    /// The numbers that its documents have in the snapshot.
    pub docs: Range<DocId>,
    columns: Arc<OnceLock<Columns>>,
}

const MAX_AUDIENCES: u64 = 256;

impl Snapshot {
    pub fn open(index: &Index, state: State) -> tantivy::Result<Self> {
        let reader: IndexReader = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        let searcher = reader.searcher();
        let mut segments: Vec<Segment> = Vec::new();
        for reader in searcher.segment_readers() {
            let start = segments.last().map_or(0, |last| last.docs.end);
            let docs = start..start + reader.max_doc();
            segments.push(Segment { reader: reader.clone(), docs, columns: Arc::default() });
        }
        Ok(Self { state, segments, searcher, audiences: Cache::new(MAX_AUDIENCES) })
    }

    /// Takes over what an earlier commit has decoded of the segments that both have.
    pub fn following(mut self, earlier: Option<&Self>) -> Self {
        for old in earlier.iter().flat_map(|earlier| &earlier.segments) {
            let same = self.segments.iter_mut().filter(|new| new.reader.segment_id() == old.reader.segment_id());
            same.for_each(|new| new.columns = old.columns.clone());
        }
        self
    }

    pub fn index(&self) -> &Index {
        self.searcher.index()
    }

    pub fn doc_count(&self) -> DocId {
        self.segments.last().map_or(0, |last| last.docs.end)
    }

    pub fn search(&self, query: &Query) -> tantivy::Result<Found> {
        let all = self.matches(query)?;
        let unfiltered = query.facets.iter().any(|facet| facet.filter.is_some()).then(|| all.clone());
        let mut matches = self.filtered(all, &query.filter)?;
        let facets = query.facets.iter().map(|facet| match facet.filter.as_ref().zip(unfiltered.as_ref()) {
            Some((filter, unfiltered)) => self.facet(facet, &self.filtered(unfiltered.clone(), filter)?),
            None => self.facet(facet, &matches),
        });
        let facets = facets.collect::<tantivy::Result<_>>()?;
        self.boost(&mut matches, query.freshness.as_ref())?;
        Ok(Found { total: matches.0.len(), hits: self.page(&matches, query)?, facets })
    }

    /// Those of the audience that match the keys, whatever the filter says.
    pub fn matches(&self, query: &Query) -> tantivy::Result<Matches> {
        let audience = self.audience(&query.audience)?;
        let mut matches = Matches::default();
        for (mark, keys) in &query.keys {
            let population = audience.population(self, mark)?;
            if population.size > 0 {
                let scorer = Scorer::new(self, &population, audience.size, &query.fields);
                matches = matches.union(scorer.matches(keys)?);
            }
        }
        Ok(matches)
    }

    pub fn dependents(&self, entities: &[EntityId]) -> tantivy::Result<Vec<EntityId>> {
        let mut found = Vec::new();
        for segment in &self.segments {
            let reads = segment.reader.inverted_index(schema::READS)?;
            for id in entities {
                let Some(term) = reads.get_term_info(&schema::id_term(schema::READS, *id))? else { continue };
                let entities = &segment.columns()?.entities;
                each_posting(&reads, &term, IndexRecordOption::Basic, |doc, _| {
                    found.extend((!segment.reader.is_deleted(doc)).then(|| entities[doc as usize]));
                })?;
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    pub fn audience(&self, condition: &Condition) -> tantivy::Result<Arc<Audience>> {
        let gather = || Audience::gather(self, condition).map(Arc::new);
        self.audiences.try_get_with_by_ref(condition, gather).map_err(Arc::unwrap_or_clone)
    }
}

impl Segment {
    pub fn columns(&self) -> tantivy::Result<&Columns> {
        match self.columns.get() {
            Some(columns) => Ok(columns),
            None => Columns::read(&self.reader).map(|columns| self.columns.get_or_init(|| columns)),
        }
    }

    pub fn values(&self, place: usize) -> tantivy::Result<&Values> {
        self.columns()?.values(&self.reader, place)
    }
}

/// Visits each document that has a term, with the term's frequency if `option` asks for it.
pub fn each_posting(
    index: &InvertedIndexReader,
    term: &TermInfo,
    option: IndexRecordOption,
    mut visit: impl FnMut(DocId, u32),
) -> tantivy::Result<()> {
    let mut block = index.read_block_postings_from_terminfo(term, option)?;
    while !block.docs().is_empty() {
        let frequencies = if option.has_freq() { block.freqs() } else { &[] };
        for (place, doc) in block.docs().iter().enumerate() {
            visit(*doc, frequencies.get(place).copied().unwrap_or(1));
        }
        block.advance();
    }
    Ok(())
}
