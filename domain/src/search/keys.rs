//! What an item's text must hold to be a hit.

use super::Token;

#[derive(Clone, Debug, PartialEq)]
pub enum Keys {
    /// A word as it was typed, without quotes. It may yet be corrected or completed.
    Word(Token),
    /// These terms in one field, as far apart as their positions say.
    Phrase(Vec<Token>),
    /// Any of these phrases. They score as if they were one, so that a rare spelling gains nothing by being rare.
    Alike(Vec<Vec<Token>>),
    /// With no keys in it, every item matches, and scores 1.
    All(Vec<Keys>),
    Any(Vec<Keys>),
    /// The first, unless the second.
    Without(Box<Keys>, Box<Keys>),
    /// The first. Items that also match the second score above all that do not.
    Preferring(Box<Keys>, Box<Keys>),
}

/// Whether an item needs every word, or just one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Conjunction {
    #[default]
    And,
    Or,
}

impl Keys {
    pub const EVERYTHING: Self = Self::All(Vec::new());
    pub const NOTHING: Self = Self::Any(Vec::new());

    /// The phrases that count towards a match.
    pub fn wanted(&self) -> Vec<&[Token]> {
        match self {
            Self::Word(token) => vec![std::slice::from_ref(token)],
            Self::Phrase(tokens) => vec![tokens],
            Self::Alike(phrases) => phrases.iter().map(Vec::as_slice).collect(),
            Self::All(keys) | Self::Any(keys) => keys.iter().flat_map(Self::wanted).collect(),
            Self::Without(keys, _) | Self::Preferring(keys, _) => keys.wanted(),
        }
    }

    /// The wanted words that are still as they were typed.
    pub(super) fn words(&self) -> Vec<&Token> {
        match self {
            Self::Word(token) => vec![token],
            Self::Phrase(_) | Self::Alike(_) => Vec::new(),
            Self::All(keys) | Self::Any(keys) => keys.iter().flat_map(Self::words).collect(),
            Self::Without(keys, _) | Self::Preferring(keys, _) => keys.words(),
        }
    }

    /// Puts other keys in the place of those [words](Self::words) for which `replacement` gives any.
    pub(super) fn replace_words(&mut self, replacement: &impl Fn(&Token) -> Option<Self>) {
        match self {
            Self::Word(token) => {
                if let Some(keys) = replacement(token) {
                    *self = keys;
                }
            }
            Self::Phrase(_) | Self::Alike(_) => {}
            Self::All(keys) | Self::Any(keys) => keys.iter_mut().for_each(|keys| keys.replace_words(replacement)),
            Self::Without(keys, _) | Self::Preferring(keys, _) => keys.replace_words(replacement),
        }
    }
}

impl Conjunction {
    pub(super) fn join(self, keys: Vec<Keys>) -> Keys {
        match self {
            Self::And => Keys::All(keys),
            Self::Or => Keys::Any(keys),
        }
    }
}

#[cfg(test)]
impl std::fmt::Display for Keys {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let terms = |tokens: &Vec<Token>| tokens.iter().map(|token| &*token.term).collect::<Vec<_>>().join(" ");
        let list = |keys: &[Self]| keys.iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Self::Word(token) => write!(f, "{}", token.term),
            Self::Phrase(tokens) => write!(f, "'{}'", terms(tokens)),
            Self::Alike(phrases) => write!(f, "{}", phrases.iter().map(terms).collect::<Vec<_>>().join("|")),
            Self::All(keys) => write!(f, "all({})", list(keys)),
            Self::Any(keys) => write!(f, "any({})", list(keys)),
            Self::Without(keys, unwanted) => write!(f, "{keys} without {unwanted}"),
            Self::Preferring(keys, preferred) => write!(f, "{keys} preferring {preferred}"),
        }
    }
}
