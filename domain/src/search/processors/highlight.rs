//! Gives each hit an excerpt in which the matching words stand out.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::Range;

use html_escape::encode_quoted_attribute as escape;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::Name;
use crate::plugin::Plugin;
use crate::search::{Keys, Processor, Text, Token};

pub const PLUGIN: Plugin<dyn Processor> =
    Plugin::new::<Highlight>("highlight", "Highlight").with(|| json!({ "stages": { "postprocess_query": 0 } }));

/// Gives each hit an excerpt in which the matching words stand out.
#[derive(Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Highlight {
    /// The HTML in front of a match.
    prefix: String,
    /// The HTML behind a match.
    suffix: String,
    /// Whether hits have an excerpt.
    excerpt: bool,
    /// The most characters of text in an excerpt.
    excerpt_length: u16,
    /// Whether a hit with nothing to highlight gets the beginning of its longest text.
    excerpt_always: bool,
    /// Whether hits have highlights. `server` means the same as `always`.
    highlight: When,
    /// Whether a word that merely contains a wanted word is marked too.
    highlight_partial: bool,
    /// The text fields that nothing is taken from.
    exclude_fields: Vec<Name>,
}

#[derive(PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum When {
    Always,
    Server,
    Never,
}

/// A stretch of a text, with the matches in it.
struct Passage<'a> {
    text: &'a str,
    span: Range<usize>,
    matches: Vec<&'a Token>,
}

/// How many of a text's matches are tried as the first of the excerpt.
const MAX_CANDIDATES: usize = 64;

impl Default for Highlight {
    fn default() -> Self {
        Self {
            prefix: "<strong>".into(),
            suffix: "</strong>".into(),
            excerpt: true,
            excerpt_length: 256,
            excerpt_always: false,
            highlight: When::Always,
            highlight_partial: false,
            exclude_fields: Vec::new(),
        }
    }
}

impl Processor for Highlight {
    fn named_fields(&self) -> &[Name] {
        &self.exclude_fields
    }

    fn highlight(&self, text: &Text, keys: &Keys) -> Option<String> {
        let is_wanted = self.highlight != When::Never && !self.exclude_fields.contains(&text.field);
        let matches = is_wanted.then(|| self.matches(text, &keys.wanted())).filter(|matches| !matches.is_empty())?;
        Some(self.html(&Passage { text: &text.plain, span: 0..text.plain.len(), matches }))
    }

    /// The passage with the most different matches, from the longest text that has such a passage.
    fn excerpt(&self, texts: &[Text], keys: &Keys) -> Option<String> {
        let phrases = keys.wanted();
        let texts = texts.iter().filter(|text| self.excerpt && !self.exclude_fields.contains(&text.field));
        let best = texts.flat_map(|text| self.passages(text, &phrases)).min_by_key(|passage| {
            let terms: HashSet<_> = passage.matches.iter().map(|token| &token.term).collect();
            Reverse((terms.len(), passage.text.len()))
        });
        best.map(|passage| self.html(&passage))
    }
}

impl Highlight {
    fn matches<'a>(&self, text: &'a Text, phrases: &[&[Token]]) -> Vec<&'a Token> {
        let mut matches: Vec<_> = phrases.iter().flat_map(|phrase| occurrences(phrase, &text.tokens)).collect();
        if self.highlight_partial {
            let is_in = |token: &Token, phrase: &[Token]| matches!(phrase, [word] if token.word.contains(&*word.word));
            matches.extend(text.tokens.iter().filter(|token| phrases.iter().any(|phrase| is_in(token, phrase))));
        }
        matches.sort_by_key(|token| (token.span.start, Reverse(token.span.end)));
        matches.dedup_by_key(|token| token.span.start);
        matches
    }

    fn passages<'a>(&self, text: &'a Text, phrases: &[&[Token]]) -> Vec<Passage<'a>> {
        let matches = self.matches(text, phrases);
        let anchors = matches.iter().take(MAX_CANDIDATES).map(|token| token.span.clone());
        let passages = anchors.chain(self.excerpt_always.then_some(0..0)).map(|anchor| {
            let span = around(&text.plain, anchor, self.excerpt_length.into());
            let onward = &matches[matches.partition_point(|token| token.span.start < span.start)..];
            let matches = onward.iter().take_while(|token| token.span.end <= span.end).copied().collect();
            Passage { text: &text.plain, span, matches }
        });
        passages.collect()
    }

    fn html(&self, Passage { text, span, matches }: &Passage) -> String {
        let mut html = String::from(if span.start > 0 { "… " } else { "" });
        let mut done = span.start;
        // In a script without spaces, the tokens of one word touch or overlap.
        for run in matches.chunk_by(|one, next| next.span.start <= one.span.end) {
            let marked = run[0].span.start..run.iter().map(|token| token.span.end).max().unwrap_or_default();
            let Some((before, word)) = text.get(done..marked.start).zip(text.get(marked.clone())) else { continue };
            html.extend([&*escape(before), &self.prefix, &escape(word), &self.suffix]);
            done = marked.end;
        }
        html + &escape(&text[done..span.end]) + if span.end < text.len() { " …" } else { "" }
    }
}

