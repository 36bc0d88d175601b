//! Turns tokens into statements.

mod expression;
mod tags;

use super::lexer::Token;
use super::syntax::{Kind, Statement};
use super::{MAX_DEPTH, TemplateError};

pub(super) fn parse(tokens: Vec<(Token, usize)>) -> Result<Vec<Statement>, TemplateError> {
    let mut parser = Parser { tokens, position: 0, depth: 0, escapes: true };
    parser
        .statements(&[])
        .map(|(statements, _)| statements)
        .map_err(|cause| TemplateError { line: parser.line(), cause })
}

struct Parser {
    tokens: Vec<(Token, usize)>,
    position: usize,
    depth: usize,
    /// False inside `autoescape false`.
    escapes: bool,
}

impl Parser {
    /// Reads up to and including the name of a tag in `until`, which it also gives; with none, to the end.
    fn statements(&mut self, until: &[&'static str]) -> Result<(Vec<Statement>, &'static str), String> {
        let mut statements = Vec::new();
        loop {
            let line = self.line();
            let kind = match (self.next(), until.last()) {
                (Token::Text(text), _) => Kind::Text(text),
                (Token::Symbol("{{"), _) => {
                    let value = self.expression()?;
                    self.expect("}}")?;
                    Kind::Print { value, escapes: self.escapes }
                }
                (Token::Symbol("{%"), _) => match until.iter().find(|name| self.eat(name)) {
                    Some(name) => return Ok((statements, name)),
                    None => self.nested(Self::tag)?,
                },
                (_, Some(closer)) => return Err(format!("the template ends before {{% {closer} %}}")),
                (_, None) => return Ok((statements, "")),
            };
            statements.push(Statement { line, kind });
        }
    }

    /// Whatever `read` adds to the depth ends with it.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, String>) -> Result<T, String> {
        let depth = self.depth;
        let read = self.descend().and_then(|()| read(self));
        self.depth = depth;
        read
    }

    fn descend(&mut self) -> Result<(), String> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(format!("tags and expressions nest over {MAX_DEPTH} deep")) } else { Ok(()) }
    }

    /// Items with commas between them, and perhaps after, up to `closer`.
    fn separated<T>(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            if !self.eat(",") {
                self.expect(closer)?;
                break;
            }
        }
        Ok(items)
    }

    fn line(&self) -> usize {
        self.tokens.get(self.position).or(self.tokens.last()).map_or(1, |(_, line)| *line)
    }

    fn peek(&self, ahead: usize) -> &Token {
        self.tokens.get(self.position + ahead).map_or(&Token::End, |(token, _)| token)
    }

    fn next(&mut self) -> Token {
        let token = self.peek(0).clone();
        self.position += 1;
        token
    }

    /// Whether these names or symbols, with spaces between them, come next.
    fn sees(&self, words: &str) -> bool {
        words.split(' ').enumerate().all(|(ahead, word)| self.is(ahead, word))
    }

    fn is(&self, ahead: usize, word: &str) -> bool {
        match self.peek(ahead) {
            Token::Name(name) => name == word,
            token => matches!(token, Token::Symbol(symbol) if *symbol == word),
        }
    }

    fn eat(&mut self, words: &str) -> bool {
        let is_next = self.sees(words);
        if is_next {
            self.position += words.split(' ').count();
        }
        is_next
    }

    fn expect(&mut self, word: &str) -> Result<(), String> {
        if self.eat(word) { Ok(()) } else { Err(self.expected(&format!("{word:?}"))) }
    }

    fn name(&mut self) -> Result<String, String> {
        let Token::Name(name) = self.peek(0).clone() else { return Err(self.expected("a name")) };
        self.position += 1;
        Ok(name)
    }

    fn expected(&self, what: &str) -> String {
        let found = match self.peek(0) {
            Token::Name(name) => format!("{name:?}"),
            Token::Symbol(symbol) => format!("{symbol:?}"),
            Token::Int(_) | Token::Float(_) => "a number".into(),
            Token::String(_) => "a string".into(),
            Token::Text(_) | Token::End => "the end of the tag".into(),
        };
        format!("expected {what}, found {found}")
    }
}
