//! Any JSON value.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, ItemDefinition};
use crate::field::FieldType;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<AnyJson>("json", "JSON");

/// Any JSON value. It cannot be filtered on.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct AnyJson {}

impl FieldType for AnyJson {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::Json)
    }
}
