//! A part of a document that knows where it stands.

use serde::de::DeserializeOwned;

use super::{Place, Problems, decode};

pub type Json = serde_json::Value;
pub type JsonMap = serde_json::Map<String, Json>;

#[derive(Clone, Debug)]
pub struct Source<'a> {
    pub value: &'a Json,
    pub place: Place,
    /// Keys that stood beside these and were read elsewhere. They count when we suggest a spelling.
    pub siblings: &'a [&'a str],
}

impl<'a> Source<'a> {
    pub fn new(value: &'a Json, place: Place) -> Self {
        Self { value, place, siblings: &[] }
    }

    /// Nothing written at `place`: it decodes to a type's defaults.
    pub fn empty(place: Place) -> Self {
        Self::new(&Json::Null, place)
    }

    /// The value under a key; empty if there is none.
    pub fn get(&self, key: &str) -> Self {
        Self::new(self.value.get(key).unwrap_or(&Json::Null), self.place.key(key))
    }

    /// The entries of a map, in the file's order. An empty value has none, and anything else is an error.
    pub fn entries(&self, problems: &mut Problems) -> Vec<(&'a str, Self)> {
        match self.value {
            Json::Object(map) => map.keys().map(|key| (key.as_str(), self.get(key))).collect(),
            Json::Null => Vec::new(),
            Json::Array(list) if list.is_empty() => Vec::new(),
            _ => {
                problems.error(&self.place, "expected a map of keys and values");
                Vec::new()
            }
        }
    }

    /// Reads the value as a `T`, reporting every fault in it.
    ///
    /// A `T` may come back in spite of errors, made of what was right, so that later checks can report theirs too.
    pub fn decode<T: DeserializeOwned>(&self, problems: &mut Problems) -> Option<T> {
        decode::decode(self, problems)
    }

    /// Splits a map in two: the entries with one of these keys, and the others.
    pub fn partition(&self, keys: &[&str], problems: &mut Problems) -> (Json, Json) {
        let entries = self.entries(problems).into_iter().map(|(key, source)| (key.to_owned(), source.value.clone()));
        let (named, others): (JsonMap, JsonMap) = entries.partition(|(key, _)| keys.contains(&key.as_str()));
        (named.into(), others.into())
    }
}

/// Lays `changes` over `base`: maps merge key by key, null removes a key, and anything else replaces (RFC 7396).
pub fn merge(base: &mut Json, changes: &Json) {
    let (Json::Object(base), Json::Object(changes)) = (&mut *base, changes) else {
        *base = changes.clone();
        return;
    };
    for (key, change) in changes {
        if change.is_null() {
            base.shift_remove(key);
        } else {
            merge(base.entry(key).or_insert(Json::Null), change);
        }
    }
}
