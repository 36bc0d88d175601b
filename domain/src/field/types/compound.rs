//! Field types that a site makes of typed properties, in `field_types/`.

use heck::ToUpperCamelCase;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Json, Label, Name, merge};
use crate::data::{DataType, Item, ItemDefinition, Property, Violations};
use crate::field::constraints::range::Range;
use crate::field::{Constraint, FieldType, length_between};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<Compound>("compound", "Several properties");

/// An item with properties of the site's choosing.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Compound {
    /// Names the item's type in the API.
    name: Name,
    /// The first is the main one.
    properties: IndexMap<Name, PropertyKeys>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PropertyKeys {
    r#type: DataType,
    label: Option<Label>,
    #[serde(default)]
    required: bool,
    max_length: Option<usize>,
    #[serde(default)]
    min: Json,
    #[serde(default)]
    max: Json,
}

/// A file with `properties` is short for a definition with those as its settings.
pub fn expand(id: &str, file: &Json) -> Json {
    let Some(Json::Object(written)) = file.get("properties") else { return file.clone() };
    let in_full = |keys: &Json| if keys.is_string() { json!({ "type": keys }) } else { keys.clone() };
    let properties: Json = written.iter().map(|(name, keys)| (name.clone(), in_full(keys))).collect();
    let mut definition = file.clone();
    merge(
        &mut definition,
        &json!({ "properties": null, "implementation": "compound", "defaults": { "name": id, "properties": properties } }),
    );
    definition
}

impl FieldType for Compound {
    fn item(&self) -> ItemDefinition {
        let mut properties = self.properties.iter().map(|(name, keys)| {
            let label = keys.label.clone().unwrap_or_else(|| Label::from_name(name));
            Property { label, required: keys.required, ..Property::stored(name, keys.r#type) }
        });
        let main = properties.next().unwrap_or_else(|| Property::stored("value", DataType::String));
        ItemDefinition::compound(&self.name.to_upper_camel_case(), main, properties)
    }

    fn check_settings(&self) -> Result<(), String> {
        Name::checked(&self.name)?;
        for (name, keys) in &self.properties {
            Name::checked(name)?;
            if matches!(keys.r#type, DataType::Html | DataType::Reference) {
                return Err(format!("the property {name:?} cannot be HTML or a reference; use a paragraph for those"));
            }
            if keys.range().is_some_and(|range| !range.applies_to(keys.r#type)) {
                return Err(format!("\"min\" and \"max\" do not fit the type of the property {name:?}"));
            }
        }
        if self.properties.is_empty() { Err("\"properties\" cannot be empty".into()) } else { Ok(()) }
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        for (name, keys, value) in self.properties.iter().filter_map(|(name, keys)| Some((name, keys, item.get(name)?)))
        {
            violations.within(name, |violations| {
                violations.check("length", length_between(value.as_str().unwrap_or_default(), None, keys.max_length));
                violations.check("range", keys.range().map_or(Ok(()), |range| range.check(value)));
            });
        }
    }
}

impl PropertyKeys {
    fn range(&self) -> Option<Range> {
        (!self.min.is_null() || !self.max.is_null()).then(|| Range { min: self.min.clone(), max: self.max.clone() })
    }
}
