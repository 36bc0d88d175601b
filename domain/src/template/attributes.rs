//! Drupal's `attributes` object.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};

use super::value::escape;
use super::{Array, Value};

/// Prints as ` name="value"` for each attribute, in the order they were first set.
#[derive(Clone, Debug, Default)]
pub struct Attributes(IndexMap<String, Stored>);

#[derive(Clone, Debug)]
enum Stored {
    /// The bare name, or nothing.
    Flag(bool),
    Text(String),
    List(Vec<String>),
}

impl Attributes {
    pub fn set(&mut self, name: &str, value: &Value) {
        let stored = match value {
            Value::Array(_) => Stored::List(words(std::slice::from_ref(value))),
            _ if name == "class" => Stored::List(vec![value.text().into()]),
            Value::Null | Value::Bool(_) => Stored::Flag(value.is_true()),
            _ => Stored::Text(value.text().into()),
        };
        self.0.insert(name.into(), stored);
    }

    pub(super) fn get(&self, name: &str) -> Option<Value> {
        Some(match self.0.get(name)? {
            Stored::Flag(false) => Value::Null,
            Stored::Flag(true) => Value::Attribute(name.into()),
            stored => Value::Attribute(stored.text().unwrap_or_default().into()),
        })
    }

    pub(super) fn entries(&self) -> Array {
        self.0.keys().map(|name| (name.as_str(), self.get(name).unwrap_or_default())).collect()
    }

    pub(super) fn without(&self, names: &[Value]) -> Self {
        let names: IndexSet<_> = words(names).into_iter().collect();
        Self(
            self.0
                .iter()
                .filter(|(name, _)| !names.contains(*name))
                .map(|(name, stored)| (name.clone(), stored.clone()))
                .collect(),
        )
    }

    pub(super) fn size(&self) -> usize {
        let size = |stored: &Stored| match stored {
            Stored::Flag(_) => 0,
            Stored::Text(text) => text.len(),
            Stored::List(items) => items.iter().map(|item| item.len() + Array::ENTRY_BYTES).sum(),
        };
        self.0.iter().map(|(name, stored)| name.len() + Array::ENTRY_BYTES + size(stored)).sum()
    }

    /// Calls a method. One that changes the object gives it back, and one that does not exist gives null.
    pub(super) fn call(this: &Rc<RefCell<Self>>, method: &str, arguments: &[Value]) -> Value {
        // An argument may be this very object, so the change is made on a copy.
        let mut copy = this.borrow().clone();
        let first = arguments.first().map(Value::text).unwrap_or_default();
        match &*method.to_ascii_lowercase() {
            "setattribute" => copy.set(&first, arguments.get(1).unwrap_or(&Value::Null)),
            "removeattribute" => copy = copy.without(arguments),
            "addclass" => copy.add_classes(words(arguments)),
            "removeclass" => {
                let removed: IndexSet<_> = words(arguments).into_iter().collect();
                if let Some(Stored::List(classes)) = copy.0.get_mut("class") {
                    classes.retain(|class| !removed.contains(class));
                }
            }
            "merge" => {
                if let Some(Value::Attributes(other)) = arguments.first() {
                    copy.merge(&other.borrow());
                }
            }
            "hasattribute" => return copy.0.contains_key(&*first).into(),
            "hasclass" => return copy.classes().iter().any(|class| *class == first).into(),
            "getclass" => return copy.get("class").unwrap_or_default(),
            "toarray" => {
                return copy.0.iter().map(|(name, stored)| (name.as_str(), stored.plain())).collect::<Array>().into();
            }
            _ => return Value::Null,
        }
        this.replace(copy);
        Value::Attributes(this.clone())
    }

    fn classes(&self) -> &[String] {
        if let Some(Stored::List(classes)) = self.0.get("class") { classes } else { &[] }
    }

    fn add_classes(&mut self, added: Vec<String>) {
        self.0.insert("class".into(), Stored::List([self.classes(), &added].concat()));
    }

    fn merge(&mut self, other: &Self) {
        for (name, stored) in &other.0 {
            match (self.0.get_mut(name), stored) {
                (Some(Stored::List(items)), Stored::List(more)) => items.extend_from_slice(more),
                _ => _ = self.0.insert(name.clone(), stored.clone()),
            }
        }
    }
}

impl Stored {
    /// What stands between the quotes, if anything does.
    fn text(&self) -> Option<String> {
        match self {
            Self::Flag(_) => None,
            Self::Text(text) => Some(text.clone()),
            Self::List(items) => {
                let items: IndexSet<_> =
                    items.iter().map(String::as_str).filter(|item| !matches!(*item, "" | "0")).collect();
                (!items.is_empty()).then(|| Vec::from_iter(items).join(" "))
            }
        }
    }

    fn plain(&self) -> Value {
        match self {
            Self::Flag(flag) => (*flag).into(),
            Self::Text(text) => text.as_str().into(),
            Self::List(items) => Array::list(items.iter().map(|item| item.as_str().into())).into(),
        }
    }
}

/// Strings and lists of strings, as one list.
pub(super) fn words(arguments: &[Value]) -> Vec<String> {
    let words = arguments.iter().flat_map(|argument| match argument {
        Value::Array(items) => items.values().map(|item| item.text().into()).collect(),
        other => vec![other.text().into()],
    });
    words.collect()
}

impl fmt::Display for Attributes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Escaping does not stop a space or `=` in a name from starting another attribute.
        let is_name = |name: &str| !name.is_empty() && !name.contains(|c: char| c.is_whitespace() || "=/".contains(c));
        for (name, stored) in self.0.iter().filter(|(name, _)| is_name(name)) {
            match (stored, stored.text()) {
                (_, Some(text)) => write!(f, " {}=\"{}\"", escape(name), escape(&text))?,
                (Stored::Flag(true), None) => write!(f, " {}", escape(name))?,
                _ => {}
            }
        }
        Ok(())
    }
}
