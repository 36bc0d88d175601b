//! Compiles configuration into one immutable [`Site`], and plans and applies changes to it.

mod active;
mod backend;
mod compile;
mod migration;
mod plan;

use std::sync::Arc;

pub use self::active::{ActiveConfiguration, ConfigurationStore, Rewrite};
pub use self::backend::{ApplyError, Backend, Ports, Snapshot};
pub use self::compile::{Compiler, built_in_plugins};
pub use self::plan::{Plan, Step};
use crate::access::{Account, Principal};
use crate::config::Problems;
use crate::content::Editorial;
use crate::icon::Packs;
use crate::model::Model;
use crate::plugin::Catalog;
use crate::search::Indexes;

/// Everything that follows from one configuration. It never changes: another configuration gives another `Site`.
pub struct Site {
    pub name: String,
    pub active: ActiveConfiguration,
    pub model: Arc<Model>,
    pub editorial: Arc<Editorial>,
    pub icons: Arc<Packs>,
    pub indexes: Arc<Indexes>,
    pub plugins: Catalog,
    pub warnings: Problems,
}

impl Site {
    pub fn account(&self, principal: Principal) -> Account {
        Account::new(principal)
    }
}
