//! Turns text into words, the same way for every backend.

use std::ops::Range;

use smol_str::{SmolStr, StrExt};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use crate::config::Name;

/// A word as it is indexed or searched for.
#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub term: SmolStr,
    /// As it was written, in lower case. Corrections and completions are made of these.
    pub word: SmolStr,
    /// How many occurrences it counts as: 1, or more where the text stresses it.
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

/// A longer word is known by its beginning.
const MAX_WORD_CHARS: usize = 64;

/// The words of a text in lower case. They keep their accents, which stop word lists and stemmers need.
pub(super) fn tokenize(text: &str) -> Vec<Token> {
    let words = text.unicode_word_indices().flat_map(|(start, word)| {
        // Unicode keeps both "3.14" and "example.org" whole.
        let is_number = word.starts_with(|c: char| c.is_ascii_digit());
        word.split(move |c| !is_number && matches!(c, '.' | ':' | '_' | ',')).scan(start, |next, part| {
            let span = *next..*next + part.len();
            *next = span.end + 1;
            Some((part, span))
        })
    });
    let words = words.filter(|(word, _)| !word.is_empty()).zip(0..);
    words.map(|((word, span), position)| Token::new(lower(word), position, span)).collect()
}

pub(super) fn lower(word: &str) -> SmolStr {
    if word.is_ascii() {
        return word[..word.len().min(MAX_WORD_CHARS)].to_ascii_lowercase_smolstr();
    }
    let visible = word.nfkc().filter(|c| !matches!(c, '\u{ad}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}'));
    visible.flat_map(char::to_lowercase).map(|c| if c == '’' { '\'' } else { c }).take(MAX_WORD_CHARS).collect()
}

/// Adds to each accented word its spelling without accents, as the two can have different stems.
pub(super) fn with_plain_spellings(tokens: Vec<Token>) -> Vec<Token> {
    let spellings = tokens.into_iter().flat_map(|token| {
        let plain = Some(fold(&token.term)).filter(|plain| *plain != token.term);
        let plain = plain.map(|term| Token { term, ..token.clone() });
        std::iter::once(token).chain(plain)
    });
    spellings.collect()
}

/// The last step of analysis.
pub(super) fn fold_accents(tokens: &mut Vec<Token>) {
    for token in tokens.iter_mut() {
        token.term = fold(&token.term);
    }
    tokens.retain(|token| !token.term.is_empty());
    tokens.dedup();
}

fn fold(term: &SmolStr) -> SmolStr {
    if term.is_ascii() {
        return term.clone();
    }
    let mut folded = String::new();
    for c in term.nfd().filter(|c| !('\u{300}'..='\u{36f}').contains(c)).nfc() {
        match c {
            // Latin letters such as ß, ø and ł, whose marks Unicode does not take apart.
            '\u{df}'..='\u{24f}' if let Some(ascii) = deunicode::deunicode_char(c) => folded.push_str(ascii),
            'ς' => folded.push('σ'),
            _ => folded.push(c),
        }
    }
    folded.into()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn terms(text: &str) -> String {
        let mut tokens = with_plain_spellings(tokenize(text));
        fold_accents(&mut tokens);
        tokens.iter().map(|token| token.term.as_str()).collect::<Vec<_>>().join(" ")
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

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn spans_are_ordered_slices_of_the_text(text in "(\\PC|[a._: ]){0,40}") {
            let mut end = 0;
            for token in tokenize(&text) {
                prop_assert!(token.span.start >= end);
                prop_assert_eq!(lower(&text[token.span.clone()]), token.term);
                end = token.span.end;
            }
        }
    }
}
