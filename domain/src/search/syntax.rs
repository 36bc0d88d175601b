//! Reads what a visitor typed. Only input that is too long is refused: what cannot be an operator is left out.

use std::iter::Peekable;
use std::ops::Range;
use std::vec;

use serde::Deserialize;

use super::analysis::tokenize;
use super::{Conjunction, Keys, Token};
use crate::content::Error;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ParseMode {
    /// As `Terms`, with AND, OR, NOT and parentheses.
    #[default]
    Complex,
    /// Words, "quoted phrases" and -negations.
    Terms,
    /// The whole input is one phrase.
    Phrase,
}

/// The input as a tree, before any language has been applied to it.
pub(super) struct Typed<'a> {
    pub input: &'a str,
    root: Node,
}

#[derive(Debug)]
enum Node {
    Text {
        span: Range<usize>,
        is_quoted: bool,
    },
    Not(Box<Node>),
    /// A negation in it excludes from the whole group.
    Group(Conjunction, Vec<Node>),
    /// The sides of a written OR.
    Either(Vec<Node>),
}

#[derive(Clone, PartialEq)]
enum Symbol {
    Text { span: Range<usize>, is_quoted: bool },
    And,
    Or,
    Not,
    Open,
    Close,
}

struct Parser {
    symbols: Peekable<vec::IntoIter<Symbol>>,
    conjunction: Conjunction,
}

const MAX_CHARS: usize = 1000;
const MAX_WORDS: usize = 100;
const MAX_DEPTH: usize = 16;
/// Phones and word processors curl the quotes that people type.
const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];

impl<'a> Typed<'a> {
    pub fn parse(input: &'a str, mode: ParseMode, conjunction: Conjunction) -> Result<Self, Error> {
        check_length(input)?;
        let has_text = |symbols: &Vec<Symbol>| symbols.iter().any(|symbol| matches!(symbol, Symbol::Text { .. }));
        let symbols = match mode {
            _ if input.trim().is_empty() => Vec::new(),
            ParseMode::Phrase => vec![Symbol::Text { span: 0..input.len(), is_quoted: true }],
            ParseMode::Terms => scan(input, false),
            // With nothing to join, OR is a word.
            ParseMode::Complex => Some(scan(input, true)).filter(has_text).unwrap_or_else(|| scan(input, false)),
        };
        Ok(Self { input, root: Parser { symbols: symbols.into_iter().peekable(), conjunction }.either() })
    }

    /// Blank input matches everything, and input whose words are all dropped nothing. Spans are those in the input.
    pub fn keys(&self, analyze: &impl Fn(&str) -> Vec<Token>) -> Keys {
        if self.input.trim().is_empty() {
            return Keys::EVERYTHING;
        }
        self.node_keys(&self.root, analyze).unwrap_or(Keys::NOTHING)
    }

    /// The wanted word, outside quotes, at which the input stops.
    pub fn unfinished_word(&self) -> Option<Token> {
        let keys = self.keys(&tokenize);
        keys.words().pop().filter(|word| word.span.end == self.input.len()).cloned()
    }

    fn node_keys(&self, node: &Node, analyze: &impl Fn(&str) -> Vec<Token>) -> Option<Keys> {
        match node {
            Node::Text { .. } | Node::Not(_) => self.group_keys(Conjunction::And, std::slice::from_ref(node), analyze),
            Node::Group(conjunction, nodes) => self.group_keys(*conjunction, nodes, analyze),
            Node::Either(nodes) => {
                let sides: Vec<_> = nodes.iter().filter_map(|node| self.node_keys(node, analyze)).collect();
                (!sides.is_empty()).then_some(Keys::Any(sides))
            }
        }
    }

    fn group_keys(
        &self,
        conjunction: Conjunction,
        nodes: &[Node],
        analyze: &impl Fn(&str) -> Vec<Token>,
    ) -> Option<Keys> {
        let tokens = |span: &Range<usize>| {
            let shift =
                |token: Token| Token { span: token.span.start + span.start..token.span.end + span.start, ..token };
            analyze(&self.input[span.clone()]).into_iter().map(shift).collect::<Vec<_>>()
        };
        let phrase = |span| Some(tokens(span)).filter(|tokens| !tokens.is_empty()).map(Keys::Phrase);
        let (mut wanted, mut unwanted) = (Vec::new(), Vec::new());
        for node in nodes {
            match node {
                Node::Text { span, is_quoted: true } => wanted.extend(phrase(span)),
                Node::Text { span, .. } => wanted.extend(words(&tokens(span))),
                Node::Not(negated) => unwanted.extend(match &**negated {
                    Node::Text { span, .. } => phrase(span),
                    group => self.node_keys(group, analyze),
                }),
                group => wanted.extend(self.node_keys(group, analyze)),
            }
        }
        let keys = match wanted.is_empty() {
            false => conjunction.join(wanted),
            true if !unwanted.is_empty() && nodes.iter().all(|node| matches!(node, Node::Not(_))) => Keys::EVERYTHING,
            true => return None,
        };
        Some(if unwanted.is_empty() { keys } else { Keys::Without(keys.into(), Keys::Any(unwanted).into()) })
    }
}

