//! What a reference field may point at.

use crate::config::Name;

#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    pub entity_type: Name,
    /// `None` allows every bundle.
    pub bundles: Option<Vec<Name>>,
}

impl Target {
    /// The main property of every reference.
    pub const PROPERTY: Name = Name::of("target_id");

    pub fn allows(&self, entity_type: &str, bundle: &str) -> bool {
        self.entity_type == entity_type
            && self.bundles.as_ref().is_none_or(|bundles| bundles.iter().any(|b| *b == bundle))
    }
}
