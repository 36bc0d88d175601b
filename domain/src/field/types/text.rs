//! Text with a format, which turns it into safe HTML.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, Item, ItemDefinition, Origin, Property, Violations};
use crate::field::{FieldType, length_between};
use crate::plugin::Plugin;

pub const SHORT: Plugin<dyn FieldType> = Plugin::new::<FormattedText<false>>("text", "Formatted text")
    .with(|| serde_json::json!({ "defaults": { "max_length": 255 } }));
pub const LONG: Plugin<dyn FieldType> = Plugin::new::<FormattedText<false>>("text_long", "Formatted text, long");
pub const WITH_SUMMARY: Plugin<dyn FieldType> =
    Plugin::new::<FormattedText<true>>("text_with_summary", "Formatted text with a summary");

/// Text that its format turns into safe HTML.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct FormattedText<const SUMMARY: bool> {
    /// In characters, markup included.
    max_length: Option<usize>,
    /// The formats that the text may have. By default, any.
    #[serde(default)]
    allowed_formats: Vec<String>,
}

impl<const SUMMARY: bool> FieldType for FormattedText<SUMMARY> {
    fn item(&self) -> ItemDefinition {
        let processed = |name, source: &str| Property::derived(name, DataType::Html, Origin::Processed(source.into()));
        let mut others =
            vec![Property::stored("format", DataType::String).unqueryable(), processed("processed", "value")];
        if SUMMARY {
            others.extend([Property::stored("summary", DataType::String), processed("summary_processed", "summary")]);
        }
        ItemDefinition::compound(
            if SUMMARY { "TextSummary" } else { "Text" },
            Property::stored("value", DataType::String),
            others,
        )
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        let length = length_between(item.text("value").unwrap_or_default(), None, self.max_length);
        violations.within("value", |violations| violations.check("length", length));
        match (item.text("format"), self.allowed_formats.first()) {
            (None, Some(first)) => item.set("format", first.as_str().into()),
            (Some(format), Some(_)) if !self.allowed_formats.iter().any(|allowed| allowed == format) => {
                violations.add_at("format", "format", format!("must be one of {}", self.allowed_formats.join(", ")));
            }
            _ => {}
        }
    }

    /// An editor that is emptied still sends its format.
    fn is_empty(&self, item: &Item) -> bool {
        item.get("value").or(item.get("summary")).is_none()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn the_first_allowed_format_is_the_default() {
        let text = |input| try_item::<FormattedText<true>>(json!({ "allowed_formats": ["plain_text"] }), input);
        assert_eq!(text(json!("Hi")), Ok(json!({ "value": "Hi", "format": "plain_text" })));
        assert_eq!(
            text(json!({ "value": "Hi", "format": "full_html" })),
            Err("format: must be one of plain_text".into())
        );
    }
}