pub(super) fn check_length(input: &str) -> Result<(), Error> {
    if input.chars().nth(MAX_CHARS).is_some() || words(&tokenize(input)).count() > MAX_WORDS {
        return Err(Error::TooLarge(format!("a search has at most {MAX_CHARS} characters and {MAX_WORDS} words")));
    }
    Ok(())
}

/// In a script without spaces, the tokens of one word touch.
fn words(tokens: &[Token]) -> impl Iterator<Item = Keys> {
    tokens.chunk_by(|one, next| next.span.start <= one.span.end).map(|run| match run {
        [word] => Keys::Word(word.clone()),
        _ => Keys::Phrase(run.to_vec()),
    })
}

/// An unclosed quote runs to the end. Parentheses that close nothing, or lie too deep, are left out.
fn scan(input: &str, has_operators: bool) -> Vec<Symbol> {
    let is_bracket = |c| has_operators && matches!(c, '(' | ')');
    let (mut symbols, mut depth, mut rest) = (Vec::new(), 0, input.trim_start());
    while let Some(first) = rest.chars().next() {
        let (start, after) = (input.len() - rest.len(), &rest[first.len_utf8()..]);
        rest = match first {
            '-' if after.starts_with(|c: char| !c.is_whitespace() && c != '-') => {
                symbols.push(Symbol::Not);
                after
            }
            '(' if has_operators => {
                depth += 1;
                symbols.extend((depth <= MAX_DEPTH).then_some(Symbol::Open));
                after
            }
            ')' if has_operators => {
                symbols.extend((1..=MAX_DEPTH).contains(&depth).then_some(Symbol::Close));
                depth = depth.saturating_sub(1);
                after
            }
            _ if QUOTES.contains(&first) => {
                let (text, after) = after.split_once(QUOTES).unwrap_or((after, ""));
                let start = start + first.len_utf8();
                symbols.push(Symbol::Text { span: start..start + text.len(), is_quoted: true });
                after
            }
            _ => {
                let end = rest.find(|c: char| c.is_whitespace() || QUOTES.contains(&c) || is_bracket(c));
                let (text, after) = rest.split_at(end.unwrap_or(rest.len()));
                symbols.push(match text {
                    "AND" if has_operators => Symbol::And,
                    "OR" if has_operators => Symbol::Or,
                    "NOT" if has_operators => Symbol::Not,
                    _ => Symbol::Text { span: start..start + text.len(), is_quoted: false },
                });
                after
            }
        }
        .trim_start();
    }
    symbols
}

/// NOT binds closest, then AND, then standing side by side, and then OR.
impl Parser {
    fn either(&mut self) -> Node {
        let mut sides = vec![self.side_by_side()];
        while self.takes(&Symbol::Or) {
            sides.push(self.side_by_side());
        }
        match <[_; 1]>::try_from(sides) {
            Ok([only]) => only,
            Err(sides) => Node::Either(sides),
        }
    }

    fn side_by_side(&mut self) -> Node {
        let mut nodes = Vec::new();
        while self.symbols.peek().is_some_and(|next| !matches!(next, Symbol::Or | Symbol::Close)) {
            let mut joined = Vec::from_iter(self.operand());
            while self.takes(&Symbol::And) {
                joined.extend(self.operand());
            }
            match joined.len() > 1 && self.conjunction == Conjunction::Or {
                true => nodes.push(Node::Group(Conjunction::And, joined)),
                false => nodes.extend(joined),
            }
        }
        Node::Group(self.conjunction, nodes)
    }

    fn operand(&mut self) -> Option<Node> {
        let mut is_negated = false;
        while self.takes(&Symbol::Not) {
            is_negated = !is_negated;
        }
        let node = match self.symbols.next_if(|next| matches!(next, Symbol::Text { .. } | Symbol::Open))? {
            Symbol::Text { span, is_quoted } => Node::Text { span, is_quoted },
            _ => {
                let inside = self.either();
                self.takes(&Symbol::Close);
                inside
            }
        };
        Some(if is_negated { Node::Not(node.into()) } else { node })
    }

    fn takes(&mut self, symbol: &Symbol) -> bool {
        self.symbols.next_if_eq(symbol).is_some()
    }
}

#[cfg(test)]
mod tests;
