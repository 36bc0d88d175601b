//! A copy of a text that processors edit before it is divided into words.

use std::borrow::Cow;
use std::ops::Range;

use super::analysis::Division;
use super::{Token, orthography};
use crate::language::Langcode;

/// Its words remember their place in the original, from which excerpts are cut.
#[derive(PartialEq)]
pub struct Draft<'a> {
    text: Cow<'a, str>,
    /// For each round of deletions: the places of its cuts afterwards, each with the bytes lost up to there.
    cuts: Vec<Vec<(usize, usize)>>,
    pub(super) division: Division,
}

impl<'a> Draft<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text: text.into(), cuts: Vec::new(), division: Division::default() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Closes the text up over these ascending ranges of it.
    pub fn delete(&mut self, ranges: &[Range<usize>]) {
        if ranges.is_empty() {
            return;
        }
        let (mut kept, mut cuts, mut done) = (String::with_capacity(self.text.len()), Vec::new(), 0);
        for range in ranges {
            kept.push_str(&self.text[done..range.start]);
            cuts.push((kept.len(), range.end - kept.len()));
            done = range.end;
        }
        self.text = (kept + &self.text[done..]).into();
        self.cuts.push(cuts);
    }

    /// Overwrites these ascending ranges with spaces.
    pub fn blank(&mut self, ranges: &[Range<usize>]) {
        if ranges.is_empty() {
            return;
        }
        let mut blanked = String::with_capacity(self.text.len());
        for range in ranges {
            blanked.push_str(&self.text[blanked.len()..range.start]);
            blanked.extend(std::iter::repeat_n(' ', range.len()));
        }
        blanked.push_str(&self.text[blanked.len()..]);
        self.text = blanked.into();
    }

    pub(super) fn words(&self, language: &Langcode) -> Vec<Token> {
        let mut words = self.division.words(&self.text);
        orthography::apply(&mut words, &self.text, language);
        for cuts in self.cuts.iter().rev() {
            let original = |byte: usize| {
                byte + cuts[..cuts.partition_point(|(place, _)| *place <= byte)].last().map_or(0, |(_, lost)| *lost)
            };
            for word in &mut words {
                word.span = original(word.span.start)..original(word.span.end - 1) + 1;
            }
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::search::analysis;

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn words_keep_their_place_in_the_original(text in "(\\PC|[aI'’sl¿ -]){0,40}", language in "en|fr|tr") {
            let mut draft = Draft::new(&text);
            for mark in ["-", "¿"] {
                let ranges = draft.text().match_indices(mark).map(|(start, _)| start..start + mark.len());
                draft.delete(&ranges.collect::<Vec<_>>());
            }
            let mut end = 0;
            for word in draft.words(&language.parse().unwrap()) {
                prop_assert!(word.span.start >= end);
                let written = analysis::lower(&text[word.span.clone()].replace(['-', '¿'], ""));
                prop_assert_eq!(analysis::fold(&written), word.plain_word());
                end = word.span.end;
            }
        }
    }
}
