//! `/files`.

use std::path::Path;
use std::sync::Arc;

use actix_web::web;
use clap::Args;
use quoin_schema::Backend;

pub(super) fn routes(_config: &mut web::ServiceConfig) {}

#[derive(Args)]
pub(crate) struct FileOptions {}

pub(crate) struct Service;

impl Service {
    pub fn start(_options: &FileOptions, _data_folder: &Path, _backend: &Arc<Backend>) -> anyhow::Result<Self> {
        Ok(Self)
    }
}
