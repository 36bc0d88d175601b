//! The meta tags of a page.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::config::{Json, JsonMap};
use crate::data::{DataType, Item, ItemDefinition, Value, Violations};
use crate::field::FieldType;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<Metatag>("metatag", "Meta tags");

/// A map from the name of each tag, such as `description` or `og_image`, to its text.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Metatag {}

impl FieldType for Metatag {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::Json)
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        let Some(Json::Object(written)) = item.get("value").map(Value::to_json) else {
            return violations.add("type", "expected a map from each tag's name to its text");
        };
        let tags = written.iter().filter_map(|(name, text)| {
            let text = violations
                .within(name.as_str(), |violations| violations.check("type", DataType::String.parse(text)))??;
            Some((name.clone(), text.to_json()))
        });
        item.set("value", Value::Json(Arc::new(tags.collect::<JsonMap>().into())));
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn tags_are_text_and_empty_ones_go() {
        assert_eq!(
            try_item::<Metatag>(json!({}), json!({ "title": "Soup", "robots": "" })),
            Ok(json!({ "title": "Soup" }))
        );
        assert!(try_item::<Metatag>(json!({}), json!({ "title": ["Soup"] })).is_err());
    }
}
