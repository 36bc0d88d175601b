//! Expressions, by precedence climbing with Twig 3's precedences.

use std::sync::Arc;

use super::Parser;
use crate::template::builtins::{self, Builtin};
use crate::template::lexer::Token;
use crate::template::operators::{BINARY, Operator};
use crate::template::syntax::{Arrow, Entry, Expression};

const NOT: u16 = 50;
const IS: u16 = 100;
const SIGN: u16 = 500;

/// An argument, with its name if it has one.
type Argument = (Option<String>, Expression);

impl Parser {
    pub(super) fn expression(&mut self) -> Result<Expression, String> {
        self.nested(Self::choice)
    }

    fn arrow_parameters(&mut self) -> Option<Vec<String>> {
        let start = self.position;
        let parameters =
            if self.eat("(") { self.separated(")", Self::name) } else { self.name().map(|name| vec![name]) };
        let parameters = parameters.ok().filter(|_| self.eat("=>"));
        if parameters.is_none() {
            self.position = start;
        }
        parameters
    }

    fn choice(&mut self) -> Result<Expression, String> {
        let condition = self.binary(0)?;
        if self.eat("? :") {
            return Ok(Expression::binary(Operator::Elvis, condition, self.expression()?));
        }
        if !self.eat("?") {
            return Ok(condition);
        }
        let then = self.expression()?;
        let otherwise = if self.eat(":") { self.expression()? } else { Expression::String(String::new()) };
        Ok(Expression::Choice(Box::new([condition, then, otherwise])))
    }

    /// Reads operators that bind at least as tightly as `least`.
    fn binary(&mut self, least: u16) -> Result<Expression, String> {
        let mut left = self.unary()?;
        loop {
            if least <= IS && self.eat("is") {
                left = self.test(left)?;
            } else if let Some(&(_, precedence, operator)) =
                BINARY.iter().find(|(words, precedence, _)| *precedence >= least && self.eat(words))
            {
                let binds_right = matches!(operator, Operator::Power | Operator::Coalesce);
                let right = self.nested(|parser| parser.binary(precedence + u16::from(!binds_right)))?;
                left = Expression::binary(operator, left, right);
            } else {
                return Ok(left);
            }
            self.descend()?;
        }
    }

    fn unary(&mut self) -> Result<Expression, String> {
        if let Some(parameters) = self.arrow_parameters() {
            return Ok(Expression::Arrow(Arc::new(Arrow { parameters, body: self.expression()? })));
        }
        if self.eat("not") {
            return Ok(self.nested(|parser| parser.binary(NOT))?.negated_if(true));
        }
        match [("-", -1), ("+", 1)].into_iter().find(|(sign, _)| self.eat(sign)) {
            Some((_, sign)) => {
                let operand = self.nested(|parser| parser.binary(SIGN))?;
                Ok(Expression::binary(Operator::Multiply, Expression::Int(sign), operand))
            }
            None => self.nested(Self::postfix),
        }
    }

    fn postfix(&mut self) -> Result<Expression, String> {
        let mut subject = self.primary()?;
        loop {
            subject = match () {
                () if self.eat(".") || self.eat("? .") => self.member(subject)?,
                () if self.eat("[") => self.subscript(subject)?,
                () if self.eat("|") => self.filter(subject)?,
                () => return Ok(subject),
            };
            self.descend()?;
        }
    }

    fn primary(&mut self) -> Result<Expression, String> {
        Ok(match self.next() {
            Token::Int(number) => Expression::Int(number),
            Token::Float(number) => Expression::Float(number),
            Token::String(text) => self.interpolated(text)?,
            Token::Name(name) if self.sees("(") => self.call(builtins::function(&name)?, None)?,
            Token::Name(name) => match &*name {
                "true" | "TRUE" => Expression::Bool(true),
                "false" | "FALSE" => Expression::Bool(false),
                "null" | "NULL" | "none" | "NONE" => Expression::Null,
                _ => Expression::Variable(name),
            },
            Token::Symbol("(") => self.enclosed(")")?,
            Token::Symbol("[") => Expression::Array(self.separated("]", Self::item)?),
            Token::Symbol("{") => Expression::Array(self.separated("}", Self::pair)?),
            _ => {
                self.position -= 1;
                return Err(self.expected("a value"));
            }
        })
    }

