//! Carries the domain's tokens through a document, as text. Tantivy's own way writes each as JSON and parses it again.

use quoin_domain::search::Token;
use tantivy::tokenizer::{self, TokenStream, Tokenizer};

/// The name that [`Unpacker`] has in an index.
pub const TOKENIZER: &str = "packed";

/// Each token is its position, the length of its term, and the term. A number is bytes of seven bits, highest first.
pub fn pack<'a>(tokens: impl Iterator<Item = &'a Token>) -> String {
    let mut packed = String::new();
    for Token { position, term, .. } in tokens {
        for number in [*position as usize, term.len()] {
            packed.extend((0..DIGITS).rev().map(|place| char::from((number as u64 >> (7 * place)) as u8 & 0x7f)));
        }
        packed.push_str(term);
    }
    packed
}

const DIGITS: usize = 5;

#[derive(Clone, Default)]
pub struct Unpacker(tokenizer::Token);

pub struct Unpacking<'a> {
    rest: &'a str,
    token: &'a mut tokenizer::Token,
}

impl Tokenizer for Unpacker {
    type TokenStream<'a> = Unpacking<'a>;

    fn token_stream<'a>(&'a mut self, rest: &'a str) -> Unpacking<'a> {
        Unpacking { rest, token: &mut self.0 }
    }
}

impl<'a> Unpacking<'a> {
    fn take(&mut self, length: usize) -> Option<&'a str> {
        let taken;
        (taken, self.rest) = self.rest.split_at_checked(length)?;
        Some(taken)
    }

    fn number(&mut self) -> Option<usize> {
        Some(self.take(DIGITS)?.bytes().fold(0, |number, digit| number << 7 | usize::from(digit)))
    }

    fn read(&mut self) -> Option<()> {
        self.token.position = self.number()?;
        let term = self.number().and_then(|length| self.take(length))?;
        term.clone_into(&mut self.token.text);
        Some(())
    }
}

impl TokenStream for Unpacking<'_> {
    fn advance(&mut self) -> bool {
        self.read().is_some()
    }

    fn token(&self) -> &tokenizer::Token {
        self.token
    }

    fn token_mut(&mut self) -> &mut tokenizer::Token {
        self.token
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_tokens_come_back(given in prop::collection::vec((any::<u32>(), "(?s).{0,200}"), 0..8)) {
            let tokens = Vec::from_iter(given.iter().map(|(position, term)| Token::new(term.into(), *position, 0..0)));
            let (packed, mut found) = (pack(tokens.iter()), Vec::new());
            let mut keep = |token: &tokenizer::Token| found.push((token.position as u32, token.text.clone()));
            Unpacker::default().token_stream(&packed).process(&mut keep);
            prop_assert_eq!(found, given);
        }
    }
}
