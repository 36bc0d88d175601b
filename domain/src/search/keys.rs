//! Reads what a visitor typed: words, "quoted phrases" and -negations.

use super::Token;
use crate::content::Error;

/// What an item's text must hold.
#[derive(Clone, Debug, PartialEq)]
pub enum Keys {
    /// These terms in one field, as far apart as their positions say. A word is a phrase of one.
    Phrase(Vec<Token>),
    /// With no keys in it, every item matches.
    All(Vec<Keys>),
    Any(Vec<Keys>),
    /// The first, unless the second.
    Without(Box<Keys>, Box<Keys>),
}

/// Whether an item needs every word, or just one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Conjunction {
    #[default]
    And,
    Or,
}

/// The input in parts, before any language has been applied to it.
pub(super) struct Typed<'a>(Vec<Part<'a>>);

struct Part<'a> {
    text: &'a str,
    quoted: bool,
    negated: bool,
}

const MAX_CHARS: usize = 1000;
const MAX_WORDS: usize = 100;
/// Phones and word processors curl the quotes that people type.
const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];

impl<'a> Typed<'a> {
    /// Only input that is too long is refused. An unclosed quote runs to the end.
    pub fn parse(input: &'a str) -> Result<Self, Error> {
        if input.chars().nth(MAX_CHARS).is_some() || super::analysis::tokenize(input).len() > MAX_WORDS {
            return Err(Error::TooLarge(format!("a search has at most {MAX_CHARS} characters and {MAX_WORDS} words")));
        }
        let mut parts = Vec::new();
        let mut rest = input.trim_start();
        while !rest.is_empty() {
            let (negated, unsigned) = rest.strip_prefix('-').map_or((false, rest), |unsigned| (true, unsigned));
            let inside = unsigned.strip_prefix(QUOTES);
            let word_end = || unsigned.find(|c: char| c.is_whitespace() || QUOTES.contains(&c));
            let (text, after) = match inside {
                Some(inside) => inside.split_once(QUOTES).unwrap_or((inside, "")),
                None => unsigned.split_at(word_end().unwrap_or(unsigned.len())),
            };
            parts.push(Part { text, quoted: inside.is_some(), negated });
            rest = after.trim_start();
        }
        Ok(Self(parts))
    }

    /// Input that asks for nothing matches everything. Input whose words are all dropped matches nothing.
    pub fn keys(&self, conjunction: Conjunction, analyze: impl Fn(&str) -> Vec<Token>) -> Keys {
        let (mut wanted, mut unwanted) = (Vec::new(), Vec::new());
        for part in &self.0 {
            match analyze(part.text) {
                tokens if tokens.is_empty() => {}
                tokens if part.negated => unwanted.push(Keys::Phrase(tokens)),
                tokens if part.quoted => wanted.push(Keys::Phrase(tokens)),
                tokens => wanted.extend(tokens.into_iter().map(|token| Keys::Phrase(vec![token]))),
            }
        }
        let keys = match conjunction {
            _ if self.0.iter().all(|part| part.negated) => Keys::All(Vec::new()),
            Conjunction::And if !wanted.is_empty() => Keys::All(wanted),
            _ => Keys::Any(wanted),
        };
        if unwanted.is_empty() { keys } else { Keys::Without(keys.into(), Keys::Any(unwanted).into()) }
    }
}

impl Keys {
    /// The phrases that count towards a match.
    pub fn wanted(&self) -> Vec<&[Token]> {
        match self {
            Self::Phrase(tokens) => vec![tokens],
            Self::All(keys) | Self::Any(keys) => keys.iter().flat_map(Self::wanted).collect(),
            Self::Without(keys, _) => keys.wanted(),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::search::analysis::tokenize;

    fn read(input: &str) -> String {
        fn show(keys: &Keys) -> String {
            let list = |keys: &[Keys]| keys.iter().map(show).collect::<Vec<_>>().join(", ");
            match keys {
                Keys::Phrase(tokens) => tokens.iter().map(|token| &*token.term).collect::<Vec<_>>().join(" "),
                Keys::All(keys) => format!("all({})", list(keys)),
                Keys::Any(keys) => format!("any({})", list(keys)),
                Keys::Without(keys, unwanted) => format!("{} without {}", show(keys), show(unwanted)),
            }
        }
        show(&Typed::parse(input).unwrap().keys(Conjunction::And, tokenize))
    }

    #[test]
    fn quotes_make_phrases_and_a_minus_negates() {
        assert_eq!(
            read(r#"stir-fry "pea soup" -ham -“red wine”"#),
            "all(stir, fry, pea soup) without any(ham, red wine)"
        );
        assert_eq!(read(r#"hot - "pea soup"#), "all(hot, pea soup)");
    }

    #[test]
    fn blank_input_matches_everything_and_wordless_input_nothing() {
        assert_eq!([read(" "), read("-ham"), read("🍲 *")], ["all()", "all() without any(ham)", "any()"]);
    }

    #[test]
    fn long_input_is_refused() {
        assert!(Typed::parse(&"a".repeat(1001)).is_err() && Typed::parse(&"a ".repeat(101)).is_err());
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn no_letter_of_any_input_is_lost(input in "(\\PC|[-\"“ a]){0,40}") {
            let letters = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).collect::<String>();
            let parts = Typed::parse(&input).unwrap().0;
            prop_assert_eq!(parts.iter().map(|part| letters(part.text)).collect::<String>(), letters(&input));
        }
    }
}
