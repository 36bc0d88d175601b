//! Users, and the ways in which they prove who they are.

use std::sync::Arc;

use serde_json::json;

use crate::content::SaveListener;
use crate::model::EntityType;
use crate::plugin::{Plugin, Provider};

const USER: Plugin<EntityType> = Plugin::declared(
    "user",
    "User",
    || json!({ "keys": { "label": "name" }, "fields": { "name": { "type": "string", "required": true } } }),
);

/// Hashes and checks passwords.
pub trait Passwords: Send + Sync {}

/// Logs users in and out, for one process.
pub struct Accounts;

impl Accounts {
    pub fn new(_: Arc<dyn Passwords>) -> Self {
        Self
    }
}

pub fn register(provider: &mut Provider) {
    provider.add(USER);
}

pub fn listeners(_: &Arc<dyn Passwords>) -> Vec<Arc<dyn SaveListener>> {
    Vec::new()
}
