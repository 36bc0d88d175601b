//! Keeps two entities from having the same value.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::config::Name;
use crate::data::{DataType, Value};
use crate::field::{Constraint, Uniqueness};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Constraint> = Plugin::new::<Unique>("unique", "Unique");

/// Keeps two entities from having the same value.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Unique {
    /// Fields that name the same scope are unique among each other too.
    scope: Option<Name>,
    /// Allows a value once in each language.
    per_language: bool,
}

impl Constraint for Unique {
    fn code(&self) -> &'static str {
        "unique"
    }

    fn applies_to(&self, data_type: DataType) -> bool {
        data_type != DataType::Json
    }

    /// A value by itself is always fine. Only storage can see the others.
    fn check(&self, _: &Value) -> Result<(), String> {
        Ok(())
    }

    fn uniqueness(&self) -> Option<Uniqueness> {
        Some(Uniqueness { scope: self.scope.clone(), per_language: self.per_language })
    }
}
