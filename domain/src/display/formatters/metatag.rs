//! Keeps meta tags out of the body of a page.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::{Formatter, Html, Shown};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> =
    Plugin::new::<Nothing>("metatag_empty_formatter", "Nothing").with(|| json!({ "default_for": ["type:metatag"] }));

/// Nothing, as meta tags belong in a page's head.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Nothing {}

#[async_trait]
impl Formatter for Nothing {
    async fn format(&self, _: &Shown<'_>) -> Result<Html, Error> {
        Ok(Html::default())
    }
}
