//! More like this: finds items by the words that set one entity apart.

use indexmap::IndexMap;

use super::inquiry::Inquiry;
use super::{Condition, Error, Keys, Probe, Query, audience, extract};
use crate::content::{Reader, View};

/// How many of the entity's most frequent words are weighed, and how many of those are searched for.
const MAX_CANDIDATES: usize = 200;
const MAX_WORDS: usize = 25;

impl Inquiry<'_> {
    /// Keeps the hits that share telling words with `model`, and leaves that entity out.
    pub async fn resemble(&mut self, model: &View, reader: &Reader) -> Result<(), Error> {
        let mut frequencies = IndexMap::new();
        for (_, field) in self.index.text_fields(reader.account()) {
            for token in self.index.texts(field, model, reader).await?.into_iter().flat_map(|text| text.tokens) {
                frequencies.entry(token.term).or_insert((token.word, 0.0)).1 += field.boost * token.weight;
            }
        }
        frequencies.sort_by(|_, (_, one), _, (_, other)| f32::total_cmp(other, one));
        frequencies.truncate(MAX_CANDIDATES);

        let others = Condition::Entity(model.entity.id).negated();
        let keys = self.query.keys.iter().map(|(mark, _)| (mark.clone(), Keys::EVERYTHING)).collect();
        let everything = Query { keys, filter: Condition::ALWAYS, facets: Vec::new(), limit: 0, ..self.query.clone() };
        let all = self.backend.search(self.layout, &everything).await?.total;
        let mark = audience::analysed_as(extract::language(model, reader));
        let probes = frequencies.keys().map(|term| Probe::Term { mark: mark.clone(), term: term.clone(), enough: all });
        let counts = self.probe(&everything, &probes.collect::<Vec<_>>()).await?;
        // An entity from outside the index is not itself among those that have its words.
        let own = usize::from(self.index.covers(&model.entity.entity_type, &model.entity.bundle));
        let telling = frequencies.into_values().zip(counts).filter_map(|((word, frequency), found)| {
            let count = found.first().map(|found| found.count).filter(|count| *count > own)?;
            Some((word, frequency.sqrt() * (all as f32 / count as f32).ln_1p()))
        });
        let mut telling: Vec<_> = telling.collect();
        telling.sort_by(|(_, one), (_, other)| other.total_cmp(one));
        telling.truncate(MAX_WORDS);

        for (language, (_, keys)) in self.languages.iter().zip(&mut self.query.keys) {
            let phrases = telling.iter().map(|(word, _)| self.index.pipeline.analyze_keys(word, language));
            let alike = Keys::Any(phrases.filter(|phrase| !phrase.is_empty()).map(Keys::Phrase).collect());
            *keys = if *keys == Keys::EVERYTHING { alike } else { Keys::All(vec![keys.clone(), alike]) };
        }
        let facet_filters = self.query.facets.iter_mut().filter_map(|facet| facet.filter.as_mut());
        for filter in facet_filters.chain([&mut self.query.filter]) {
            *filter = Condition::All(vec![filter.clone(), others.clone()]);
        }
        Ok(())
    }
}
