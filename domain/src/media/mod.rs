//! Files, images and media.

use std::sync::Arc;

use crate::access::Permissions;
use crate::config::{Configuration, Problems};
use crate::content::SaveListener;
use crate::model::Model;
use crate::plugin::{Discovery, Provider};

pub struct Media;

impl Media {
    pub fn compile(
        _: &Configuration,
        _: &Model,
        _origin: Option<&str>,
        _: &mut Discovery,
        _: &mut Permissions,
        _: &mut Problems,
    ) -> Self {
        Self
    }

    pub fn listeners(self: &Arc<Self>) -> Vec<Arc<dyn SaveListener>> {
        Vec::new()
    }
}

pub fn register(_: &mut Provider) {}
