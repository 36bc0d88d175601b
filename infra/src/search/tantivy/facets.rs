//! Counts the matches in the buckets of a facet.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use quoin_domain::data::Key;
use quoin_domain::search::{Buckets, Counted, FacetQuery, Interval};

use super::columns::Values;
use super::matches::Matches;
use super::snapshot::Snapshot;

/// How often the matches in one segment have each value.
struct Tally<'a> {
    values: &'a Values,
    counts: Vec<u32>,
    /// Each two values that follow each other in one document, sorted. A range that has both counts one too many.
    neighbours: Vec<(u32, u32)>,
}

impl Snapshot {
    pub fn facet(&self, facet: &FacetQuery, matches: &Matches) -> tantivy::Result<Counted> {
        let mut tallies = Vec::new();
        for segment in &self.segments {
            let values = segment.values(facet.field)?;
            let docs = matches.within(&segment.docs).iter().map(|(doc, _)| values.of(doc - segment.docs.start));
            let mut tally = Tally { values, counts: vec![0; values.keys.len()], neighbours: Vec::new() };
            docs.clone().flatten().for_each(|ordinal| tally.counts[*ordinal as usize] += 1);
            if !matches!(facet.buckets, Buckets::Values { .. }) {
                tally.neighbours = docs.flat_map(|own| own.windows(2).map(|pair| (pair[0], pair[1]))).collect();
                tally.neighbours.sort_unstable();
            }
            tallies.push(tally);
        }
        let buckets = match &facet.buckets {
            Buckets::Values { limit, also } => most_frequent(&tallies, *limit, also),
            Buckets::Intervals(interval) => intervals(&tallies, *interval),
            Buckets::Ranges(ranges) => {
                let count = |gte, lt| tallies.iter().map(|tally| tally.between(gte, lt)).sum();
                ranges.iter().map(|(gte, lt)| (Key(Vec::new()), count(gte.as_ref(), lt.as_ref()))).collect()
            }
        };
        let least = tallies.iter().filter_map(|tally| tally.found().next()).map(|(key, _)| key).min();
        let greatest = tallies.iter().filter_map(|tally| tally.found().next_back()).map(|(key, _)| key).max();
        Ok(Counted { buckets, extremes: least.cloned().zip(greatest.cloned()) })
    }
}

fn most_frequent(tallies: &[Tally], limit: usize, also: &[Key]) -> Vec<(Key, usize)> {
    let mut totals: HashMap<&Key, usize> = also.iter().map(|key| (key, 0)).collect();
    for (key, count) in tallies.iter().flat_map(Tally::found) {
        *totals.entry(key).or_default() += count;
    }
    let mut totals: Vec<_> = totals.into_iter().map(|(key, count)| (Reverse(count), key)).collect();
    if totals.len() > limit {
        totals.select_nth_unstable(limit);
        let rest = totals.split_off(limit);
        totals.extend(rest.into_iter().filter(|(_, key)| also.contains(key)));
    }
    totals.sort_unstable();
    totals.into_iter().map(|(Reverse(count), key)| (key.clone(), count)).collect()
}

fn intervals(tallies: &[Tally], interval: Interval) -> Vec<(Key, usize)> {
    let mut totals = BTreeMap::new();
    for tally in tallies {
        let mut dates = tally.found().map(|(date, _)| date).peekable();
        while let Some(date) = dates.next() {
            let (start, end) = interval.around(date);
            while dates.next_if(|next| end.as_ref().is_none_or(|end| *next < end)).is_some() {}
            *totals.entry(start).or_default() += tally.between(Some(date), end.as_ref());
        }
    }
    totals.into_iter().collect()
}

impl Tally<'_> {
    fn found(&self) -> impl DoubleEndedIterator<Item = (&Key, usize)> {
        let counts = self.counts.iter().map(|count| *count as usize);
        self.values.keys.iter().zip(counts).filter(|(_, count)| *count > 0)
    }

    fn between(&self, gte: Option<&Key>, lt: Option<&Key>) -> usize {
        let low = gte.map_or(0, |key| self.values.rank(key));
        let high = lt.map_or(self.counts.len(), |key| self.values.rank(key)).max(low);
        let onward = &self.neighbours[self.neighbours.partition_point(|(first, _)| (*first as usize) < low)..];
        let inside = onward.iter().take_while(|(first, _)| (*first as usize) < high);
        let repeated = inside.filter(|(_, second)| (*second as usize) < high).count();
        self.counts[low..high].iter().map(|count| *count as usize).sum::<usize>() - repeated
    }
}
