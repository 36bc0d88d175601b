//! Shows true or false in words or signs.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::data::Value;
use crate::display::{Formatter, Html, Shown};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> =
    Plugin::new::<Boolean>("boolean", "Yes or no").with(|| json!({ "default_for": ["data:boolean"] }));

/// One of two words, which are translated as labels are.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Boolean {
    format: Words,
    /// For the format `custom`.
    format_custom_true: String,
    /// For the format `custom`.
    format_custom_false: String,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Words {
    #[default]
    #[serde(alias = "default")]
    YesNo,
    TrueFalse,
    OnOff,
    EnabledDisabled,
    Boolean,
    UnicodeYesNo,
    Custom,
}

#[async_trait]
impl Formatter for Boolean {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let (yes, no) = match self.format {
            Words::YesNo => ("Yes", "No"),
            Words::TrueFalse => ("True", "False"),
            Words::OnOff => ("On", "Off"),
            Words::EnabledDisabled => ("Enabled", "Disabled"),
            Words::Boolean => ("1", "0"),
            Words::UnicodeYesNo => ("✔", "✖"),
            Words::Custom => (&*self.format_custom_true, &*self.format_custom_false),
        };
        Ok(Html::text(shown.scene.translate(if shown.value() == Some(&Value::Boolean(true)) { yes } else { no })))
    }
}
