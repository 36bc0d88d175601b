//! Loads entities as one account may see them.

use std::ops::Deref;
use std::sync::Arc;

use super::{Editorial, Error};
use crate::access::Account;
use crate::data::EntityId;
use crate::entity::{Claim, Entity, EntityStore, Loader, Standing, Translated};
use crate::language::{Langcode, LanguageChoice};
use crate::model::{Field, Model};

#[derive(Clone)]
pub struct Reader {
    pub(super) editorial: Arc<Editorial>,
    pub(super) account: Account,
    pub(super) store: Arc<dyn EntityStore>,
    pub(super) loader: Arc<dyn Loader>,
}

/// How a reader wants to see entities. It flows on through references.
#[derive(Clone, Debug)]
pub struct Lens {
    pub language: LanguageChoice,
}

/// A translation that a reader was allowed to see.
#[derive(Clone)]
pub struct View {
    translated: Translated,
    pub lens: Lens,
}

impl Reader {
    pub fn new(editorial: Arc<Editorial>, account: Account, store: Arc<dyn EntityStore>) -> Self {
        Self { editorial, account, loader: store.clone(), store }
    }

    /// The same reader, taking entities from another source, such as one that batches or records its loads.
    pub fn through(&self, loader: Arc<dyn Loader>) -> Self {
        Self { loader, ..self.clone() }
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

    /// Who holds each of these claims, of those that are held. It checks no access: load what it names.
    pub async fn claimants(&self, claims: &[Claim]) -> Result<Vec<(Claim, EntityId)>, Error> {
        Ok(self.store.claimants(claims).await?)
    }

    /// A lens for the language with this code, or for the default language.
    pub fn lens(&self, langcode: Option<&str>, strict: bool) -> Result<Lens, Error> {
        Ok(Lens { language: self.model().languages.choose(langcode, strict).map_err(Error::BadInput)? })
    }

    /// A lens that prefers this language, even if the site no longer has it.
    pub fn lens_for(&self, langcode: &Langcode) -> Lens {
        Lens { language: self.model().languages.prefer(langcode) }
    }

    /// Nothing, if the entity does not exist or the account cannot see it.
    pub async fn load(&self, id: EntityId, lens: &Lens) -> Result<Option<View>, Error> {
        Ok(self.load_many(&[id], lens).await?.pop())
    }

    /// Those that exist and can be seen, in the order of `ids`.
    pub async fn load_many(&self, ids: &[EntityId], lens: &Lens) -> Result<Vec<View>, Error> {
        Ok(self.entities(ids).await?.into_iter().filter_map(|entity| self.view(entity?, lens)).collect())
    }

    /// Loads entities in one go, for a loader that remembers them until they are asked for.
    pub async fn prefetch(&self, ids: &[EntityId]) -> Result<(), Error> {
        self.entities(ids).await.map(drop)
    }

    /// The targets of a reference field that can be seen.
    pub async fn references(&self, view: &View, field: &Field) -> Result<Vec<View>, Error> {
        if !self.account.can_view_field(field) {
            return Ok(Vec::new());
        }
        let mut targets = self.load_many(&field.target_ids(view.items(field)), &view.lens).await?;
        // The id of a deleted target can come back as an entity of another type.
        targets
            .retain(|found| field.target.as_ref().is_some_and(|target| target.entity_type == found.entity.entity_type));
        Ok(targets)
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

    /// The translation of an entity that this account is served, if any. [`Scope`](crate::entity::Scope) says the same.
    pub fn view(&self, entity: Arc<Entity>, lens: &Lens) -> Option<View> {
        let bundle = self.model().bundle(&entity.entity_type, &entity.bundle)?;
        let ranked = entity.all_translations().filter_map(|translation| {
            let standing = Standing::of(&entity, bundle, &translation.langcode);
            let rank =
                if bundle.translatable { lens.language.rank(&standing.langcode, standing.is_original)? } else { 0 };
            self.account.can_view(bundle, &standing).then_some((rank, standing.langcode))
        });
        let (_, langcode) = ranked.min()?;
        Some(View { translated: Translated { entity, bundle: bundle.clone(), langcode }, lens: lens.clone() })
    }

    /// Every translation of an entity that this account can see, each through a lens for its own language.
    pub fn translations(&self, entity: &Arc<Entity>) -> Vec<View> {
        let Some(bundle) = self.model().bundle(&entity.entity_type, &entity.bundle) else { return Vec::new() };
        let is_served = |standing: &Standing| {
            self.account.can_view(bundle, standing)
                && (standing.is_original || self.model().languages.get(&standing.langcode).is_some())
        };
        let served = Translated::all(entity, bundle).filter(|translated| is_served(&translated.standing()));
        served.map(|translated| View { lens: self.lens_for(&translated.langcode), translated }).collect()
    }

    /// The entity for each id, whoever may see it.
    pub(super) async fn entities(&self, ids: &[EntityId]) -> Result<Vec<Option<Arc<Entity>>>, Error> {
        let mut entities: Vec<_> = ids.iter().map(|id| self.loader.at_hand(*id)).collect();
        let missing: Vec<_> =
            ids.iter().zip(&entities).filter(|(_, found)| found.is_none()).map(|(id, _)| *id).collect();
        if !missing.is_empty() {
            let mut loaded = self.loader.load(&missing).await?;
            loaded.sort_by_key(|entity| entity.id);
            for (id, slot) in ids.iter().zip(&mut entities).filter(|(_, slot)| slot.is_none()) {
                *slot = loaded.binary_search_by_key(id, |entity| entity.id).ok().map(|index| loaded[index].clone());
            }
        }
        Ok(entities)
    }

    pub(super) async fn entity(&self, id: EntityId) -> Result<Option<Arc<Entity>>, Error> {
        Ok(self.entities(&[id]).await?.pop().flatten())
    }
}

impl View {
    /// A view that no access check stands behind, for what the caller has just written or is about to.
    pub(super) fn unchecked(translated: Translated, lens: Lens) -> Self {
        Self { translated, lens }
    }
}

impl Deref for View {
    type Target = Translated;

    fn deref(&self) -> &Translated {
        &self.translated
    }
}
