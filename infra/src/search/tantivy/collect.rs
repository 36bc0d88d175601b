//! Makes a page of hits, and the counts of facets, from all that matched.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use quoin_domain::search::{FacetValue, Scored};
use tantivy::{DocId, TantivyError};

use super::matches::Matches;
use super::schema;
use super::snapshot::{Segment, Snapshot};

impl Snapshot {
    pub fn page(&self, matches: &Matches, offset: usize, limit: usize) -> tantivy::Result<Vec<Scored>> {
        let wanted = offset.saturating_add(limit);
        // The worst is on top. No score is negative, so their bits are ordered as they are.
        let mut best = BinaryHeap::new();
        for (place, segment) in self.segments.iter().enumerate() {
            for (doc, score) in matches.within(&segment.docs) {
                let (doc, rank) = (doc - segment.docs.start, Reverse(score.to_bits()));
                if best.len() < wanted {
                    best.push((rank, segment.entity(doc), place, doc));
                } else if let Some(mut worst) = best.peek_mut().filter(|worst| rank <= worst.0) {
                    let candidate = (rank, segment.entity(doc), place, doc);
                    if candidate < *worst {
                        *worst = candidate;
                    }
                }
            }
        }
        let hits = best.into_sorted_vec().into_iter().skip(offset).map(|(Reverse(score), entity, place, doc)| {
            let langcode = langcode(&self.segments[place], doc)?.parse().map_err(TantivyError::InternalError)?;
            Ok(Scored { entity, langcode, score: f32::from_bits(score) })
        });
        hits.collect()
    }

    pub fn facet(&self, place: usize, matches: &Matches, limit: usize) -> tantivy::Result<Vec<FacetValue>> {
        let mut totals: HashMap<Vec<u8>, usize> = HashMap::new();
        for segment in &self.segments {
            let Some(column) = segment.reader.fast_fields().bytes(&schema::facet_column(place))? else { continue };
            let mut counts = vec![0; column.num_terms()];
            for (doc, _) in matches.within(&segment.docs) {
                column.term_ords(doc - segment.docs.start).for_each(|ord| counts[ord as usize] += 1);
            }
            let mut values = column.dictionary().stream()?;
            for count in counts {
                if values.advance() && count > 0 {
                    *totals.entry(values.key().to_vec()).or_default() += count;
                }
            }
        }
        let mut totals: Vec<_> = totals.into_iter().map(|(value, count)| (Reverse(count), value)).collect();
        totals.sort_unstable();
        let values = totals.into_iter().take(limit);
        Ok(values
            .map(|(Reverse(count), value)| FacetValue { value: String::from_utf8_lossy(&value).into(), count })
            .collect())
    }
}

fn langcode(segment: &Segment, doc: DocId) -> tantivy::Result<String> {
    let mut bytes = Vec::new();
    if let Some(column) = &segment.langcodes
        && let Some(ord) = column.ords().first(doc)
    {
        column.ord_to_bytes(ord, &mut bytes)?;
    }
    Ok(String::from_utf8_lossy(&bytes).into())
}
