//! Loads entities as one account may see them.

use std::sync::Arc;

use super::view::RevisionChoice;
use super::{Editorial, Error, Lens, Storage, View};
use crate::access::Account;
use crate::cache::Reads;
use crate::data::{Clock, EntityId};
use crate::entity::{Entity, EntityStore, Loader, Standing, Translated};
use crate::language::Langcode;
use crate::model::{Bundle, Field, Model};

#[derive(Clone)]
pub struct Reader {
    pub(super) editorial: Arc<Editorial>,
    pub(super) account: Account,
    pub(super) store: Arc<dyn EntityStore>,
    pub(super) loader: Arc<dyn Loader>,
    pub(super) clock: Arc<dyn Clock>,
    pub(super) reads: Option<Arc<Reads>>,
}

impl Reader {
    pub fn new(editorial: Arc<Editorial>, account: Account, storage: &Storage) -> Self {
        let store = storage.entities.clone();
        Self { editorial, account, loader: store.clone(), store, clock: storage.clock.clone(), reads: None }
    }

    /// The same reader, taking entities from another source, such as one that batches or records its loads.
    pub fn through(&self, loader: Arc<dyn Loader>) -> Self {
        Self { loader, ..self.clone() }
    }

    /// The same reader, noting what it reads.
    pub fn noting(self, reads: Arc<Reads>) -> Self {
        Self { reads: Some(reads), ..self }
    }

    /// The same reader, for a lookup that several requests share. Each must note its own part of it.
    pub fn unnoted(&self) -> Self {
        Self { reads: None, ..self.clone() }
    }

    /// The same reader, with another account's rights.
    pub fn acting_as(&self, account: Account) -> Self {
        Self { account, ..self.clone() }
    }

    pub fn account(&self) -> &Account {
        &self.account
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.editorial.model
    }

    pub fn editorial(&self) -> &Arc<Editorial> {
        &self.editorial
    }

    /// A lens for the language with this code, or for the default language.
    pub fn lens(&self, langcode: Option<&str>, strict: bool) -> Result<Lens, Error> {
        Ok(self.model().languages.choose(langcode, strict).map_err(Error::BadInput)?.into())
    }

    /// A lens that prefers this language, even if the site no longer has it.
    pub fn lens_for(&self, langcode: &Langcode) -> Lens {
        self.model().languages.prefer(langcode).into()
    }

    /// Nothing, if the entity does not exist or the account cannot see it.
    pub async fn load(&self, id: EntityId, lens: &Lens) -> Result<Option<View>, Error> {
        Ok(self.load_many(&[id], lens).await?.pop())
    }

    /// Those that exist and can be seen, in the order of `ids`.
    pub async fn load_many(&self, ids: &[EntityId], lens: &Lens) -> Result<Vec<View>, Error> {
        Ok(self.serve(ids, lens).await?.into_iter().flatten().collect())
    }

    /// Loads entities in one go, for a loader that remembers them until they are asked for.
    pub async fn prefetch(&self, ids: &[EntityId]) -> Result<(), Error> {
        self.entities(ids).await.map(drop)
    }

    /// The targets of a reference field that can be seen, embedded ones too.
    pub async fn references(&self, view: &View, field: &Field) -> Result<Vec<View>, Error> {
        let Some(target) = field.target.as_ref().filter(|_| self.account.can_view_field(field)) else {
            return Ok(Vec::new());
        };
        if field.owns_targets {
            return Ok(self.embedded(view, field));
        }
        let mut targets = self.load_many(&field.target_ids(view.items(field)), &view.lens).await?;
        // The id of a deleted target can come back as an entity of another type.
        targets.retain(|found| found.entity.entity_type == target.entity_type);
        Ok(targets)
    }

