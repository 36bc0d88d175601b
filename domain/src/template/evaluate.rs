//! Gives expressions their values.

use std::rc::Rc;

use super::builtins::Call;
use super::operators::{self, Operator, arithmetic};
use super::render::{Renderer, fits};
use super::syntax::{Entry, Expression};
use super::value::Closure;
use super::{Array, Attributes, Value};

/// What compiling a pattern counts for.
const PATTERN_STEPS: usize = 500;

impl Renderer<'_> {
    pub(super) fn evaluate(&mut self, expression: &Expression) -> Result<Value, String> {
        let value = self.step(|renderer| renderer.value_of(expression))?;
        self.charge(&value).map(|()| value)
    }

    /// Calls an arrow function.
    pub(super) fn invoke(&mut self, function: &Value, arguments: &[&Value]) -> Result<Value, String> {
        let Value::Function(closure) = function else {
            return Err("expected an arrow function, such as x => x".into());
        };
        let mut variables = closure.variables.clone();
        variables.extend(closure.arrow.parameters.iter().map(String::as_str).zip(arguments.iter().copied()));
        self.scoped(variables, |renderer| renderer.evaluate(&closure.arrow.body))
    }

    fn value_of(&mut self, expression: &Expression) -> Result<Value, String> {
        Ok(match expression {
            Expression::Null => Value::Null,
            Expression::Bool(value) => Value::Bool(*value),
            Expression::Int(number) => Value::Int(*number),
            Expression::Float(number) => Value::Float(*number),
            Expression::String(text) => text.as_str().into(),
            Expression::Variable(_) | Expression::Member(_) => self.find(expression)?.unwrap_or_default(),
            Expression::Defined(subject) => self.find(subject)?.is_some().into(),
            Expression::Array(entries) => self.array(entries)?.into(),
            Expression::Capture(body) => Value::Markup(self.capture(body)?.into()),
            Expression::Not(operand) => (!self.evaluate(operand)?.is_true()).into(),
            Expression::Binary(operator, sides) => self.binary(*operator, sides)?,
            Expression::Choice(parts) => {
                let is_true = self.evaluate(&parts[0])?.is_true();
                self.evaluate(&parts[if is_true { 1 } else { 2 }])?
            }
            Expression::Method { object, name, arguments } => match self.evaluate(object)? {
                Value::Attributes(attributes) => Attributes::call(&attributes, name, &self.values(arguments)?),
                _ => Value::Null,
            },
            Expression::Call(builtin, arguments) => {
                let arguments = self.values(arguments)?;
                (builtin.run)(&mut Call { renderer: self, arguments: &arguments })?
            }
            Expression::Arrow(arrow) => {
                Value::Function(Rc::new(Closure { arrow: arrow.clone(), variables: self.variables.clone() }))
            }
        })
    }

    /// Nothing if the expression names what is not defined. Passing through a large value costs nothing.
    fn find(&mut self, expression: &Expression) -> Result<Option<Value>, String> {
        match expression {
            Expression::Variable(name) if name == "_context" => Ok(Some(self.variables.clone().into())),
            Expression::Variable(name) => Ok(self.variables.get(name.as_str()).cloned()),
            Expression::Member(parts) => {
                let object = self.step(|renderer| renderer.find(&parts[0]))?.unwrap_or_default();
                Ok(member(&object, &self.evaluate(&parts[1])?))
            }
            other => self.evaluate(other).map(Some),
        }
    }

    fn values(&mut self, expressions: &[Expression]) -> Result<Vec<Value>, String> {
        expressions.iter().map(|expression| self.evaluate(expression)).collect()
    }

    fn array(&mut self, entries: &[Entry]) -> Result<Array, String> {
        let mut array = Array::default();
        for entry in entries {
            match entry {
                Entry::Item(item) => array.push(self.evaluate(item)?),
                Entry::Pair(key, value) => array.set(&self.evaluate(key)?, self.evaluate(value)?),
                Entry::Spread(more) => {
                    array =
                        array.merge(self.evaluate(more)?.entries().ok_or("only a list or hash can be spread")?.iter());
                }
            }
            fits(array.measure().0)?;
        }
        Ok(array)
    }

    fn binary(&mut self, operator: Operator, [left, right]: &[Expression; 2]) -> Result<Value, String> {
        let left = self.evaluate(left)?;
        match operator {
            Operator::Or => Ok((left.is_true() || self.evaluate(right)?.is_true()).into()),
            Operator::And => Ok((left.is_true() && self.evaluate(right)?.is_true()).into()),
            Operator::Elvis if left.is_true() => Ok(left),
            Operator::Coalesce if !left.is_null() => Ok(left),
            Operator::Elvis | Operator::Coalesce => self.evaluate(right),
            Operator::HasSome => self.any_is(true, &left, right).map(Value::Bool),
            Operator::HasEvery => self.any_is(false, &left, right).map(|any| Value::Bool(!any)),
            Operator::Concatenate => Ok([left.text(), self.evaluate(right)?.text()].concat().into()),
            Operator::Multiply => arithmetic(&left, &self.evaluate(right)?, i64::checked_mul, |a, b| a * b),
            Operator::Power => {
                arithmetic(&left, &self.evaluate(right)?, |a, b| a.checked_pow(b.try_into().ok()?), f64::powf)
            }
            Operator::Matches => {
                self.spend(PATTERN_STEPS)?;
                operators::matches(&left.text(), &self.evaluate(right)?.text()).map(Value::Bool)
            }
            Operator::Other(apply) => apply(&left, &self.evaluate(right)?),
        }
    }

    fn any_is(&mut self, wanted: bool, items: &Value, test: &Expression) -> Result<bool, String> {
        let test = self.evaluate(test)?;
        for (key, item) in items.entries().unwrap_or_default().iter() {
            if self.invoke(&test, &[item, &key.value()])?.is_true() == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

pub(super) fn member(object: &Value, key: &Value) -> Option<Value> {
    match object {
        Value::Array(array) => array.get(key).cloned(),
        Value::Attributes(attributes) => attributes.borrow().get(&key.text()),
        _ => None,
    }
}
