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

use std::sync::Arc;

use crate::access::Permissions;
use crate::config::{Configuration, Problems};
use crate::content::SaveListener;
use crate::media::Media;
use crate::model::Model;
use crate::plugin::{Discovery, Provider};

pub struct Displays;

impl Displays {
    pub fn compile(
        _: &Configuration,
        _: &Model,
        _: &Arc<Media>,
        _: &mut Discovery,
        _: &mut Permissions,
        _: &mut Problems,
    ) -> Self {
        Self
    }

    pub fn formats(self: &Arc<Self>) -> Arc<dyn TextFormats> {
        Arc::new(Formats)
    }

    pub fn listeners(self: &Arc<Self>) -> Vec<Arc<dyn SaveListener>> {
        Vec::new()
    }
}

pub fn register(_: &mut Provider) {}
