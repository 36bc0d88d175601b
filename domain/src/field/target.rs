//! What a reference field may point at.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::config::{Json, Name};

#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    pub entity_type: Name,
    /// `None` allows every bundle.
    pub bundles: Option<Vec<Name>>,
    /// The selection handler as written. Null means the default one.
    pub selection: Json,
    pub auto_create: bool,
    pub on_delete: OnDelete,
}

/// What deleting an entity does to a reference to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum OnDelete {
    /// The reference stays, and readers pass over it.
    #[default]
    Keep,
    /// The target cannot be deleted.
    Restrict,
    /// The reference is removed, in a new revision.
    Unset,
    /// The entity that holds the reference is deleted too.
    Cascade,
}

impl Target {
    /// The main property of every reference.
    pub const PROPERTY: Name = Name::of("target_id");

    pub fn any(entity_type: &str) -> Self {
        Self {
            entity_type: entity_type.into(),
            bundles: None,
            selection: Json::Null,
            auto_create: false,
            on_delete: OnDelete::Keep,
        }
    }

    pub fn allows(&self, entity_type: &str, bundle: &str) -> bool {
        self.entity_type == entity_type
            && self.bundles.as_ref().is_none_or(|bundles| bundles.iter().any(|b| *b == bundle))
    }
}
