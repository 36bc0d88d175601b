//! Entity types. They are plugins, so that a site or an extension can add and alter them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::config::{Json, Label, Name, Place};
use crate::plugin::{Declared, Definition, PluginType};

pub struct EntityType {
    pub id: Name,
    pub label: Label,
    pub description: Option<Label>,
    /// What its names in the API start with: `term` gives `TermTags` and `TermInterface`.
    pub short_name: Name,
    pub has_bundles: bool,
    /// Whether earlier revisions are kept.
    pub revisions: bool,
    /// Whether visitors can read the published ones when no role says otherwise.
    pub public: bool,
    /// Its entities exist only inside another, as paragraphs do.
    pub embedded: bool,
    /// The generated API leaves it out. The feature that it belongs to gives the way in.
    pub internal: bool,
    pub place: Place,
}

impl PluginType for EntityType {
    const ID: &str = "entity_type";
    const NOUN: &str = "entity type";
    const DECLARED_IN: Option<Declared> = Some(Declared::Folder("entity_types"));
    type Details = EntityTypeKeys;
    type Context = ();
}

/// A file in `entity_types/`, besides `label` and `description`.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct EntityTypeKeys {
    /// Whether the type has bundles, each a file in `types/`.
    pub bundles: bool,
    /// Whether earlier revisions are kept.
    pub revisions: bool,
    /// Whether entities can be translated. A bundle can say otherwise.
    pub translatable: bool,
    /// Whether visitors can read published entities. By default they can if there is a `published` key.
    pub public: Option<bool>,
    /// Whether its entities exist only inside another, written inline and revisioned with it.
    pub embedded: bool,
    /// Leaves the type out of the generated API.
    pub internal: bool,
    /// What the type's names in GraphQL start with. By default, its id.
    pub short_name: Option<Name>,
    pub keys: Keys,
    /// The base fields, which every bundle has.
    pub fields: Json,
}

/// The base fields that have a meaning to Quoin.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Keys {
    /// What an entity is called.
    pub label: Option<Name>,
    /// A boolean. Without one, every entity counts as published.
    pub published: Option<Name>,
    /// A reference to the user whose own the entity is. It starts as whoever creates the entity.
    pub owner: Option<Name>,
    /// A time that starts as the moment of creation.
    pub created: Option<Name>,
    /// A time that every save sets.
    pub changed: Option<Name>,
    /// A reference to an entity of the same bundle, which makes the entities a tree.
    pub parent: Option<Name>,
}

impl From<&Definition<EntityTypeKeys>> for EntityType {
    fn from(definition: &Definition<EntityTypeKeys>) -> Self {
        let keys = &definition.details;
        Self {
            id: definition.id.clone(),
            label: definition.label.clone(),
            description: definition.description.clone(),
            short_name: keys.short_name.clone().unwrap_or(definition.id.clone()),
            has_bundles: keys.bundles,
            revisions: keys.revisions,
            public: keys.public.unwrap_or(keys.keys.published.is_some()),
            embedded: keys.embedded,
            internal: keys.internal,
            place: definition.place.clone(),
        }
    }
}
