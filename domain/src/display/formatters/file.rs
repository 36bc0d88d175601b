//! Shows files.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::{Formatter, Html, Shown, Tag};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> = Plugin::new::<File>("file_default", "Link to the file").with(|| {
    json!({
        "default_for": ["shape:File"],
        "applies_to": ["shape:Image"],
        "defaults": { "use_description_as_link_text": true },
    })
});

/// A link to the file.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct File {
    /// Shows the description, if there is one, in place of the file's name.
    use_description_as_link_text: bool,
}

#[async_trait]
impl Formatter for File {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let Some(url) = shown.property("url").await? else { return Ok(Html::default()) };
        let description = shown.item.get("description").filter(|_| self.use_description_as_link_text).cloned();
        let text = description.or(shown.property("name").await?).unwrap_or_else(|| url.clone());
        Ok(Tag::new("a").with("href", url).maybe("type", shown.property("mime").await?).around(Html::text(text)))
    }
}
