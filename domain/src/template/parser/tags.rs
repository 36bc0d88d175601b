//! The tags. Each is read from after its name to the end of its closing tag.

use super::Parser;
use crate::config::did_you_mean;
use crate::template::lexer::Token;
use crate::template::syntax::{Expression, Kind, Loop, Statement};

type Read = fn(&mut Parser) -> Result<Kind, String>;

const TAGS: &[(&str, Read)] = &[
    ("if", Parser::if_tag),
    ("for", Parser::for_tag),
    ("set", Parser::set_tag),
    ("do", |parser| parser.expression().map(Kind::Do)),
    ("apply", Parser::apply_tag),
    ("with", Parser::with_tag),
    ("autoescape", Parser::autoescape_tag),
];

impl Parser {
    pub(super) fn tag(&mut self) -> Result<Kind, String> {
        let name = self.name()?;
        let Some((_, read)) = TAGS.iter().find(|(known, _)| *known == name) else {
            return Err(format!("unexpected tag {name:?}{}", did_you_mean(&name, TAGS.iter().map(|(name, _)| name))));
        };
        let kind = read(self)?;
        self.expect("%}")?;
        Ok(kind)
    }

    /// Reads from the end of one tag to the name of the next in `until`.
    fn body(&mut self, until: &[&'static str]) -> Result<(Vec<Statement>, &'static str), String> {
        self.expect("%}")?;
        self.statements(until)
    }

    fn names(&mut self) -> Result<Vec<String>, String> {
        let mut names = vec![self.name()?];
        while self.eat(",") {
            names.push(self.name()?);
        }
        Ok(names)
    }

    fn if_tag(&mut self) -> Result<Kind, String> {
        let mut branches = Vec::new();
        loop {
            let condition = self.expression()?;
            let (body, next) = self.body(&["elseif", "else", "endif"])?;
            branches.push((condition, body));
            match next {
                "elseif" => {}
                "else" => return Ok(Kind::If { branches, otherwise: self.body(&["endif"])?.0 }),
                _ => return Ok(Kind::If { branches, otherwise: Vec::new() }),
            }
        }
    }

    fn for_tag(&mut self) -> Result<Kind, String> {
        let first = self.name()?;
        let (key, item) = if self.eat(",") { (Some(first), self.name()?) } else { (None, first) };
        self.expect("in")?;
        let over = self.expression()?;
        let (body, next) = self.body(&["else", "endfor"])?;
        let otherwise = if next == "else" { self.body(&["endfor"])?.0 } else { Vec::new() };
        Ok(Kind::For(Loop { key, item, over, body, otherwise }))
    }

    fn set_tag(&mut self) -> Result<Kind, String> {
        let names = self.names()?;
        let mut values = Vec::new();
        if self.eat("=") {
            while values.is_empty() || self.eat(",") {
                values.push(self.expression()?);
            }
        } else {
            values.push(Expression::Capture(self.body(&["endset"])?.0));
        }
        if names.len() != values.len() {
            return Err(format!("\"set\" has {} names and {} values", names.len(), values.len()));
        }
        Ok(Kind::Set(names.into_iter().zip(values).collect()))
    }

    /// The filters are written before their subject, so it goes through a variable that no template can name.
    fn apply_tag(&mut self) -> Result<Kind, String> {
        const BODY: &str = "(body)";
        let line = self.line();
        let mut value = self.filter(Expression::Variable(BODY.into()))?;
        while self.eat("|") {
            self.descend()?;
            value = self.filter(value)?;
        }
        let capture = Kind::Set(vec![(BODY.into(), Expression::Capture(self.body(&["endapply"])?.0))]);
        let print = Kind::Print { value, escapes: self.escapes };
        Ok(Kind::Group([capture, print].map(|kind| Statement { line, kind }).into()))
    }

    fn with_tag(&mut self) -> Result<Kind, String> {
        let variables = if self.sees("%}") { None } else { Some(self.expression()?) };
        Ok(Kind::With { variables, only: self.eat("only"), body: self.body(&["endwith"])?.0 })
    }

    fn autoescape_tag(&mut self) -> Result<Kind, String> {
        let escapes = !self.eat("false");
        if *self.peek(0) == Token::String("html".into()) {
            self.next();
        } else if !self.sees("%}") {
            return Err(self.expected("false or 'html'"));
        }
        let outside = std::mem::replace(&mut self.escapes, escapes);
        let (body, _) = self.body(&["endautoescape"])?;
        self.escapes = outside;
        Ok(Kind::Group(body))
    }
}
