//! One commit of an index. Its documents are numbered straight through all segments.

use std::ops::Range;
use std::sync::Arc;

use moka::sync::Cache;
use quoin_domain::data::EntityId;
use quoin_domain::search::{Condition, Found, Query};
use tantivy::columnar::{BytesColumn, Column};
use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocId, Index, IndexReader, InvertedIndexReader, ReloadPolicy, Searcher, SegmentReader};
use uuid::Uuid;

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
    pub langcodes: Option<BytesColumn>,
    id_halves: [Column<u64>; 2],
}

const MAX_AUDIENCES: u64 = 256;

impl Snapshot {
    pub fn open(index: &Index, state: State) -> tantivy::Result<Self> {
        let reader: IndexReader = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        let searcher = reader.searcher();
        let mut segments: Vec<Segment> = Vec::new();
        for reader in searcher.segment_readers() {
            let start = segments.last().map_or(0, |last| last.docs.end);
            let [high, low] = schema::ID_COLUMNS.map(|name| reader.fast_fields().u64(name));
            let docs = start..start + reader.max_doc();
            let langcodes = reader.fast_fields().bytes(schema::LANGCODE_COLUMN)?;
            segments.push(Segment { reader: reader.clone(), docs, langcodes, id_halves: [high?, low?] });
        }
        Ok(Self { state, segments, searcher, audiences: Cache::new(MAX_AUDIENCES) })
    }

    pub fn index(&self) -> &Index {
        self.searcher.index()
    }

    pub fn doc_count(&self) -> DocId {
        self.segments.last().map_or(0, |last| last.docs.end)
    }

    pub fn search(&self, query: &Query) -> tantivy::Result<Found> {
        let audience = self.audience(&query.audience)?;
        let mut matches = Matches::default();
        for (mark, keys) in &query.keys {
            let population = audience.population(self, mark)?;
            if population.size > 0 {
                let scorer = Scorer::new(self, &population, audience.size, &query.fields);
                matches = matches.union(scorer.matches(keys)?);
            }
        }
        if query.filter != Condition::ALWAYS {
            let passing = self.select(&query.filter)?;
            matches.0.retain(|(doc, _)| passing.contains(*doc));
        }
        let facets = query.facets.iter().map(|place| self.facet(*place, &matches, query.facet_limit));
        let facets = facets.collect::<tantivy::Result<_>>()?;
        Ok(Found { total: matches.0.len(), hits: self.page(&matches, query.offset, query.limit)?, facets })
    }

    pub fn dependents(&self, entities: &[EntityId]) -> tantivy::Result<Vec<EntityId>> {
        let mut found = Vec::new();
        for segment in &self.segments {
            let reads = segment.reader.inverted_index(schema::READS)?;
            for id in entities {
                let Some(term) = reads.get_term_info(&schema::id_term(schema::READS, *id))? else { continue };
                each_posting(&reads, &term, IndexRecordOption::Basic, |doc, _| {
                    found.extend((!segment.reader.is_deleted(doc)).then(|| segment.entity(doc)));
                })?;
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    fn audience(&self, condition: &Condition) -> tantivy::Result<Arc<Audience>> {
        let gather = || Audience::gather(self, condition).map(Arc::new);
        self.audiences.try_get_with_by_ref(condition, gather).map_err(Arc::unwrap_or_clone)
    }
}

impl Segment {
    /// `doc` is counted within the segment.
    pub fn entity(&self, doc: DocId) -> EntityId {
        let [high, low] = self.id_halves.each_ref().map(|half| half.first(doc).unwrap_or_default());
        EntityId(Uuid::from_u64_pair(high, low))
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
