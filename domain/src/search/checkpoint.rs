//! What is kept with an index besides its items: how they were made, and how far they have come.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Index;
use super::definition::Definition;
use crate::data::EntityId;
use crate::entity::{ChangeLog, Position};

/// A backend stores it as it is serialised.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    /// Every change up to here is in the items.
    pub(super) position: Position,
    /// The identity of the log that the position is in.
    pub(super) log: String,
    /// The last version of the configuration that is known to give these items.
    pub(super) configuration: u64,
    pub(super) definition: Definition,
    /// The last request for a rebuild that was made before this one began.
    pub(super) request: Option<String>,
    pub(super) failures: Failures,
}

/// The entities that could not be indexed, with the reasons.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Failures {
    pub listed: BTreeMap<EntityId, String>,
    /// Whether any has been left off the list since the index was built.
    pub has_more: bool,
}

impl Checkpoint {
    /// One that belongs to no definition, for testing a backend.
    pub fn at(position: Position) -> Self {
        Self { position, ..Self::default() }
    }

    /// Whether the items are those that `index` makes under this version of the configuration.
    ///
    /// A version that was skipped may have rewritten content, even if the next one undid its definitions.
    pub(super) fn fits(&self, index: &Index, version: u64, log: &dyn ChangeLog) -> bool {
        self.definition.digest == index.definition.digest
            && self.log == log.identity()
            && matches!(version.checked_sub(self.configuration), Some(0 | 1))
    }

    pub(super) fn meets(&self, request: &Option<String>) -> bool {
        request.is_none() || *request == self.request
    }
}

impl Failures {
    const MOST: usize = 100;
    const MAX_REASON_CHARS: usize = 300;

    pub fn add(&mut self, entity: EntityId, reason: &str) {
        if self.listed.len() < Self::MOST {
            self.listed.insert(entity, reason.chars().take(Self::MAX_REASON_CHARS).collect());
        } else {
            self.has_more = true;
        }
    }
}
