//! Shows telephone numbers.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::Label;
use crate::content::Error;
use crate::display::{Formatter, Html, Shown, Tag};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> = Plugin::new::<Telephone>("telephone_link", "Telephone link")
    .with(|| json!({ "default_for": ["type:telephone"], "applies_to": ["data:string"] }));

/// A link that dials the number.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Telephone {
    /// Stands in place of the number.
    title: Option<Label>,
}

#[async_trait]
impl Formatter for Telephone {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let number = shown.text();
        let dialled: String = number.chars().filter(|c| c.is_ascii_alphanumeric() || "+-,;=".contains(*c)).collect();
        let text = self.title.as_ref().map_or(number, |title| shown.scene.translate(title.as_str()));
        Ok(Tag::new("a").with("href", format!("tel:{dialled}")).around(Html::text(text)))
    }
}
