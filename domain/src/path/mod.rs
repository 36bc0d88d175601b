//! The paths of entities, redirects, and routes.

use std::sync::Arc;

use crate::config::{Problems, Source};
use crate::content::SaveListener;
use crate::content::{Addresses, Error, Reader, View};
use crate::model::Feature;
use crate::model::Model;
use crate::plugin::Provider;

pub const FEATURE: Feature = Feature::without_fields("path");

pub struct Paths;

impl Paths {
    pub fn compile(_language_prefixes: &Source, _: &Model, _: &mut Problems) -> Self {
        Self
    }

    pub fn listeners(self: &Arc<Self>) -> Vec<Arc<dyn SaveListener>> {
        Vec::new()
    }
}

#[async_trait::async_trait]
impl Addresses for Paths {
    fn of(&self, _: &View) -> Option<String> {
        None
    }

    async fn resolve(&self, uri: &str, _: &View, _: &Reader) -> Result<Option<String>, Error> {
        Ok(Some(uri.to_owned()))
    }
}

pub fn register(_: &mut Provider) {}
