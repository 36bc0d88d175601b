//! Cuts a template into text and the tokens inside its tags.

use super::{MAX_DEPTH, TemplateError};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Text(String),
    Name(String),
    Int(i64),
    Float(f64),
    String(String),
    /// Punctuation, an operator, or a delimiter such as `{{`, `%}` or `#{`.
    Symbol(&'static str),
    End,
}

/// Longer symbols come before those that they start with.
#[rustfmt::skip]
const SYMBOLS: &[&str] = &[
    "<=>", "===", "!==", "...", "==", "!=", "<=", ">=", "=>", "..", "//", "**", "??", "<", ">", "+", "-", "~", "*", "/",
    "%", "=", "(", ")", "[", "]", "{", "}", "?", ":", ".", ",", "|",
];
const SPACES: [char; 4] = [' ', '\t', '\0', '\x0b'];
pub(super) const WHITESPACE: [char; 6] = [' ', '\t', '\0', '\x0b', '\n', '\r'];

/// Each token with its line.
pub(super) fn tokenize(source: &str) -> Result<Vec<(Token, usize)>, TemplateError> {
    let source = source.replace("\r\n", "\n").replace('\r', "\n");
    let mut lexer = Lexer { rest: &source, line: 1, tokens: Vec::new() };
    match lexer.template() {
        Ok(()) => Ok(lexer.tokens),
        Err(cause) => Err(TemplateError { line: lexer.line, cause }),
    }
}

struct Lexer<'a> {
    rest: &'a str,
    line: usize,
    tokens: Vec<(Token, usize)>,
}

impl<'a> Lexer<'a> {
    fn template(&mut self) -> Result<(), String> {
        loop {
            let opens = |at: &usize| matches!(self.rest.as_bytes().get(at + 1), Some(b'{' | b'%' | b'#'));
            let Some(start) = self.rest.match_indices('{').map(|(at, _)| at).find(opens) else { break };
            match self.text_and_opener(start) {
                "{{" => self.code("{{", "}}", 0)?,
                "{#" => self.comment()?,
                _ if self.lone_tag("verbatim") => self.verbatim()?,
                _ => self.code("{%", "%}", 0)?,
            }
        }
        self.push(Token::Text(self.rest.into()));
        self.push(Token::End);
        Ok(())
    }

