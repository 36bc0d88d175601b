//! Shows an item of any field type.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::{Formatter, Html, Shown, Tag};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> =
    Plugin::new::<Generic>("generic", "Stored values").with(|| json!({ "applies_to": ["any"] }));

/// The value as text, or a list of the item's properties if it has several.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Generic {}

#[async_trait]
impl Formatter for Generic {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        if shown.field.item.shape.is_none() {
            return Ok(Html::text(shown.text()));
        }
        let rows = shown.field.item.stored().filter_map(|property| {
            let value = Html::text(shown.item.get(&property.name)?);
            let label = Html::text(shown.scene.translate(property.label.as_str()));
            Some([Tag::new("dt").around(label), Tag::new("dd").around(value)])
        });
        Ok(Tag::new("dl").around(rows.flatten().collect()))
    }
}