/// The tokens of every occurrence of a phrase.
fn occurrences<'a>(phrase: &[Token], tokens: &'a [Token]) -> Vec<&'a Token> {
    let Some(first) = phrase.first() else { return Vec::new() };
    let starts = tokens.iter().enumerate().filter(|(_, token)| token.term == first.term);
    let whole = starts.filter_map(|(place, start)| {
        let found = phrase.iter().map(|word| {
            let position = start.position + word.position.saturating_sub(first.position);
            let mut near = tokens[place..].iter().take_while(|token| token.position <= position);
            near.find(|token| token.position == position && token.term == word.term)
        });
        found.collect::<Option<Vec<_>>>()
    });
    whole.flatten().collect()
}

/// At most `length` characters that begin a little before `anchor`, cut at spaces where there are any.
fn around(text: &str, anchor: Range<usize>, length: usize) -> Range<usize> {
    let (Some(before), Some(_)) = (text.get(..anchor.start), text.get(anchor.clone())) else { return 0..0 };
    let following = text[anchor.start..].chars().take(length).count();
    let lead = (length / 4).max(length - following);
    let start = match before.char_indices().nth_back(lead) {
        Some((cut, _)) => before[cut..].find(' ').map_or(anchor.start, |space| cut + space + 1),
        None => 0,
    };
    let Some((cut, _)) = text[start..].char_indices().nth(length) else { return start..text.len() };
    let space = text[..start + cut].rfind(' ').filter(|space| *space >= anchor.end);
    start..space.unwrap_or(start + cut)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::search::analysis::tokenize;
    use crate::search::syntax::Typed;
    use crate::search::{Conjunction, ParseMode};

    fn excerpt(text: &str, typed: &str, excerpt_length: u16) -> Option<String> {
        let text = Text { field: "body".into(), plain: text.into(), tokens: tokenize(text) };
        let keys = Typed::parse(typed, ParseMode::Terms, Conjunction::Or).unwrap().keys(&tokenize);
        let highlight = Highlight { prefix: "[".into(), suffix: "]".into(), excerpt_length, ..Highlight::default() };
        highlight.excerpt(&[text], &keys)
    }

    #[test]
    fn the_passage_with_most_of_the_words_is_shown() {
        let text = "Soup comes first, and much later there is a pea soup with some bread to go with it";
        assert_eq!(excerpt(text, "pea soup", 24).unwrap(), "… is a [pea] [soup] with some …");
    }

    #[test]
    fn only_what_matched_is_highlighted() {
        assert_eq!(excerpt("pea, ham, pea soup", r#""pea soup" -ham"#, 99).unwrap(), "pea, ham, [pea] [soup]");
        assert_eq!(excerpt("bread", "soup", 99), None);
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn no_text_becomes_markup(text in "(\\PC|[<>\" ]| a ){0,40} a", length in 0..60_u16) {
            let html = excerpt(&text, "a", length).unwrap_or_default();
            prop_assert!(!html.contains(['<', '>', '"']), "{}", html);
        }
    }
}
