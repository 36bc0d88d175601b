//! The filters, functions and tests that a template can call. Unknown ones are found when it is parsed.

mod drupal;
mod encoding;
mod lists;
mod numbers;
mod predicates;
mod strings;

use std::borrow::Cow;
use std::rc::Rc;

use super::render::Renderer;
use super::{Array, Value};
use crate::config::did_you_mean;

#[derive(Debug)]
pub(super) struct Builtin {
    name: &'static str,
    /// With spaces between them. `_` is the subject of a filter or test, and a last `...` takes any number.
    parameters: &'static str,
    /// Whether its result is printed unescaped.
    pub is_safe: bool,
    pub run: Run,
}

type Run = fn(&mut Call) -> Result<Value, String>;

/// The arguments of one call. One that was left out is null.
pub(super) struct Call<'a, 'e> {
    pub renderer: &'a mut Renderer<'e>,
    pub arguments: &'a [Value],
}

pub(super) fn filter(name: &str) -> Result<&'static Builtin, String> {
    find("filter", name, &[strings::FILTERS, lists::FILTERS, numbers::FILTERS, encoding::FILTERS, drupal::FILTERS])
}

pub(super) fn function(name: &str) -> Result<&'static Builtin, String> {
    find("function", name, &[lists::FUNCTIONS, drupal::FUNCTIONS])
}

pub(super) fn test(name: &str) -> Result<&'static Builtin, String> {
    find("test", name, &[predicates::TESTS])
}

fn find(noun: &str, name: &str, tables: &[&'static [Builtin]]) -> Result<&'static Builtin, String> {
    let all = || tables.iter().copied().flatten();
    let unknown = || format!("unknown {noun} {name:?}{}", did_you_mean(name, all().map(|builtin| builtin.name)));
    all().find(|builtin| builtin.name == name).ok_or_else(unknown)
}

const fn builtin(name: &'static str, parameters: &'static str, run: Run) -> Builtin {
    Builtin { name, parameters, is_safe: false, run }
}

const fn safe(name: &'static str, parameters: &'static str, run: Run) -> Builtin {
    Builtin { name, parameters, is_safe: true, run }
}

impl Builtin {
    /// Where an argument goes that has this name, or else follows `before` others.
    pub fn position(&self, name: Option<&str>, before: usize) -> Result<usize, String> {
        let parameters = || self.parameters.split(' ');
        match name {
            Some(name) => parameters()
                .position(|parameter| parameter == name)
                .ok_or_else(|| format!("{:?} has no argument {name:?}{}", self.name, did_you_mean(name, parameters()))),
            None if before < parameters().count() || self.parameters.ends_with("...") => Ok(before),
            None => Err(format!("{:?} is given too many arguments", self.name)),
        }
    }
}

impl<'a> Call<'a, '_> {
    fn get(&self, index: usize) -> &'a Value {
        self.arguments.get(index).unwrap_or(&Value::Null)
    }

    fn given(&self, index: usize) -> Option<&'a Value> {
        self.arguments.get(index).filter(|value| !value.is_null())
    }

    fn rest(&self, from: usize) -> &'a [Value] {
        self.arguments.get(from..).unwrap_or_default()
    }

    fn text(&self, index: usize) -> Cow<'a, str> {
        self.get(index).text()
    }

    fn text_or(&self, index: usize, default: &'a str) -> Cow<'a, str> {
        self.given(index).map_or(default.into(), Value::text)
    }

    fn int(&self, index: usize) -> Result<Option<i64>, String> {
        self.given(index).map(Value::int).transpose()
    }

    fn array(&self, index: usize) -> Result<Rc<Array>, String> {
        self.get(index).entries().ok_or_else(|| format!("expected a list or hash, found {:.40?}", self.text(index)))
    }

    fn invoke(&mut self, index: usize, arguments: &[&Value]) -> Result<Value, String> {
        self.renderer.invoke(self.get(index), arguments)
    }
}
