//! The permissions that a site has, so that a role which names another can be told.

use indexmap::IndexMap;

use crate::config::Label;

/// Each feature adds its own while the site compiles.
#[derive(Default)]
pub struct Permissions(IndexMap<String, Label>);

impl Permissions {
    pub fn define(&mut self, id: impl Into<String>, label: &str) {
        self.0.insert(id.into(), label.into());
    }

    pub fn define_all(&mut self, permissions: &[(&str, &str)]) {
        permissions.iter().for_each(|(id, label)| self.define(*id, label));
    }
}
