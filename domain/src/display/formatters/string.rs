//! Shows plain text.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::{Formatter, Html, Shown};
use crate::plugin::Plugin;

pub const STRING: Plugin<dyn Formatter> = Plugin::new::<PlainText>("string", "Plain text")
    .with(|| json!({ "default_for": ["data:string"], "applies_to": ["data:email"] }));
pub const BASIC: Plugin<dyn Formatter> = Plugin::new::<PlainText>("basic_string", "Plain text, long")
    .with(|| json!({ "default_for": ["type:string_long"], "applies_to": ["data:string", "data:email"] }));

/// The text, with its line breaks.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct PlainText {
    /// Makes it a link to the page of the entity that it belongs to.
    link_to_entity: bool,
}

#[async_trait]
impl Formatter for PlainText {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let text = Html::lines(shown.text().lines());
        Ok(if self.link_to_entity { shown.scene.link_to(shown.scene.view, text) } else { text })
    }
}
