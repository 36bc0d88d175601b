//! Makes a page of hits from all that matched.

use std::cmp::Ordering;

use quoin_domain::entity::Direction;
use quoin_domain::search::{Freshness, Query, Scored, Sort};
use tantivy::DocId;

use super::columns::Values;
use super::matches::Matches;
use super::snapshot::Snapshot;

#[derive(Clone, Copy)]
struct Candidate {
    segment: usize,
    /// Counted within the segment.
    doc: DocId,
    score: f32,
}

/// One level of an order, with a field's values in each segment.
enum Level<'a> {
    Score(Direction),
    Field(Vec<&'a Values>, Direction),
}

impl Snapshot {
    pub fn boost(&self, matches: &mut Matches, freshness: Option<&Freshness>) -> tantivy::Result<()> {
        for segment in &self.segments {
            let (columns, matches) = (segment.columns()?, matches.within_mut(&segment.docs));
            if !columns.boosts.is_empty() {
                for (doc, score) in matches.iter_mut() {
                    *score *= columns.boosts[(*doc - segment.docs.start) as usize];
                }
            }
            if let Some(freshness) = freshness {
                let dates = segment.values(freshness.field)?;
                for (doc, score) in matches {
                    let latest = dates.of(*doc - segment.docs.start).last();
                    *score *= latest.map_or(1.0, |date| freshness.factor(dates.key(*date)));
                }
            }
        }
        Ok(())
    }

    pub fn page(&self, matches: &Matches, query: &Query) -> tantivy::Result<Vec<Scored>> {
        if query.limit == 0 || query.offset >= matches.0.len() {
            return Ok(Vec::new());
        }
        let columns = self.segments.iter().map(|segment| segment.columns()).collect::<tantivy::Result<Vec<_>>>()?;
        let entity = |candidate: &Candidate| columns[candidate.segment].entities[candidate.doc as usize];
        let wanted = query.offset.saturating_add(query.limit);
        let best = match query.order[..] {
            [Sort::Score(Direction::Descending)] => self.best(matches, wanted, |one, other| {
                other.score.total_cmp(&one.score).then_with(|| entity(one).cmp(&entity(other)))
            }),
            _ => {
                let levels = query.order.iter().map(|sort| self.level(*sort)).collect::<tantivy::Result<Vec<_>>>()?;
                self.best(matches, wanted, |one, other| {
                    let deciding = levels.iter().map(|level| level.compare(one, other)).find(|order| order.is_ne());
                    deciding.unwrap_or_else(|| entity(one).cmp(&entity(other)))
                })
            }
        };
        let hits = best.iter().skip(query.offset).map(|hit| {
            Ok(Scored { entity: entity(hit), langcode: columns[hit.segment].langcode(hit.doc)?, score: hit.score })
        });
        hits.collect()
    }

    fn level(&self, sort: Sort) -> tantivy::Result<Level<'_>> {
        Ok(match sort {
            Sort::Score(direction) => Level::Score(direction),
            Sort::Field(place, direction) => {
                let values = self.segments.iter().map(|segment| segment.values(place));
                Level::Field(values.collect::<tantivy::Result<_>>()?, direction)
            }
        })
    }

    /// Most matches are turned away by one comparison, with the worst that was kept when the list was last cut.
    fn best(
        &self,
        matches: &Matches,
        wanted: usize,
        compare: impl Fn(&Candidate, &Candidate) -> Ordering,
    ) -> Vec<Candidate> {
        let (mut best, mut bar) = (Vec::new(), None);
        for (place, segment) in self.segments.iter().enumerate() {
            for (doc, score) in matches.within(&segment.docs) {
                let candidate = Candidate { segment: place, doc: doc - segment.docs.start, score: *score };
                if bar.is_none_or(|bar| compare(&candidate, &bar).is_lt()) {
                    best.push(candidate);
                    if best.len() / 2 > wanted {
                        bar = Some(*best.select_nth_unstable_by(wanted, &compare).1);
                        best.truncate(wanted);
                    }
                }
            }
        }
        best.sort_unstable_by(compare);
        best.truncate(wanted);
        best
    }
}

impl Level<'_> {
    fn compare(&self, one: &Candidate, other: &Candidate) -> Ordering {
        let (rising, direction) = match self {
            Self::Score(direction) => (one.score.total_cmp(&other.score), direction),
            Self::Field(values, direction) => {
                let leading = |candidate: &Candidate| {
                    let ordinals = values[candidate.segment].of(candidate.doc);
                    if *direction == Direction::Ascending { ordinals.first() } else { ordinals.last() }
                };
                match (leading(one), leading(other)) {
                    (Some(a), Some(b)) if one.segment == other.segment => (a.cmp(b), direction),
                    (Some(a), Some(b)) => (values[one.segment].key(*a).cmp(values[other.segment].key(*b)), direction),
                    (a, b) => return a.is_none().cmp(&b.is_none()),
                }
            }
        };
        if *direction == Direction::Ascending { rising } else { rising.reverse() }
    }
}
