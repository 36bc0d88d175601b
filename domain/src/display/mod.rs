//! How content is shown.

use async_trait::async_trait;

use crate::content::{Error, Reader, TextFormats, View};

/// Treats `plain_text` as text, and any other format as HTML from which everything unsafe is removed.
pub struct Formats;

#[async_trait]
impl TextFormats for Formats {
    async fn process(&self, text: &str, format: Option<&str>, _: &View, _: &Reader) -> Result<String, Error> {
        Ok(if format == Some("plain_text") { html_escape::encode_text(text).into() } else { ammonia::clean(text) })
    }
}
