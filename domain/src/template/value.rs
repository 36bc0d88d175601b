//! Values, which convert and compare as PHP 8's do.

use std::borrow::Cow;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

use super::syntax::Arrow;
use super::{Array, Attributes};
use crate::config::Json;

#[derive(Clone, Debug, Default)]
pub enum Value {
    /// Also whatever is undefined.
    #[default]
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(Rc<str>),
    /// Text that is printed unescaped.
    Markup(Rc<str>),
    Array(Rc<Array>),
    /// Shared, as its methods change it in place.
    Attributes(Rc<RefCell<Attributes>>),
    /// One attribute's value. It is an object in Drupal, and so true even when it is empty.
    Attribute(Rc<str>),
    Function(Rc<Closure>),
}

/// An arrow function, and the variables that it was written among.
#[derive(Debug)]
pub struct Closure {
    pub(super) arrow: Arc<Arrow>,
    pub(super) variables: Array,
}

impl Value {
    pub(super) fn is_true(&self) -> bool {
        match self {
            Self::Null => false,
            Self::Bool(value) => *value,
            Self::Int(number) => *number != 0,
            Self::Float(number) => *number != 0.0,
            Self::Text(text) | Self::Markup(text) => !matches!(&**text, "" | "0"),
            Self::Array(array) => !array.is_empty(),
            Self::Attributes(_) | Self::Attribute(_) | Self::Function(_) => true,
        }
    }

    /// What `is empty` and `default` ask. Zero is not empty.
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::Array(array) => array.is_empty(),
            Self::Function(_) => false,
            other => other.text().is_empty(),
        }
    }

    pub(super) fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub(super) fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Null | Self::Bool(false) | Self::Function(_) => "".into(),
            Self::Bool(true) => "1".into(),
            Self::Int(number) => number.to_string().into(),
            Self::Float(number) => float_text(*number).into(),
            Self::Text(text) | Self::Markup(text) | Self::Attribute(text) => (**text).into(),
            Self::Array(_) => "Array".into(),
            Self::Attributes(attributes) => attributes.borrow().to_string().into(),
        }
    }

    pub(super) fn as_str(&self) -> Option<&str> {
        if let Self::Text(text) | Self::Markup(text) | Self::Attribute(text) = self { Some(text) } else { None }
    }

    /// The entries of whatever can be looped over.
    pub(super) fn entries(&self) -> Option<Rc<Array>> {
        match self {
            Self::Array(array) => Some(array.clone()),
            Self::Attributes(attributes) => Some(Rc::new(attributes.borrow().entries())),
            _ => None,
        }
    }

    /// An `Int` or a `Float`. Of text, the number that it starts with counts, so `'24px' * 2` is 48.
    pub(super) fn number(&self) -> Result<Self, String> {
        match self {
            Self::Null | Self::Bool(_) => Ok(Self::Int(self.is_true().into())),
            Self::Int(_) | Self::Float(_) => Ok(self.clone()),
            other => {
                let text = other.text();
                leading_number(&text).map(|(number, _)| number).ok_or_else(|| format!("{text:.40?} is not a number"))
            }
        }
    }

    pub(super) fn float(&self) -> Result<f64, String> {
        Ok(match self.number()? {
            Self::Int(number) => number as f64,
            Self::Float(number) => number,
            _ => 0.0,
        })
    }

    pub(super) fn int(&self) -> Result<i64, String> {
        if let Self::Int(number) = self.number()? { Ok(number) } else { self.float().map(|number| number as i64) }
    }

    /// The number, if this is one or is text that holds nothing else.
    pub(super) fn whole_number(&self) -> Option<Self> {
        match self {
            Self::Int(_) | Self::Float(_) => Some(self.clone()),
            other => {
                leading_number(other.as_str()?).filter(|(_, rest)| rest.trim().is_empty()).map(|(number, _)| number)
            }
        }
    }

    /// The loose comparison of `==` and `<`.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Null, Self::Text(_)) | (Self::Text(_), Self::Null) => Some(self.text().cmp(&other.text())),
            (Self::Null | Self::Bool(_), _) | (_, Self::Null | Self::Bool(_)) => {
                Some(self.is_true().cmp(&other.is_true()))
            }
            (Self::Array(left), Self::Array(right)) => left.compare(right),
            (Self::Array(_), _) => Some(Ordering::Greater),
            (_, Self::Array(_)) => Some(Ordering::Less),
            _ => match (self.whole_number(), other.whole_number()) {
                (Some(Self::Int(left)), Some(Self::Int(right))) => Some(left.cmp(&right)),
                (Some(left), Some(right)) => left.float().ok()?.partial_cmp(&right.float().ok()?),
                _ => Some(self.text().cmp(&other.text())),
            },
        }
    }

    pub(super) fn equals(&self, other: &Self) -> bool {
        self.compare(other) == Some(Ordering::Equal)
    }

    /// The strict comparison of `===` and `same as`.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Text(left), Self::Text(right)) => left == right,
            (Self::Array(left), Self::Array(right)) => {
                left.len() == right.len() && left.iter().zip(right.iter()).all(|(a, b)| a.0 == b.0 && a.1.is_same(b.1))
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other) && self.equals(other),
        }
    }

    /// Roughly the bytes that it would take if nothing in it were shared, and how deep it nests.
    pub(super) fn measure(&self) -> (usize, usize) {
        match self {
            Self::Array(array) => array.measure(),
            Self::Function(closure) => closure.variables.measure(),
            Self::Attributes(attributes) => (attributes.borrow().size(), 0),
            other => (other.as_str().map_or(0, str::len), 0),
        }
    }
}

fn leading_number(text: &str) -> Option<(Value, &str)> {
    const LONGEST: usize = 40;
    let text = text.trim_start();
    let candidate = text.bytes().take(LONGEST).take_while(|byte| b"0123456789+-.eE".contains(byte)).count();
    (1..=candidate).rev().find_map(|end| {
        let (number, rest) = text.split_at(end);
        Some((number.parse().map(Value::Int).or_else(|_| number.parse().map(Value::Float)).ok()?, rest))
    })
}

/// Fourteen significant digits, which hides the noise in `0.1 + 0.2`.
fn float_text(number: f64) -> String {
    let scientific = format!("{number:.13e}");
    let Some((digits, exponent)) = scientific.split_once('e') else { return scientific.to_uppercase() };
    match exponent.parse::<i32>().unwrap_or_default() {
        -5..15 => scientific.parse::<f64>().unwrap_or(number).to_string(),
        exponent => {
            let digits = digits.trim_end_matches('0');
            format!("{digits}{}E{exponent:+}", if digits.ends_with('.') { "0" } else { "" })
        }
    }
}

/// Escapes as PHP's `htmlspecialchars` does.
pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#039;")
}

impl From<&Json> for Value {
    fn from(json: &Json) -> Self {
        match json {
            Json::Null => Self::Null,
            Json::Bool(value) => Self::Bool(*value),
            Json::Number(number) => number.as_i64().map_or(Self::Float(number.as_f64().unwrap_or_default()), Self::Int),
            Json::String(text) => text.as_str().into(),
            Json::Array(items) => Array::list(items.iter().map(Self::from)).into(),
            Json::Object(map) => Array::from(map).into(),
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Int(count as i64)
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Self {
        Self::Array(Rc::new(array))
    }
}

impl From<Attributes> for Value {
    fn from(attributes: Attributes) -> Self {
        Self::Attributes(Rc::new(RefCell::new(attributes)))
    }
}
