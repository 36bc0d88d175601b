//! PHP's array: one ordered map that serves as both list and hash.

use std::cmp::Ordering;

use indexmap::IndexMap;
use smol_str::SmolStr;

use super::Value;
use crate::config::JsonMap;

#[derive(Clone, Debug, Default)]
pub struct Array {
    entries: IndexMap<Key, Value>,
    next_index: i64,
    size: usize,
    depth: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Index(i64),
    Name(SmolStr),
}

impl Array {
    /// What an entry counts for in a size, besides its key and value.
    pub(super) const ENTRY_BYTES: usize = 16;

    pub(super) fn list(items: impl IntoIterator<Item = Value>) -> Self {
        items.into_iter().enumerate().map(|(index, item)| (Key::Index(index as i64), item)).collect()
    }

    /// A key that exists keeps its position.
    pub fn set(&mut self, key: impl Into<Key>, value: impl Into<Value>) {
        let (key, value) = (key.into(), value.into());
        let ((size, depth), key_size) = (value.measure(), key.size());
        if let Key::Index(index) = key {
            self.next_index = self.next_index.max(index.saturating_add(1));
        }
        let replaced = self.entries.insert(key, value).map_or(0, |old| old.measure().0 + key_size);
        self.size = self.size.saturating_add(size + key_size).saturating_sub(replaced);
        self.depth = self.depth.max(depth);
    }

    pub(super) fn push(&mut self, value: Value) {
        self.set(Key::Index(self.next_index), value);
    }

    /// Adds entries as `merge` does: names replace, and numbered items go to the end.
    pub(super) fn merge<'a>(mut self, entries: impl IntoIterator<Item = (&'a Key, &'a Value)>) -> Self {
        for (key, value) in entries {
            match key {
                Key::Index(_) => self.push(value.clone()),
                Key::Name(_) => self.set(key.clone(), value.clone()),
            }
        }
        self
    }

    pub(super) fn get(&self, key: impl Into<Key>) -> Option<&Value> {
        self.entries.get(&key.into())
    }

    pub fn iter(&self) -> indexmap::map::Iter<'_, Key, Value> {
        self.entries.iter()
    }

    pub(super) fn values(&self) -> indexmap::map::Values<'_, Key, Value> {
        self.entries.values()
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub(super) fn is_list(&self) -> bool {
        self.entries.keys().zip(0..).all(|(key, index)| *key == Key::Index(index))
    }

    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        let entries = self.iter().map(|(key, value)| value.compare(other.entries.get(key)?));
        let mut orders = std::iter::once(Some(self.len().cmp(&other.len()))).chain(entries);
        orders.find(|order| *order != Some(Ordering::Equal)).unwrap_or(Some(Ordering::Equal))
    }

    pub(super) fn measure(&self) -> (usize, usize) {
        (self.size, self.depth + 1)
    }
}

impl Key {
    fn size(&self) -> usize {
        Array::ENTRY_BYTES + if let Self::Name(name) = self { name.len() } else { 0 }
    }

    pub(super) fn value(&self) -> Value {
        match self {
            Self::Index(index) => Value::Int(*index),
            Self::Name(name) => name.as_str().into(),
        }
    }
}

/// `'1'` and `1` are one key.
impl From<&str> for Key {
    fn from(name: &str) -> Self {
        name.parse()
            .ok()
            .filter(|index: &i64| index.to_string() == name)
            .map_or_else(|| Self::Name(name.into()), Self::Index)
    }
}

impl From<&Value> for Key {
    fn from(value: &Value) -> Self {
        match value {
            Value::Bool(_) | Value::Int(_) | Value::Float(_) => Self::Index(value.int().unwrap_or_default()),
            other => (*other.text()).into(),
        }
    }
}

impl From<&Self> for Key {
    fn from(key: &Self) -> Self {
        key.clone()
    }
}

impl From<&JsonMap> for Array {
    fn from(map: &JsonMap) -> Self {
        map.iter().map(|(name, value)| (name.as_str(), value)).collect()
    }
}

impl From<&Self> for Value {
    fn from(value: &Self) -> Self {
        value.clone()
    }
}

impl<K: Into<Key>, V: Into<Value>> Extend<(K, V)> for Array {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        entries.into_iter().for_each(|(key, value)| self.set(key, value));
    }
}

impl<K: Into<Key>, V: Into<Value>> FromIterator<(K, V)> for Array {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut array = Self::default();
        array.extend(entries);
        array
    }
}
