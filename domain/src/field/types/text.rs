//! Text with a format, which turns it into safe HTML.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, ItemDefinition, Origin, Property};
use crate::field::FieldType;
use crate::plugin::Plugin;

pub const LONG: Plugin<dyn FieldType> = Plugin::new::<FormattedText>("text_long", "Formatted text, long");

/// Text that its format turns into safe HTML.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct FormattedText {}

impl FieldType for FormattedText {
    fn item(&self) -> ItemDefinition {
        let format = Property::stored("format", DataType::String).unqueryable();
        let processed = Property::derived("processed", DataType::Html, Origin::Processed("value".into()));
        ItemDefinition::compound("Text", Property::stored("value", DataType::String), [format, processed])
    }
}