    /// The same, if they are current revisions of stored entities, and none has to be loaded.
    pub fn references_at_hand(&self, view: &View, field: &Field) -> Option<Vec<View>> {
        let target = field.target.as_ref().filter(|_| self.account.can_view_field(field) && !field.owns_targets)?;
        let RevisionChoice::Current = view.lens.revision else { return None };
        let mut targets = Vec::with_capacity(view.items(field).len());
        for id in view.items(field).iter().filter_map(|item| field.main_value(item)?.as_id()) {
            let entity = self.entity_at_hand(id)?;
            targets.extend((entity.entity_type == target.entity_type).then(|| self.view(entity, &view.lens)).flatten());
        }
        Some(targets)
    }

    /// The entities that a field holds, in its translation's language. They are as visible as their host.
    pub fn embedded(&self, view: &View, field: &Field) -> Vec<View> {
        let host = view.host().cloned().unwrap_or_else(|| Arc::new(view.clone()));
        let children = field.target_ids(view.items(field)).into_iter().filter_map(|id| {
            let entity = view.entity.child(id)?.clone();
            let bundle = self.bundle_of(&entity)?.clone();
            let translated = Translated { langcode: entity.langcode_within(&host.langcode).clone(), entity, bundle };
            let is_shown = translated.standing().published || self.sees_unpublished(&host.entity, &host.lens);
            is_shown.then(|| View::embedded(translated, host.clone()))
        });
        children.collect()
    }

    /// One target of a reference field. An entity of an internal type is as visible as what refers to it.
    pub async fn target(&self, view: &View, field: &Field, id: EntityId) -> Result<Option<View>, Error> {
        let Some(target) = field.target.as_ref().and_then(|target| self.model().entity_type(&target.entity_type))
        else {
            return Ok(None);
        };
        let entity = self.entity(id).await?.filter(|entity| entity.entity_type == target.id);
        Ok(entity.and_then(|entity| match target.internal {
            true => self.acting_as(Account::administrator()).view(entity, &view.lens),
            false => self.view(entity, &view.lens),
        }))
    }

    /// The translation of a revision that this account is served, if any. [`Scope`](crate::entity::Scope) says the same.
    pub fn view(&self, entity: Arc<Entity>, lens: &Lens) -> Option<View> {
        let bundle = self.bundle_of(&entity)?;
        let ranked = entity.all_translations().filter_map(|translation| {
            let standing = Standing::of(&entity, bundle, &translation.langcode);
            let rank =
                if bundle.translatable { lens.language.rank(&standing.langcode, standing.is_original)? } else { 0 };
            (self.account.can_view(bundle, &standing) || lens.preview == Some(entity.id))
                .then_some((rank, standing.langcode))
        });
        let (_, langcode) = ranked.min()?;
        Some(View::new(Translated { entity, bundle: bundle.clone(), langcode }, lens.clone()))
    }

    /// Every translation of an entity that this account can see, each through a lens for its own language.
    pub fn translations(&self, entity: &Arc<Entity>) -> Vec<View> {
        let Some(bundle) = self.bundle_of(entity) else { return Vec::new() };
        let is_served = |standing: &Standing| {
            self.account.can_view(bundle, standing)
                && (standing.is_original || self.model().languages.get(&standing.langcode).is_some())
        };
        let served = Translated::all(entity, bundle).filter(|translated| is_served(&translated.standing()));
        served.map(|translated| View::new(translated.clone(), self.lens_for(&translated.langcode))).collect()
    }

    /// What the account is served for each id.
    pub(super) async fn serve(&self, ids: &[EntityId], lens: &Lens) -> Result<Vec<Option<View>>, Error> {
        let entities = self.entities(ids).await?;
        match &lens.revision {
            RevisionChoice::Current => Ok(entities.into_iter().map(|entity| self.view(entity?, lens)).collect()),
            RevisionChoice::Latest => self.serve_drafts(entities, lens).await,
            RevisionChoice::Exact(revision) => Ok(entities
                .into_iter()
                .map(|entity| self.serve_revision(entity.as_ref()?, revision.as_ref()?, lens))
                .collect()),
        }
    }

    pub(super) fn bundle_of(&self, entity: &Entity) -> Option<&Arc<Bundle>> {
        self.model().bundle(&entity.entity_type, &entity.bundle)
    }
}
