//! Shows email addresses.

use async_trait::async_trait;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::{Formatter, Html, Shown, Tag};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> =
    Plugin::new::<Mailto>("email_mailto", "Email link").with(|| json!({ "default_for": ["data:email"] }));

/// A link that starts a message.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Mailto {}

/// What would start another address, or a header of the message.
const RESERVED: &AsciiSet = &CONTROLS.add(b'?').add(b'&').add(b'#').add(b'%').add(b',');

#[async_trait]
impl Formatter for Mailto {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let address = shown.text();
        let href = format!("mailto:{}", utf8_percent_encode(&address, RESERVED));
        Ok(Tag::new("a").with("href", href).around(Html::text(address)))
    }
}
