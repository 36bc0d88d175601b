//! References to other entities.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Json, Label, Name};
use crate::data::{DataType, ItemDefinition, Property};
use crate::field::{FieldType, Target};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> =
    Plugin::new::<EntityReference>("entity_reference", "Reference").derived(one_for_each_entity_type);

/// A reference to another entity.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct EntityReference {
    /// The entity type of the targets.
    target: Name,
    /// The bundles that targets may have. By default, any.
    bundles: Option<Vec<Name>>,
}

impl FieldType for EntityReference {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::single(Property::stored(&Target::PROPERTY, DataType::Reference))
    }

    fn target(&self) -> Option<Target> {
        Some(Target { entity_type: self.target.clone(), bundles: self.bundles.clone() })
    }
}

/// `entity_reference:node` and the like, which need no `target`.
fn one_for_each_entity_type(entity_types: &[(Name, Label)]) -> Vec<(String, Json)> {
    let derivative = |(id, label): &(Name, Label)| {
        (id.to_string(), json!({ "label": format!("Reference: {label}"), "defaults": { "target": id } }))
    };
    entity_types.iter().map(derivative).collect()
}
