//! Turns text into words, the same way for every backend.

use std::ops::Range;

use smol_str::{SmolStr, SmolStrBuilder, StrExt};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use crate::config::Name;

/// A word as it is indexed or searched for.
#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub term: SmolStr,
    /// As it was written, in lower case. Corrections and completions are made of these.
    pub word: SmolStr,
    /// How many occurrences it counts as: 1, unless markup says otherwise. It is above 0.
    pub weight: f32,
    /// Counts words. A dropped word leaves a gap, and spellings of one word share a position.
    pub position: u32,
    /// The bytes of the text that it stands for.
    pub span: Range<usize>,
}

impl Token {
    pub fn new(word: SmolStr, position: u32, span: Range<usize>) -> Self {
        Self { term: word.clone(), word, weight: 1.0, position, span }
    }

    /// The word without its accents.
    pub fn plain_word(&self) -> SmolStr {
        fold(&self.word)
    }
}

/// One value of a text field, after the processors.
pub struct Text {
    pub field: Name,
    pub plain: String,
    pub tokens: Vec<Token>,
}

/// Where words end.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Division {
    /// At white space alone, and not at Unicode's word boundaries.
    pub only_at_spaces: bool,
    /// A run of a script without spaces is one word, and not one for each character.
    pub whole_runs: bool,
}

/// A longer word is known by its beginning.
pub(super) const MAX_WORD_CHARS: usize = 64;

/// The words of a text in lower case. They keep their accents, which stop word lists and stemmers need.
pub(super) fn tokenize(text: &str) -> Vec<Token> {
    Division::default().words(text)
}

impl Division {
    pub fn words(self, text: &str) -> Vec<Token> {
        let mut words = Words { text, division: self, tokens: Vec::with_capacity(text.len() / 6), run_end: None };
        if self.only_at_spaces {
            text.split_whitespace().for_each(|word| words.add(word));
            return words.tokens;
        }
        for word in text.unicode_words() {
            // Unicode keeps both "3.14" and "example.org" whole.
            let is_number = word.starts_with(|c: char| c.is_ascii_digit());
            word.split(|c| !is_number && matches!(c, '.' | ':' | '_' | ',')).for_each(|part| words.add(part));
        }
        words.tokens
    }
}

/// Collects tokens from slices of a text.
struct Words<'a> {
    text: &'a str,
    division: Division,
    tokens: Vec<Token>,
    /// Where the last token ends, if it is in a script without spaces.
    run_end: Option<usize>,
}

impl Words<'_> {
    fn add(&mut self, word: &str) {
        let offset = word.as_ptr().addr() - self.text.as_ptr().addr();
        let mut done = offset;
        if !word.is_ascii() && word.contains(is_unspaced) {
            for (start, character) in word.grapheme_indices(true).filter(|(_, each)| each.starts_with(is_unspaced)) {
                self.push(done..offset + start, false);
                done = offset + start + character.len();
                self.push(offset + start..done, true);
            }
        }
        self.push(done..offset + word.len(), false);
    }

    fn push(&mut self, span: Range<usize>, unspaced: bool) {
        if span.is_empty() {
            return;
        }
        let run_end = std::mem::replace(&mut self.run_end, unspaced.then_some(span.end)).filter(|_| unspaced);
        let word = lower(&self.text[span.clone()]);
        match self.tokens.last_mut() {
            Some(last) if self.division.whole_runs && run_end == Some(span.start) => {
                let run = last.word.chars().chain(word.chars()).take(MAX_WORD_CHARS).collect();
                *last = Token::new(run, last.position, last.span.start..span.end);
            }
            last => {
                // A word is found as a phrase of its characters, which must not reach from one run into the next.
                let gap = u32::from(run_end.is_some_and(|end| end < span.start));
                let position = last.map_or(0, |last| last.position + 1 + gap);
                self.tokens.push(Token::new(word, position, span));
            }
        }
    }
}

/// Whether spaces do not show where its script's words end: Chinese, Japanese, Korean, Thai, Lao, Burmese and Khmer.
pub(super) fn is_unspaced(c: char) -> bool {
    matches!(c,
        '\u{e01}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1100}'..='\u{11ff}' | '\u{1780}'..='\u{17ff}'
        | '\u{3005}'..='\u{3007}' | '\u{3041}'..='\u{31ff}' | '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7ff}'
        | '\u{f900}'..='\u{faff}' | '\u{ff66}'..='\u{ffdc}' | '\u{20000}'..='\u{3ffff}')
}

pub(super) fn lower(word: &str) -> SmolStr {
    if word.is_ascii() {
        return word[..word.len().min(MAX_WORD_CHARS)].to_ascii_lowercase_smolstr();
    }
    let visible = word.nfkc().filter(|c| !is_invisible(*c)).map(|c| match c {
        '’' => '\'',
        'İ' => 'i',
        _ => c,
    });
    visible.flat_map(char::to_lowercase).take(MAX_WORD_CHARS).collect()
}

/// Soft hyphens, joiners, marks of direction and variation selectors.
fn is_invisible(c: char) -> bool {
    matches!(c,
        '\u{ad}' | '\u{200c}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}')
}

/// Accents, the vowel marks of Hebrew and Arabic, and Arabic's stretching stroke.
fn is_accent(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5c7}' | '\u{640}' | '\u{64b}'..='\u{65f}')
}

pub(super) fn fold(term: &SmolStr) -> SmolStr {
    if term.is_ascii() {
        return term.clone();
    }
    let mut folded = SmolStrBuilder::new();
    for c in term.nfd().filter(|c| !is_accent(*c)).nfc() {
        match c {
            // Latin letters such as ß, ø and ł, whose marks Unicode does not take apart.
            '\u{df}'..='\u{24f}' if let Some(ascii) = deunicode::deunicode_char(c) => folded.push_str(ascii),
            'ς' => folded.push('σ'),
            _ => folded.push(c),
        }
    }
    folded.finish()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn terms(text: &str) -> String {
        tokenize(text).iter().map(Token::plain_word).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn case_accents_and_compatibility_forms_are_folded() {
        assert_eq!(
            terms("CRÈME Bru\u{302}lée Straße Łódź ﬁn ＡＢＣ ΟΔΌΣ οδός"),
            "creme brulee strasse lodz fin abc οδοσ οδοσ"
        );
    }

    #[test]
    fn punctuation_divides_words_but_not_numbers() {
        assert_eq!(terms("e-mail example.org, it’s 3.14 🍲 so\u{ad}up"), "e mail example org it's 3.14 soup");
    }

    #[test]
    fn vowel_marks_are_folded() {
        assert_eq!(terms("שָׁלוֹם كِتَاب"), "שלום كتاب");
    }

    #[test]
    fn scripts_without_spaces_give_a_token_for_each_character_and_a_gap_between_runs() {
        let tokens = tokenize("東京、ｶﾞス TV를 ข้าว");
        let placed: Vec<_> = tokens.iter().map(|token| format!("{}{}", token.term, token.position)).collect();
        assert_eq!(placed.join(" "), "東0 京1 ガ3 ス4 tv5 를6 ข้8 า9 ว10");
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn spans_are_ordered_slices_of_the_text(text in "(\\PC|[a._: 汤ス를]){0,40}") {
            let mut end = 0;
            for token in tokenize(&text) {
                prop_assert!(token.span.start >= end);
                prop_assert_eq!(lower(&text[token.span.clone()]), token.term);
                end = token.span.end;
            }
        }
    }
}
