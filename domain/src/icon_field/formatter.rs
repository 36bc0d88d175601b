//! Shows an icon through its pack's template.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::{Choice, SHAPE};
use crate::config::JsonMap;
use crate::content::Error;
use crate::display::{Formatter, Html, Shown};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> = Plugin::new::<IconFormatter>("icon_formatter", "Icon")
    .with(|| json!({ "default_for": [format!("shape:{SHAPE}")] }));

/// What the pack's template makes of the icon. Nothing, if the icon is gone or broken.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct IconFormatter {
    /// Settings for the template, where the item has none of the same name.
    icon_settings: JsonMap,
}

#[async_trait]
impl Formatter for IconFormatter {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let html = Choice::of(shown.item).and_then(|own| {
            let settings = self.icon_settings.clone().into_iter().chain(own.settings).collect();
            shown.scene.displays.icons().html(&own.pack, &own.icon_id, &settings).ok()
        });
        Ok(html.map(Html::from_template).unwrap_or_default())
    }
}
