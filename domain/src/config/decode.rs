//! Decodes a document into a type, reporting every fault instead of the first.
//!
//! serde stops at its first error. So we take the value at fault out of a copy and try again, until it decodes.

use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;

use super::{Json, Key, Problems, Source, did_you_mean};

/// Bounds the work on a document that is wrong throughout.
const MAX_ATTEMPTS: usize = 1000;

pub(super) fn decode<T: DeserializeOwned>(source: &Source, problems: &mut Problems) -> Option<T> {
    let mut document = source.value.clone();
    let mut removed: Vec<Vec<Key>> = Vec::new();
    for _ in 0..MAX_ATTEMPTS {
        let error = match serde_path_to_error::deserialize(&document) {
            Ok(decoded) => return Some(decoded),
            Err(error) => error,
        };
        let mut keys = keys_of(error.path());
        let message = error.into_inner().to_string();
        if let Some(value) = find(&mut document, &keys)
            && let Some(meant) = reinterpret(value, &message)
        {
            *value = meant;
            continue;
        }

        let missing = message.strip_prefix("missing field").and_then(|rest| quoted(rest).next());
        let is_echo = missing.is_some_and(|key| removed.contains(&[&keys[..], &[Key::Name(key.into())]].concat()));
        if !is_echo {
            problems.error(&source.place.join(keys.clone()), reword(&message, source.siblings));
        }
        // Taking an item out of a list would renumber the rest, so the whole list goes.
        while matches!(keys.last(), Some(Key::Index(_))) {
            keys.pop();
        }
        let (Key::Name(last), parents) = keys.split_last()? else { return None };
        find(&mut document, parents)?.as_object_mut()?.shift_remove(last.as_str())?;
        removed.push(keys);
    }
    problems.error(&source.place, "too many problems to list");
    None
}

fn keys_of(path: &serde_path_to_error::Path) -> Vec<Key> {
    let key = |segment: &Segment| match segment {
        Segment::Seq { index } => Some(Key::Index(*index)),
        Segment::Map { key } | Segment::Enum { variant: key } => Some(Key::Name(key.into())),
        Segment::Unknown => None,
    };
    path.iter().map_while(key).collect()
}

fn find<'a>(document: &'a mut Json, keys: &[Key]) -> Option<&'a mut Json> {
    keys.iter().try_fold(document, |value, key| match key {
        Key::Name(name) => value.get_mut(name.as_str()),
        Key::Index(index) => value.get_mut(index),
    })
}

/// What a person meant by a value of the wrong type, where that is beyond doubt: `label: 2024`, `required: yes`,
/// `max: "5"`, `bundles: tags`, or a key with nothing after it.
fn reinterpret(value: &Json, message: &str) -> Option<Json> {
    let (_, expected) = message.strip_prefix("invalid type: ")?.rsplit_once(", expected ")?;
    match (value, Expected::of(expected)?) {
        (Json::Null, Expected::Map) => Some(Json::Object(Default::default())),
        (Json::Null, Expected::List) => Some(Json::Array(Vec::new())),
        (Json::Array(list), Expected::Map) if list.is_empty() => Some(Json::Object(Default::default())),
        (Json::String(_) | Json::Number(_), Expected::List) => Some(Json::Array(vec![value.clone()])),
        (Json::Number(_) | Json::Bool(_), Expected::Text) => Some(value.to_string().into()),
        (Json::String(text), Expected::Number | Expected::WholeNumber) => text.trim().parse().ok().map(Json::Number),
        (Json::String(_) | Json::Number(_), Expected::Boolean) => {
            match value.to_string().trim_matches('"').to_lowercase().as_str() {
                "true" | "yes" | "on" | "1" => Some(true.into()),
                "false" | "no" | "off" | "0" => Some(false.into()),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The types that serde names in its messages.
#[derive(Clone, Copy)]
enum Expected {
    Map,
    List,
    Text,
    Boolean,
    Number,
    WholeNumber,
}

impl Expected {
    fn of(words: &str) -> Option<Self> {
        Some(match words {
            "a map" => Self::Map,
            "a sequence" => Self::List,
            "a string" => Self::Text,
            "a boolean" => Self::Boolean,
            "f32" | "f64" => Self::Number,
            "u8" | "u16" | "u32" | "u64" | "usize" | "i32" | "i64" => Self::WholeNumber,
            _ if words.starts_with("a nonzero") => Self::WholeNumber,
            _ if words.starts_with("struct ") => Self::Map,
            _ => return None,
        })
    }

    fn words(self) -> &'static str {
        match self {
            Self::Map => "a map of keys and values",
            Self::List => "a list",
            Self::Text => "text",
            Self::Boolean => "true or false",
            Self::Number => "a number",
            Self::WholeNumber => "a whole number in range",
        }
    }
}

/// serde's message in the words of someone who writes YAML.
fn reword(message: &str, siblings: &[&str]) -> String {
    let mut names = quoted(message);
    let first = names.next().unwrap_or_default();
    if message.starts_with("unknown field") {
        format!("unknown key {first:?}{}", did_you_mean(first, names.chain(siblings.iter().copied())))
    } else if message.starts_with("unknown variant") {
        format!("unknown value {first:?}{}", did_you_mean(first, names))
    } else if message.starts_with("missing field") {
        format!("the key {first:?} is missing")
    } else if let Some((found, expected)) = message.rsplit_once(", expected ")
        && let Some(found) = found.strip_prefix("invalid type: ").or(found.strip_prefix("invalid value: "))
    {
        let found = match found {
            "sequence" => "a list".into(),
            "map" => "a map".into(),
            "null" => "nothing".into(),
            _ => found.split_once('`').map_or(found.trim_start_matches("string "), |(_, rest)| rest).replace('`', ""),
        };
        format!("expected {}, found {found}", Expected::of(expected).map_or(expected, |known| known.words()))
    } else {
        message.to_owned()
    }
}

fn quoted(message: &str) -> impl Iterator<Item = &str> {
    message.split('`').skip(1).step_by(2)
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;
    use serde_json::json;

    use super::*;
    use crate::config::Place;

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Settings {
        label: String,
        #[serde(default)]
        required: bool,
        #[serde(default)]
        bundles: Vec<String>,
        max: Option<u32>,
    }

    fn check(document: Json) -> (Option<Settings>, String) {
        let mut problems = Problems::default();
        (Source::new(&document, Place::file("a.yml")).decode(&mut problems), problems.to_string())
    }

    #[test]
    fn every_fault_is_reported_once() {
        let (_, problems) = check(json!({ "label": [], "bundle": ["a"], "required": "maybe", "max": -1 }));
        let expected = [
            "a.yml: label: expected text, found a list",
            r#"a.yml: bundle: unknown key "bundle"; did you mean "bundles"?"#,
            r#"a.yml: required: expected true or false, found "maybe""#,
            "a.yml: max: expected a whole number in range, found -1",
        ];
        assert_eq!(problems, expected.join("\n"));
    }

    #[test]
    fn a_missing_key_is_named() {
        assert_eq!(check(Json::Null), (None, r#"a.yml: the key "label" is missing"#.into()));
    }

    #[test]
    fn values_are_read_as_they_were_meant() {
        let meant = Settings { label: "2024".into(), required: true, bundles: vec!["tags".into()], max: Some(5) };
        let written = json!({ "label": 2024, "required": "Yes", "bundles": "tags", "max": "5" });
        assert_eq!(check(written), (Some(meant), String::new()));
    }
}
