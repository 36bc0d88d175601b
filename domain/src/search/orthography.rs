//! What a language's spelling adds to a word: elided articles, endings behind an apostrophe, and Turkish capitals.

use std::ops::Range;

use super::Token;
use super::analysis::lower;
use crate::language::Langcode;

const APOSTROPHES: [char; 2] = ['\'', '’'];
const FRENCH: &[&str] = &["c", "d", "j", "l", "m", "n", "s", "t", "qu", "jusqu", "lorsqu", "puisqu", "quoiqu"];
const ITALIAN: &[&str] = &[
    "c", "d", "l", "m", "s", "t", "v", "gl", "un", "all", "coll", "dall", "dell", "nell", "sull", "agl", "dagl",
    "degl", "negl", "sugl", "quell", "quest",
];
const CATALAN: &[&str] = &["d", "l", "m", "n", "s", "t"];

pub(super) fn apply(words: &mut [Token], text: &str, language: &Langcode) {
    let language = language.primary();
    let is_turkic = matches!(language, "tr" | "az");
    for word in words {
        let written = &text[word.span.clone()];
        let core = if word.term.contains('\'') { core(written, language) } else { None };
        let core = core.filter(|core| !core.is_empty());
        if core.is_some() || (is_turkic && written.contains('I')) {
            let core = core.unwrap_or(0..written.len());
            let span = word.span.start + core.start..word.span.start + core.end;
            let written = &written[core];
            let lowered = if is_turkic { lower(&written.replace('I', "ı")) } else { lower(written) };
            *word = Token::new(lowered, word.position, span);
        }
    }
}

/// The part of a word with an apostrophe that someone would search for, if that is not all of it.
fn core(word: &str, language: &str) -> Option<Range<usize>> {
    let after = |elided: &[&str]| {
        let (before, rest) = word.split_once(APOSTROPHES)?;
        elided.iter().any(|known| known.eq_ignore_ascii_case(before)).then_some(word.len() - rest.len()..word.len())
    };
    match language {
        "en" => word.strip_suffix(['s', 'S'])?.strip_suffix(APOSTROPHES).map(|owner| 0..owner.len()),
        "tr" | "az" => word.find(APOSTROPHES).map(|end| 0..end),
        "fr" => after(FRENCH),
        "it" => after(ITALIAN),
        "ca" => after(CATALAN),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::search::Draft;

    fn words(text: &str, language: &str) -> String {
        let words = Draft::new(text).words(&language.parse().unwrap());
        words.iter().map(|token| token.word.as_str()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn elided_words_and_endings_are_cut_off_in_their_own_language() {
        assert_eq!(words("L’été jusqu'à aujourd'hui", "fr-ca"), "été à aujourd'hui");
        assert_eq!(words("dell'arte un'amica", "it"), "arte amica");
        assert_eq!(words("JOHN’S o'clock l'été", "en"), "john o'clock l'été");
    }

    #[test]
    fn turkish_keeps_its_two_letters_i_apart() {
        assert_eq!(words("IŞIK İstanbul'da", "tr"), "ışık istanbul");
        assert_eq!(words("IRIS İstanbul", "en"), "iris istanbul");
    }
}
