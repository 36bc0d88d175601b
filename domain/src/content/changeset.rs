//! Changes that are checked and ready, and will be committed together.

use std::collections::HashMap;
use std::sync::Arc;

use async_trait::async_trait;
use indexmap::IndexMap;
use parking_lot::Mutex;

use super::{Error, Reader};
use crate::access::{Account, Edit};
use crate::data::{EntityId, Time};
use crate::entity::{Action, Claim, Entity, Loader, Lookups, Revision, Standing, StoreError, Transaction, Write};
use crate::model::Bundle;

/// Loads through its readers see what is staged. Lists and counts see only what is stored.
pub struct Changeset {
    reader: Reader,
    system: Reader,
    staging: Arc<Staging>,
    now: Time,
    pub(super) claims: HashMap<Claim, EntityId>,
    /// Entities that a later part of the same import will create, and that can be referred to already.
    pub(super) promised: Arc<HashMap<EntityId, Arc<Bundle>>>,
}

/// Lays staged writes over the store. An entity is read once, so every step of an edit sees the same one.
struct Staging {
    store: Arc<dyn Loader>,
    read: Mutex<HashMap<EntityId, Option<Arc<Entity>>>>,
    writes: Mutex<IndexMap<EntityId, Write>>,
}

impl Changeset {
    pub(super) fn new(reader: &Reader, now: Time) -> Self {
        let staging =
            Arc::new(Staging { store: reader.store.clone(), read: Mutex::default(), writes: Mutex::default() });
        let reader = reader.through(staging.clone());
        let system = reader.acting_as(Account::administrator());
        Self { reader, system, staging, now, claims: HashMap::new(), promised: Arc::default() }
    }

    /// Reads as the account that edits.
    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// Reads everything, for rules that must hold whoever edits.
    pub fn system(&self) -> &Reader {
        &self.system
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub async fn delete(&mut self, bundle: Arc<Bundle>, id: EntityId) -> Result<(), Error> {
        let entity = self.editable(Edit::Delete, &bundle, id).await?;
        let langcodes = entity.all_translations().map(|translation| translation.langcode.clone()).collect();
        let revision = Revision { langcodes, ..self.revision() };
        self.stage(&bundle, Entity { revision, ..(*entity).clone() }, Action::Delete);
        Ok(())
    }

    /// The entity, if the account may edit it so. One that it can neither edit nor see is not found.
    pub(super) async fn editable(&self, edit: Edit, bundle: &Bundle, id: EntityId) -> Result<Arc<Entity>, Error> {
        let account = &self.reader.account;
        // Whoever may not even edit their own learns nothing of what exists.
        account.check_edit(edit, bundle, account.user())?;
        let not_found = || Error::NotFound(format!("there is no {bundle} with the id {id}"));
        let entity = self.reader.entity(id).await?.filter(|entity| entity.is_of(bundle)).ok_or_else(not_found)?;
        match account.check_edit(edit, bundle, Standing::of(&entity, bundle, &entity.original.langcode).owner) {
            Ok(()) => Ok(entity),
            Err(_) if self.reader.translations(&entity).is_empty() => Err(not_found()),
            Err(denied) => Err(denied.into()),
        }
    }

    pub(super) fn revision(&self) -> Revision {
        Revision { created: self.now, author: self.reader.account.user(), ..Revision::default() }
    }

    pub(super) fn stage_current(&mut self, bundle: &Bundle, entity: Entity) {
        let lookups = Lookups::of(&entity, bundle);
        self.claims.extend(lookups.claims.iter().map(|claim| (*claim, entity.id)));
        self.stage(bundle, entity, Action::Save { lookups, keep_history: bundle.entity_type.revisions });
    }

    /// A second write to an entity joins the first, as one revision.
    fn stage(&mut self, bundle: &Bundle, mut entity: Entity, action: Action) {
        let stored = self.staging.read.lock().get(&entity.id).cloned().flatten();
        let before = stored.map(|stored| Standing::all(&stored, bundle)).unwrap_or_default();
        let mut writes = self.staging.writes.lock();
        if let Some(earlier) = writes.get(&entity.id) {
            let langcodes = &mut entity.revision.langcodes;
            langcodes.retain(|langcode| !earlier.entity.revision.langcodes.contains(langcode));
            langcodes.splice(0..0, earlier.entity.revision.langcodes.iter().cloned());
        }
        writes.insert(entity.id, Write { entity: Arc::new(entity), action, before });
    }

    /// Frees what a dry run need not remember. Claims stay.
    pub(super) fn forget_all_but(&mut self, keep: impl Fn(&EntityId) -> bool) {
        self.staging.read.lock().retain(|id, _| keep(id));
        self.staging.writes.lock().retain(|id, _| keep(id));
    }

    pub(super) async fn commit(self) -> Result<Vec<Arc<Entity>>, StoreError> {
        let writes: Vec<Write> = std::mem::take(&mut *self.staging.writes.lock()).into_values().collect();
        if writes.is_empty() {
            return Ok(Vec::new());
        }
        self.reader.store.commit(Transaction { configuration: self.reader.editorial.version, writes }).await
    }
}

impl Staging {
    /// The outer option says whether we know, the inner whether the entity exists.
    fn known(&self, id: EntityId) -> Option<Option<Arc<Entity>>> {
        match self.writes.lock().get(&id) {
            Some(Write { action: Action::Save { .. }, entity, .. }) => Some(Some(entity.clone())),
            Some(Write { action: Action::Delete, .. }) => Some(None),
            Some(Write { action: Action::SaveDraft, .. }) | None => self.read.lock().get(&id).cloned(),
        }
    }
}

#[async_trait]
impl Loader for Staging {
    fn at_hand(&self, id: EntityId) -> Option<Arc<Entity>> {
        self.known(id).flatten()
    }

    async fn load(&self, ids: &[EntityId]) -> Result<Vec<Arc<Entity>>, StoreError> {
        let unknown: Vec<_> = ids.iter().copied().filter(|id| self.known(*id).is_none()).collect();
        if !unknown.is_empty() {
            let mut loaded: HashMap<_, _> =
                self.store.load(&unknown).await?.into_iter().map(|found| (found.id, found)).collect();
            let mut read = self.read.lock();
            for id in unknown {
                read.entry(id).or_insert(loaded.remove(&id));
            }
        }
        Ok(indexmap::IndexSet::<&EntityId>::from_iter(ids).into_iter().filter_map(|id| self.at_hand(*id)).collect())
    }
}
