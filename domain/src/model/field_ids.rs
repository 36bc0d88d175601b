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
    #[serde(skip)]
    is_closed: bool,
}

impl FieldIds {
    /// The start of the next model's ids.
    pub(super) fn successor(&self) -> Self {
        Self { last: self.last, ..Self::default() }
    }

    /// The same ids, for a model of what is stored: it leaves out a field that has none, as one that a newer Quoin adds.
    pub fn closed(&self) -> Self {
        Self { is_closed: true, ..self.clone() }
    }

    /// Gives a field the id that it had `before`, under this name or else its former one, or a new id.
    pub(super) fn assign(&mut self, before: &Self, bundle: &str, name: &str, former: Option<&str>) -> Option<FieldId> {
        let known = |name: &str| before.ids.get(&format!("{bundle}.{name}")).copied();
        let id = known(name).or_else(|| known(former?)).or_else(|| {
            self.last += 1;
            (!before.is_closed).then_some(FieldId(self.last))
        })?;
        self.ids.insert(format!("{bundle}.{name}"), id);
        Some(id)
    }
}
