//! Shows markup as text.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::display::{Html, TextFilter};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn TextFilter> = Plugin::new::<Escape>("filter_html_escape", "Show HTML as plain text");

/// Escapes everything that HTML would read as markup.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Escape {}

impl TextFilter for Escape {
    fn read(&self, source: &str) -> Option<Html> {
        Some(Html::text(source.trim()))
    }
}
