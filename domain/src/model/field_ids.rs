//! The stable ids under which field values are stored, so that renaming a field moves no data.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Names one field of one bundle, for good. An id is never used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FieldId(pub i32);

/// The id of each field of a model, by `entity_type.bundle.field`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FieldIds {
    last: i32,
    ids: BTreeMap<String, FieldId>,
}

impl FieldIds {
    /// The start of the next model's ids.
    pub(super) fn successor(&self) -> Self {
        Self { last: self.last, ids: BTreeMap::new() }
    }

    /// Gives a field the id that it had `before`, under this name or else its former one, or a new id.
    pub(super) fn assign(&mut self, before: &Self, bundle: &str, name: &str, former: Option<&str>) -> FieldId {
        let known = |name: &str| before.ids.get(&format!("{bundle}.{name}")).copied();
        let id = known(name).or_else(|| known(former?)).unwrap_or_else(|| {
            self.last += 1;
            FieldId(self.last)
        });
        self.ids.insert(format!("{bundle}.{name}"), id);
        id
    }
}
