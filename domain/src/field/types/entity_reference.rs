//! References to other entities.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Json, Label, Name};
use crate::data::{DataType, ItemDefinition, Property};
use crate::field::{FieldType, OnDelete, Target};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> =
    Plugin::new::<EntityReference>("entity_reference", "Reference").derived(one_for_each_entity_type);

pub const REVISIONS: Plugin<dyn FieldType> = Plugin::new::<EntityReference>("entity_reference_revisions", "Paragraphs")
    .with(|| json!({ "defaults": { "target": "paragraph" } }));

/// A reference to another entity. Targets of an embedded type, such as paragraphs, are written inline and owned.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct EntityReference {
    /// The entity type of the targets.
    target: Name,
    /// The bundles that targets may have. By default, any.
    bundles: Option<Vec<Name>>,
    /// Narrows the targets further: the id of a selection handler, or a map from one id to its settings.
    #[serde(default)]
    selection: Json,
    /// Takes a label in place of an id, and creates the target if none has it. It gets the first of `bundles`.
    #[serde(default)]
    auto_create: bool,
    /// What deleting a target does.
    #[serde(default)]
    on_delete: OnDelete,
}

impl FieldType for EntityReference {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::single(Property::stored(&Target::PROPERTY, DataType::Reference))
    }

    fn target(&self) -> Option<Target> {
        Some(Target {
            bundles: self.bundles.clone(),
            selection: self.selection.clone(),
            auto_create: self.auto_create,
            on_delete: self.on_delete,
            ..Target::any(&self.target)
        })
    }
}

/// `entity_reference:node` and the like, which need no `target`.
fn one_for_each_entity_type(entity_types: &[(Name, Label)]) -> Vec<(String, Json)> {
    let derivative = |(id, label): &(Name, Label)| {
        (id.to_string(), json!({ "label": format!("Reference: {label}"), "defaults": { "target": id } }))
    };
    entity_types.iter().map(derivative).collect()
}
