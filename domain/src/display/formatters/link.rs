//! Shows links.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::html::shorten;
use crate::display::{Formatter, Html, Shown, Tag};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> = Plugin::new::<Link>("link", "Link")
    .with(|| json!({ "default_for": ["shape:Link", "type:uri"], "defaults": { "trim_length": 80 } }));

/// A link with its title, or else its address. Nothing, if it leads to an entity that the reader cannot see.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Link {
    /// The most characters that are shown. 0 shows all.
    trim_length: usize,
    /// Shows the address in place of the title.
    url_only: bool,
    /// Shows the address as text that is no link.
    url_plain: bool,
    /// Such as `nofollow`.
    rel: Option<String>,
    /// Such as `_blank`.
    target: Option<String>,
}

#[async_trait]
impl Formatter for Link {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let property = if shown.field.item.shape.is_some() { "url" } else { "value" };
        let Some(url) = shown.property(property).await?.map(|url| url.to_string()) else { return Ok(Html::default()) };
        let text = shown.item.text("title").filter(|_| !self.url_only && !self.url_plain).unwrap_or(&url);
        let text = Html::text(shorten(text, if self.trim_length == 0 { usize::MAX } else { self.trim_length }));
        let link =
            Tag::new("a").with("href", &url).maybe("rel", self.rel.as_ref()).maybe("target", self.target.as_ref());
        Ok(if self.url_plain { text } else { link.around(text) })
    }
}