    fn enclosed(&mut self, closer: &str) -> Result<Expression, String> {
        let inside = self.expression()?;
        self.expect(closer).map(|()| inside)
    }

    fn interpolated(&mut self, start: String) -> Result<Expression, String> {
        let mut whole = Expression::String(start);
        while self.eat("#{") {
            self.descend()?;
            whole = Expression::binary(Operator::Concatenate, whole, self.enclosed("}")?);
            if let Token::String(text) = self.next() {
                whole = Expression::binary(Operator::Concatenate, whole, Expression::String(text));
            }
        }
        Ok(whole)
    }

    fn item(&mut self) -> Result<Entry, String> {
        if self.eat("...") { self.expression().map(Entry::Spread) } else { self.expression().map(Entry::Item) }
    }

    fn pair(&mut self) -> Result<Entry, String> {
        if self.sees("...") {
            return self.item();
        }
        let key = match self.name() {
            Ok(name) if !self.sees(":") => {
                return Ok(Entry::Pair(Expression::String(name.clone()), Expression::Variable(name)));
            }
            Ok(name) => Expression::String(name),
            Err(_) => self.nested(Self::primary)?,
        };
        self.expect(":")?;
        Ok(Entry::Pair(key, self.expression()?))
    }

    fn member(&mut self, object: Expression) -> Result<Expression, String> {
        let key = match self.name() {
            Ok(name) if self.eat("(") => {
                let arguments = self.separated(")", Self::expression)?;
                return Ok(Expression::Method { object: Box::new(object), name, arguments });
            }
            Ok(name) => Expression::String(name),
            Err(_) if self.sees("(") || matches!(self.peek(0), Token::Int(_)) => self.primary()?,
            Err(error) => return Err(error),
        };
        Ok(Expression::Member(Box::new([object, key])))
    }

    fn subscript(&mut self, object: Expression) -> Result<Expression, String> {
        let key = if self.sees(":") { Expression::Int(0) } else { self.expression()? };
        if !self.eat(":") {
            return self.expect("]").map(|()| Expression::Member(Box::new([object, key])));
        }
        let length = if self.eat("]") { Expression::Null } else { self.enclosed("]")? };
        Ok(Expression::Call(builtins::filter("slice")?, vec![object, key, length]))
    }

    pub(super) fn filter(&mut self, subject: Expression) -> Result<Expression, String> {
        let filter = builtins::filter(&self.name()?)?;
        self.call(filter, Some(subject))
    }

    fn test(&mut self, subject: Expression) -> Result<Expression, String> {
        let is_negated = self.eat("not");
        if self.eat("defined") {
            return Ok(Expression::Defined(Box::new(subject)).negated_if(is_negated));
        }
        let test = match ["divisible by", "same as"].into_iter().find(|name| self.eat(name)) {
            Some(name) if !self.sees("(") => Expression::Call(builtins::test(name)?, vec![subject, self.unary()?]),
            Some(name) => self.call(builtins::test(name)?, Some(subject))?,
            None => self.name().and_then(|name| self.call(builtins::test(&name)?, Some(subject)))?,
        };
        Ok(test.negated_if(is_negated))
    }

    fn call(&mut self, builtin: &'static Builtin, subject: Option<Expression>) -> Result<Expression, String> {
        let written = if self.eat("(") { self.separated(")", Self::argument)? } else { Vec::new() };
        let mut arguments = Vec::from_iter(subject);
        for (name, value) in written {
            let position = builtin.position(name.as_deref(), arguments.len())?;
            arguments.resize_with(arguments.len().max(position + 1), || Expression::Null);
            arguments[position] = value;
        }
        Ok(Expression::Call(builtin, arguments))
    }

    fn argument(&mut self) -> Result<Argument, String> {
        let is_named = matches!(self.peek(0), Token::Name(_)) && (self.is(1, "=") || self.is(1, ":"));
        let name = is_named.then(|| self.name().inspect(|_| self.position += 1)).transpose()?;
        Ok((name, self.expression()?))
    }
}
