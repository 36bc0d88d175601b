//! Email addresses.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, ItemDefinition};
use crate::field::FieldType;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<Email>("email", "Email address");

/// An email address.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Email {}

impl FieldType for Email {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::Email)
    }
}
