//! Roles, which give permissions to principals.

use super::{Account, Permissions, Principal};
use crate::config::{Configuration, Problems};
use crate::model::Model;

pub struct Roles;

impl Roles {
    pub fn compile(_: &Configuration, _: &Model, _: Permissions, _: &mut Problems) -> Self {
        Self
    }

    pub fn account(&self, principal: Principal) -> Account {
        Account::new(principal)
    }
}
