//! Names the target of a reference.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::{Formatter, Html, Shown};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> = Plugin::new::<EntityLabel>("entity_reference_label", "Label")
    .with(|| json!({ "default_for": ["reference"], "applies_to": ["embedded"], "defaults": { "link": true } }));

/// The target's label.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct EntityLabel {
    /// Makes it a link to the target's page, if it has one.
    link: bool,
}

#[async_trait]
impl Formatter for EntityLabel {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let Some(target) = shown.target else { return Ok(Html::default()) };
        let label = Html::text(target.label());
        Ok(if self.link { shown.scene.link_to(target, label) } else { label })
    }
}
