//! Corrects and completes what was typed, with words that the reader can find.

use std::ops::Range;

use serde::Deserialize;

use super::inquiry::Inquiry;
use super::syntax::Typed;
use super::{Error, Keys, Probe, Query, Request, Token, Word};

/// Which words also match words that are spelled almost the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Typos {
    Off,
    /// Those that nothing matches as they are.
    #[default]
    Auto,
    Always,
}

/// Other queries to offer.
#[derive(Default)]
pub(super) struct Advice {
    pub did_you_mean: Option<String>,
    pub completions: Vec<String>,
}

/// The fewest letters of a word with one typo, and with two.
const MIN_LETTERS: [usize; 2] = [4, 8];
const MAX_CORRECTIONS: usize = 4;
const MAX_COMPLETIONS: usize = 50;

impl Inquiry<'_> {
    /// Widens the keys as far as the request allows.
    pub async fn spell(&mut self, typed: &Typed<'_>, request: &Request) -> Result<Advice, Error> {
        let last = (request.prefix || request.completions > 0).then(|| self.last_word(typed, request.prefix)).flatten();
        let unfinished = last.as_ref().filter(|_| request.prefix).map(|word| &word.span);
        let mut corrections = Vec::new();
        if request.typos != Typos::Off || request.wants_did_you_mean {
            let unknown = self.unknown_words().await?;
            corrections = self.neighbours(unknown, 0, unfinished).await?;
            // An unfinished word that begins another has no typo.
            corrections.retain(|(word, near)| {
                Some(&word.span) != unfinished || !near.iter().any(|near| begins(&near.spelling, word))
            });
        }
        if request.typos != Typos::Off {
            corrections.iter().for_each(|(word, near)| self.widen(&word.span, near));
        }
        let best: Vec<_> = corrections.iter().filter_map(|(word, near)| Some((&word.span, near.first()?))).collect();
        let did_you_mean = (!best.is_empty()).then(|| respelled(typed.input, &best));

        let exact = (request.prefix || request.typos == Typos::Always).then(|| self.query.keys.clone());
        let mut completions = Vec::new();
        if let Some(word) = &last {
            let words = self.completions(word).await?;
            let mut settled = best.clone();
            settled.retain(|(span, _)| span.end <= word.span.start);
            let completed = |ending| respelled(typed.input, &[&settled[..], &[(&word.span, ending)]].concat());
            completions = words.iter().take(request.completions).map(completed).collect();
            if request.prefix {
                self.widen(&word.span, &words);
            }
        }
        if request.typos == Typos::Always {
            for (word, near) in self.neighbours(self.words(), 1, None).await? {
                self.widen(&word.span, &near);
            }
        }
        for ((_, keys), (_, exact)) in self.query.keys.iter_mut().zip(exact.into_iter().flatten()) {
            if *keys != exact {
                *keys = Keys::Preferring(std::mem::replace(keys, Keys::NOTHING).into(), exact.into());
            }
        }
        Ok(Advice { did_you_mean, completions })
    }

    /// A stop word that stands alone is kept, as it may be the beginning of another word.
    fn last_word(&mut self, typed: &Typed, is_searched: bool) -> Option<Token> {
        let written = typed.unfinished_word().filter(|word| word.word.chars().all(has_spaced_script))?;
        for (_, keys) in self.query.keys.iter_mut().filter(|(_, keys)| is_searched && *keys == Keys::NOTHING) {
            *keys = Keys::Word(written.clone());
        }
        Some(self.words().pop().filter(|word| word.span.end == written.span.end).unwrap_or(written))
    }

    /// Those that could have a typo, and that match in no language.
    async fn unknown_words(&self) -> Result<Vec<Token>, Error> {
        let mut words = self.words();
        words.retain(|word| typos_allowed(word) > 0);
        for (mark, keys) in &self.query.keys {
            let mut own = keys.words();
            own.retain(|own| words.iter().any(|word| word.span.end == own.span.end));
            let probe = |word: &&Token| Probe::Term { mark: mark.clone(), term: word.term.clone(), enough: 1 };
            let answers = self.probe(&self.query, &own.iter().map(probe).collect::<Vec<_>>()).await?;
            for (known, _) in own.iter().zip(answers).filter(|(_, found)| !found.is_empty()) {
                words.retain(|word| word.span.end != known.span.end);
            }
        }
        Ok(words)
    }

    async fn neighbours(
        &self,
        mut words: Vec<Token>,
        fewest_edits: u8,
        unfinished: Option<&Range<usize>>,
    ) -> Result<Vec<(Token, Vec<Word>)>, Error> {
        words.retain(|word| typos_allowed(word) > 0);
        let probes = words.iter().map(|word| {
            let is_unfinished = Some(&word.span) == unfinished;
            let limit = if is_unfinished { MAX_COMPLETIONS } else { MAX_CORRECTIONS };
            Probe::Near { word: word.plain_word(), edits: fewest_edits..=typos_allowed(word), is_unfinished, limit }
        });
        let near = self.probe(&self.query, &probes.collect::<Vec<_>>()).await?;
        Ok(words.into_iter().zip(near).collect())
    }

    /// Only words that go with the rest of the query, so that each leads to hits.
    async fn completions(&self, word: &Token) -> Result<Vec<Word>, Error> {
        let mut rest = Query { facets: Vec::new(), ..self.query.clone() };
        for (_, keys) in &mut rest.keys {
            if *keys == Keys::NOTHING {
                *keys = Keys::EVERYTHING;
            }
            keys.replace_words(&|other| (other.span.end == word.span.end).then_some(Keys::EVERYTHING));
        }
        let probe = Probe::Completion { beginning: word.plain_word(), limit: MAX_COMPLETIONS };
        Ok(self.probe(&rest, &[probe]).await?.pop().unwrap_or_default())
    }
}

/// Numbers and codes that are almost the same mean something else.
fn typos_allowed(word: &Token) -> u8 {
    let is_spelled = word.word.chars().all(|c| !c.is_numeric() && has_spaced_script(c));
    MIN_LETTERS.iter().filter(|least| is_spelled && word.word.chars().count() >= **least).count() as u8
}

/// The scripts of East Asia begin here.
fn has_spaced_script(c: char) -> bool {
    c < '\u{2e80}'
}

fn begins(spelling: &str, word: &Token) -> bool {
    Token::new(spelling.into(), 0, 0..0).plain_word().starts_with(&*word.plain_word())
}

/// The replacements are in the order of the input.
fn respelled(input: &str, replacements: &[(&Range<usize>, &Word)]) -> String {
    let (mut text, mut done) = (String::new(), 0);
    for (span, word) in replacements {
        if let Some(between) = input.get(done..span.start) {
            text.extend([between, &word.spelling]);
            done = span.end;
        }
    }
    text + input.get(done..).unwrap_or_default()
}
