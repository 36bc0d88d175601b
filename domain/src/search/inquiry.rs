//! One search while it is being put together: its keys in every language, and the backend to ask about them.

use std::ops::Range;

use super::syntax::Typed;
use super::{Error, Found, Index, Keys, Layout, Probe, Query, SearchBackend, Stage, Token, Word, audience};
use crate::language::Langcode;

pub(super) struct Inquiry<'a> {
    pub backend: &'a dyn SearchBackend,
    pub index: &'a Index,
    pub layout: &'a Layout,
    /// The language of each of the query's keys. The first is the one that the reader asked for.
    pub languages: Vec<&'a Langcode>,
    pub query: Query,
}

impl Inquiry<'_> {
    pub async fn run(&self) -> Result<Found, Error> {
        self.backend.search(self.layout, &self.query).await
    }

    pub async fn probe(&self, query: &Query, probes: &[Probe]) -> Result<Vec<Vec<Word>>, Error> {
        if probes.is_empty() { Ok(Vec::new()) } else { self.backend.words(self.layout, query, probes).await }
    }

    pub fn read(&mut self, typed: &Typed) {
        let keys = self.languages.iter().map(|language| {
            let analyze = |text: &str| self.index.pipeline.analyze_keys(text, language);
            let mut keys = typed.keys(&analyze);
            for processor in self.index.pipeline.stage(Stage::PreprocessQuery) {
                processor.rewrite_keys(&mut keys, language, &analyze);
            }
            (audience::analysed_as(language), keys)
        });
        self.query.keys = keys.collect();
    }

    /// The words that are still as they were typed, as the reader's language has them.
    pub fn words(&self) -> Vec<Token> {
        self.query.keys.iter().take(1).flat_map(|(_, keys)| keys.words()).cloned().collect()
    }

    /// Lets other spellings stand for the word that was typed at `span`.
    pub fn widen(&mut self, span: &Range<usize>, spellings: &[Word]) {
        for (language, (_, keys)) in self.languages.iter().zip(&mut self.query.keys) {
            keys.replace_words(&|word| {
                (word.span.end == span.end && !spellings.is_empty()).then(|| {
                    let mut phrases = vec![vec![word.clone()]];
                    for other in spellings {
                        let phrase = self.index.pipeline.analyze_keys(&other.spelling, language);
                        let is_known = |known: &Vec<Token>| terms(known).eq(terms(&phrase));
                        if !phrase.is_empty() && !phrases.iter().any(is_known) {
                            phrases.push(phrase);
                        }
                    }
                    Keys::Alike(phrases)
                })
            });
        }
    }
}

fn terms(phrase: &[Token]) -> impl Iterator<Item = &str> {
    phrase.iter().map(|token| token.term.as_str())
}
