//! Lets the items of an earlier definition answer while those of the present one are being made.
//!
//! The earlier definition is compiled against the present model and roles, so access is decided as it is now. A field
//! whose stored values could show what has since been hidden is closed to everyone.

use std::collections::BTreeSet;
use std::sync::{Arc, Weak};

use serde_json::json;

use super::definition::Definition;
use super::{Checkpoint, Index};
use crate::config::{Name, Place, Problems, Source};
use crate::entity::ChangeLog;

/// What makes an index a stand-in.
pub(super) struct StandIn {
    pub successor: Weak<Index>,
    pub closed: BTreeSet<Name>,
}

impl Index {
    /// The index by which a commit's items can be searched and kept up, if there is one.
    pub(super) fn for_items_of(self: &Arc<Self>, checkpoint: &Checkpoint, log: &dyn ChangeLog) -> Option<Arc<Self>> {
        let stored = &checkpoint.definition;
        if checkpoint.log != log.identity() || stored.format != self.definition.format {
            return None;
        } else if stored.digest == self.definition.digest {
            return Some(self.clone());
        }
        let mut known = self.predecessor.lock();
        known.take_if(|(digest, _)| *digest != stored.digest);
        known.get_or_insert_with(|| (stored.digest.clone(), self.revive(stored).map(Arc::new))).1.clone()
    }

    fn revive(self: &Arc<Self>, stored: &Definition) -> Option<Self> {
        let compile = |document| {
            let file = Source::new(document, Place::default());
            Self::compile(self.id.clone(), &file, &self.context, &mut Problems::default())
        };
        let now = compile(&stored.document).definition;
        let holds = |(bundle, then)| now.bundles.get(bundle).is_none_or(|now| now.is_superset(then));
        if !stored.bundles.iter().all(holds) {
            return None;
        }
        let (mut document, mut closed) = (stored.document.clone(), BTreeSet::new());
        for (name, then) in &stored.fields {
            if !now.fields.iter().any(|(known, now)| known == name && now.is_superset(then)) {
                // Fields are known by their places, so one that is closed stays, with a path that every entity has.
                let keys = document.get_mut("fields")?.get_mut(name.as_str())?;
                *keys = json!({ "type": keys.get("type")?, "facet": keys["facet"] == true, "path": "bundle" });
                closed.insert(name.clone());
            }
        }
        let mut index = compile(&document);
        let is_alike = index.fields.iter().map(|field| &field.name).eq(stored.fields.iter().map(|(name, _)| name));
        index.definition = stored.clone();
        index.stand_in = Some(StandIn { successor: Arc::downgrade(self), closed });
        is_alike.then_some(index)
    }
}
