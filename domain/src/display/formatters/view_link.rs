//! Links to the target of a reference as rendered in a view mode.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Label, Name};
use crate::content::Error;
use crate::display::{Displays, Formatter, Html, Shown, Tag};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> =
    Plugin::new::<ViewLink>("entity_reference_view_link", "Link that loads a view mode")
        .with(|| json!({ "applies_to": ["reference"], "defaults": { "view_mode": "default" } }));

/// A link whose `data-render` is the address of the rendered target, for a page's script to load. Without script, it
/// leads to the target's page, or to that address if there is none.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ViewLink {
    view_mode: Name,
    /// Stands in place of the target's label.
    title: Option<Label>,
}

#[async_trait]
impl Formatter for ViewLink {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let Some(target) = shown.target else { return Ok(Html::default()) };
        let (entity, langcode) = (&target.entity, &target.lens.language.language.id);
        let address = format!("/render/{}/{}/{}?langcode={langcode}", entity.entity_type, entity.id, self.view_mode);
        let page = shown.scene.reader.editorial().addresses.of(target);
        let text = self.title.as_ref().map_or_else(|| target.label(), |title| shown.scene.translate(title.as_str()));
        let link = Tag::new("a").with("href", page.as_ref().unwrap_or(&address)).with("data-render", &address);
        Ok(link.around(Html::text(text)))
    }

    fn check(&self, displays: &Displays) -> Result<(), String> {
        displays.check_view_mode(&self.view_mode)
    }
}