    /// Reads the text before the tag that opens at `start`, and gives the tag's opener.
    fn text_and_opener(&mut self, start: usize) -> &'a str {
        let (text, opener) = (self.take(start), self.take(2));
        let text = match () {
            () if self.eat("-") => text.trim_end_matches(WHITESPACE),
            () if self.eat("~") => text.trim_end_matches(SPACES),
            () => text,
        };
        self.push(Token::Text(text.into()));
        opener
    }

    fn comment(&mut self) -> Result<(), String> {
        let end = self.rest.find("#}").ok_or("this comment is never closed")?;
        self.take(end - usize::from(self.rest[..end].ends_with(['-', '~'])));
        self.close("#}");
        Ok(())
    }

    /// Reads the rest of a tag that holds only `name`, if this is one.
    fn lone_tag(&mut self, name: &str) -> bool {
        let Some(after) = self.rest.trim_start().strip_prefix(name).map(str::trim_start) else { return false };
        if !after.strip_prefix(['-', '~']).unwrap_or(after).starts_with("%}") {
            return false;
        }
        self.take(self.rest.len() - after.len());
        self.eat("%}") || self.close("%}")
    }

    fn verbatim(&mut self) -> Result<(), String> {
        let is_end =
            |at: &usize| self.rest[at + 2..].trim_start_matches(['-', '~']).trim_start().starts_with("endverbatim");
        let end = self.rest.match_indices("{%").map(|(at, _)| at).find(is_end);
        let is_closed = end.is_some_and(|end| {
            self.text_and_opener(end);
            self.lone_tag("endverbatim")
        });
        if is_closed { Ok(()) } else { Err("\"verbatim\" is never closed".into()) }
    }

    /// Reads a closer, if it is next, and the whitespace that it swallows.
    fn close(&mut self, closer: &str) -> bool {
        let trims = self.rest.strip_prefix(['-', '~']).filter(|_| closer != "}");
        let Some(after) = trims.unwrap_or(self.rest).strip_prefix(closer) else { return false };
        let after = match trims {
            Some(_) if self.rest.starts_with('-') => after.trim_start_matches(WHITESPACE),
            Some(_) => after.trim_start_matches(SPACES),
            None if matches!(closer, "%}" | "#}") => after.strip_prefix('\n').unwrap_or(after),
            None => after,
        };
        self.take(self.rest.len() - after.len());
        true
    }

    fn code(&mut self, opener: &'static str, closer: &'static str, depth: usize) -> Result<(), String> {
        if depth == MAX_DEPTH {
            return Err(format!("strings nest over {MAX_DEPTH} deep"));
        }
        let (line, mut braces) = (self.line, 0_usize);
        self.push(Token::Symbol(opener));
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if braces == 0 && self.close(closer) {
                self.push(Token::Symbol(closer));
                return Ok(());
            }
            match self.rest.chars().next() {
                None => {
                    self.line = line;
                    return Err(format!("\"{opener}\" is never closed"));
                }
                Some('#') => _ = self.take(self.rest.find('\n').unwrap_or(self.rest.len())),
                Some(quote @ ('"' | '\'')) => self.string(quote, depth)?,
                Some('0'..='9') => self.number(),
                Some(first) if is_in_name(first) => self.name(),
                Some(other) => {
                    let symbol = SYMBOLS.iter().find(|symbol| self.eat(symbol));
                    self.push(Token::Symbol(symbol.ok_or_else(|| format!("unexpected character {other:?}"))?));
                    braces = (braces + usize::from(other == '{')).saturating_sub(usize::from(other == '}'));
                }
            }
        }
    }

    fn name(&mut self) {
        let word = |text: &str| text.find(|c| !is_in_name(c)).unwrap_or(text.len());
        let bitwise = self.rest.strip_prefix("b-").map(|rest| &rest[..word(rest)]);
        let bitwise = bitwise.filter(|word| matches!(*word, "and" | "or" | "xor"));
        let name = self.take(bitwise.map_or_else(|| word(self.rest), |word| word.len() + 2));
        self.push(Token::Name(name.into()));
    }

    fn number(&mut self) {
        let digits =
            |from: usize| from + self.rest[from..].bytes().take_while(|b| matches!(b, b'0'..=b'9' | b'_')).count();
        let continued = |end: usize, marks: &[&str]| {
            let after = marks.iter().filter_map(|mark| self.rest[end..].strip_prefix(mark));
            let mut after = after.filter(|after| after.starts_with(|c: char| c.is_ascii_digit()));
            after.next().map_or(end, |after| digits(self.rest.len() - after.len()))
        };
        // `rows.0.1` is two subscripts.
        let is_key = matches!(self.tokens.last(), Some((Token::Symbol("."), _)));
        let end = if is_key {
            digits(0)
        } else {
            continued(continued(digits(0), &["."]), &["e", "e+", "e-", "E", "E+", "E-"])
        };
        let written = self.take(end).replace('_', "");
        self.push(written.parse().map_or_else(|_| Token::Float(written.parse().unwrap_or(f64::INFINITY)), Token::Int));
    }

    /// An interpolated string becomes strings with `#{ … }` between them.
    fn string(&mut self, quote: char, depth: usize) -> Result<(), String> {
        let (line, mut text) = (self.line, String::new());
        self.take(1);
        loop {
            if quote == '"' && self.eat("#{") {
                self.push(Token::String(std::mem::take(&mut text)));
                self.code("#{", "}", depth + 1)?;
                continue;
            }
            match self.character() {
                Some('\\') => text.extend(self.escaped()),
                Some(end) if end == quote => break,
                Some(other) => text.push(other),
                None => {
                    self.line = line;
                    return Err("this string is never closed".into());
                }
            }
        }
        self.push(Token::String(text));
        Ok(())
    }

    fn escaped(&mut self) -> Option<char> {
        let mut code = |skip: usize, most: usize, radix: u32| {
            let length = self.rest.chars().skip(skip).take(most).take_while(|c| c.is_digit(radix)).count();
            let code = u8::from_str_radix(self.rest.get(skip..skip + length)?, radix).ok()?;
            (skip == 0 || self.rest.starts_with('x')).then(|| self.take(skip + length)).map(|_| char::from(code))
        };
        code(0, 3, 8).or_else(|| code(1, 2, 16)).or_else(|| {
            self.character().map(|c| match c {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'v' => '\x0b',
                'f' => '\x0c',
                other => other,
            })
        })
    }

    fn character(&mut self) -> Option<char> {
        self.rest.chars().next().inspect(|c| _ = self.take(c.len_utf8()))
    }

    fn eat(&mut self, start: &str) -> bool {
        self.rest.starts_with(start) && !self.take(start.len()).is_empty()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    fn push(&mut self, token: Token) {
        self.tokens.push((token, self.line));
    }
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii()
}
