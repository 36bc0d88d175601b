//! Renders the target of a reference in place.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::Name;
use crate::content::Error;
use crate::display::{Displays, Formatter, Html, Shown};
use crate::plugin::Plugin;

pub const REFERENCE: Plugin<dyn Formatter> =
    Plugin::new::<EntityView>("entity_reference_entity_view", "Rendered entity").with(|| {
        json!({
            "default_for": ["target:media", "target:paragraphs_library_item"],
            "applies_to": ["reference", "embedded"],
            "defaults": { "view_mode": "default" },
        })
    });
pub const EMBEDDED: Plugin<dyn Formatter> =
    Plugin::new::<EntityView>("entity_reference_revisions_entity_view", "Rendered paragraphs")
        .with(|| json!({ "default_for": ["embedded"], "defaults": { "view_mode": "default" } }));

/// The target in a view mode.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct EntityView {
    view_mode: Name,
}

#[async_trait]
impl Formatter for EntityView {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let Some(target) = shown.target else { return Ok(Html::default()) };
        shown.scene.render(target, &self.view_mode).await
    }

    fn check(&self, displays: &Displays) -> Result<(), String> {
        displays.check_view_mode(&self.view_mode)
    }
}
