//! Menus, local tasks and local actions.

use std::sync::Arc;

use crate::config::{Configuration, Problems};
use crate::content::SaveListener;
use crate::model::Model;
use crate::plugin::{Discovery, Provider};

pub struct Menus;

impl Menus {
    pub fn compile(_: &Configuration, _: &Model, _: &mut Discovery, _: &mut Problems) -> Self {
        Self
    }

    pub fn listeners(self: &Arc<Self>) -> Vec<Arc<dyn SaveListener>> {
        Vec::new()
    }
}

pub fn register(_: &mut Provider) {}
