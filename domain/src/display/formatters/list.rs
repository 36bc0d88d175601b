//! Shows the chosen one of a list of values.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::{Formatter, Html, Shown};
use crate::plugin::Plugin;

pub const LABEL: Plugin<dyn Formatter> =
    Plugin::new::<Chosen<true>>("list_default", "Label").with(|| json!({ "default_for": ["options"] }));
pub const KEY: Plugin<dyn Formatter> =
    Plugin::new::<Chosen<false>>("list_key", "Key").with(|| json!({ "applies_to": ["options"] }));

/// The value's translated label, or the value itself.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Chosen<const LABEL: bool> {}

#[async_trait]
impl<const LABEL: bool> Formatter for Chosen<LABEL> {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let option =
            shown.field.field_type.options().into_iter().find(|(value, _)| LABEL && Some(value) == shown.value());
        Ok(Html::text(option.map_or_else(|| shown.text(), |(_, label)| shown.scene.translate(label.as_str()))))
    }
}
