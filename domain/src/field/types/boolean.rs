//! True or false.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, ItemDefinition};
use crate::field::FieldType;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<Boolean>("boolean", "Yes or no");

/// True or false.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Boolean {}

impl FieldType for Boolean {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::Boolean)
    }
}
