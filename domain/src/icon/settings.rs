//! The settings that a caller gives to a pack's template.

use super::Pack;
use super::options::expected;
use crate::config::{Json, JsonMap};

/// Kept as JSON text, which can key a cache and keeps the order that a template may show.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Settings(String);

impl Settings {
    /// The most bytes, as JSON.
    pub const MAX_BYTES: usize = 16 * 1024;

    /// Takes a map as it is. Null is an empty one.
    pub fn new(settings: &Json) -> Result<Self, String> {
        let text = settings.to_string();
        if !(settings.is_object() || settings.is_null()) {
            return Err(format!("settings: {}", expected("an object", &text)));
        }
        if text.len() > Self::MAX_BYTES {
            return Err(format!("settings: they take over {} bytes", Self::MAX_BYTES));
        }
        Ok(Self(text))
    }

    /// Reads a URL's parameters as the types that the pack declares. Others stay text, and empty ones are passed over.
    pub fn from_parameters(pack: &Pack, parameters: &[(String, String)]) -> Result<Self, String> {
        let mut settings = JsonMap::new();
        for (name, text) in parameters.iter().filter(|(_, text)| !text.is_empty()) {
            let value = match pack.definition.details.settings.get(name) {
                Some(schema) => coerce(schema, text).map_err(|fault| format!("{name}: {fault}"))?,
                // A link must not replace the artwork, or write into a tag.
                None if matches!(name.as_str(), "content" | "attributes") => continue,
                None => text.as_str().into(),
            };
            settings.insert(name.clone(), value);
        }
        Self::new(&settings.into())
    }

    pub(super) fn to_map(&self) -> JsonMap {
        serde_json::from_str(&self.0).unwrap_or_default()
    }

    pub(super) fn weight(&self) -> usize {
        self.0.len()
    }
}

/// The text as the first of the schema's types that it fits.
fn coerce(schema: &Json, text: &str) -> Result<Json, String> {
    let types: Vec<&str> = match &schema["type"] {
        Json::Array(types) => types.iter().filter_map(Json::as_str).collect(),
        only => vec![only.as_str().unwrap_or("string")],
    };
    let integer = || text.trim().parse::<i64>().ok().map(Json::from);
    let value = types.iter().find_map(|type_name| match *type_name {
        "integer" => integer(),
        "number" => integer().or_else(|| serde_json::Number::from_f64(text.trim().parse().ok()?).map(Json::Number)),
        "boolean" => match text.trim().to_ascii_lowercase().as_str() {
            "true" | "1" | "on" | "yes" => Some(true.into()),
            "false" | "0" | "off" | "no" => Some(false.into()),
            _ => None,
        },
        "array" => text.split(',').map(|item| coerce(&schema["items"], item).ok()).collect(),
        "object" => serde_json::from_str(text).ok().filter(Json::is_object),
        "null" => (text == "null").then_some(Json::Null),
        _ => Some(text.into()),
    });
    value.ok_or_else(|| expected(&format!("a value of the type {}", types.join(" or ")), text))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn text_becomes_the_declared_type() {
        for (schema, text, value) in [
            (json!({ "type": "integer" }), "24", Some(json!(24))),
            (json!({ "type": "integer" }), "1.5", None),
            (json!({ "type": "number" }), "1.5", Some(json!(1.5))),
            (json!({ "type": "number" }), "NaN", None),
            (json!({ "type": "boolean" }), "False", Some(json!(false))),
            (json!({ "type": ["integer", "string"] }), "1em", Some(json!("1em"))),
            (json!({ "type": "array", "items": { "type": "integer" } }), "1,2", Some(json!([1, 2]))),
            (json!("no schema"), "0", Some(json!("0"))),
        ] {
            assert_eq!(coerce(&schema, text).ok(), value, "{schema} {text}");
        }
    }
}
