//! What a subscriber wants to hear of, and what a change means to them.

use std::sync::Arc;

use serde::Deserialize;

use super::Differences;
use crate::config::Name;
use crate::content::{Error, Reader, View};
use crate::data::EntityId;
use crate::entity::{EntityChange, Operation, Standing};
use crate::language::Langcode;
use crate::model::{Bundle, Model};

/// What a subscriber asks for. Whatever is absent rules nothing out.
#[derive(Deserialize)]
pub struct Wish {
    /// Entity types and bundles, as in [`Model::find_bundles`].
    pub types: Option<Vec<String>>,
    pub id: Option<String>,
    pub operations: Option<Vec<Effect>>,
    pub langcode: Option<String>,
}

/// A wish that fits one model.
pub struct Interest {
    bundles: Vec<Arc<Bundle>>,
    id: Option<EntityId>,
    effects: Option<Vec<Effect>>,
    langcode: Option<Langcode>,
}

/// What a change did to the content that one subscriber can see. Publishing creates, and unpublishing deletes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Effect {
    Create,
    Update,
    Delete,
}

/// A change, as one subscriber may know it.
#[derive(Clone, Debug)]
pub struct Event {
    pub effect: Effect,
    pub id: EntityId,
    pub entity_type: Name,
    pub bundle: Name,
    pub serial: u64,
    /// The translations that appeared, changed or went. Never empty.
    pub langcodes: Vec<Langcode>,
    /// The one language that the subscriber asked for.
    only: Option<Langcode>,
}

impl Interest {
    pub fn new(wish: Wish, model: &Model) -> Result<Self, Error> {
        let bad = |argument: &str, cause: String| Error::BadInput(format!("{argument}: {cause}"));
        let mut bundles: Vec<_> = model.bundles().filter(|bundle| is_announced(bundle)).cloned().collect();
        if let Some(names) = wish.types {
            let mut is_named = vec![false; model.bundles().count()];
            for name in names {
                for bundle in model.find_bundles(&name).map_err(|cause| bad("types", cause))? {
                    if !is_announced(&bundle) {
                        return Err(bad("types", format!("{name} has no events of its own")));
                    }
                    is_named[bundle.index] = true;
                }
            }
            bundles.retain(|bundle| is_named[bundle.index]);
        }
        let id = wish.id.map(|id| id.parse::<EntityId>()).transpose().map_err(|cause| bad("id", cause.to_string()))?;
        let language = wish.langcode.map(|langcode| model.languages.find(Some(&langcode))).transpose();
        let langcode = language.map_err(|cause| bad("langcode", cause))?.map(|language| language.id.clone());
        Ok(Self { bundles, id, effects: wish.operations, langcode })
    }

    /// Whether the change could be an event for anyone with this interest, whatever their rights.
    pub fn covers(&self, change: &EntityChange) -> bool {
        self.bundle_of(change).is_some()
    }

    /// What the reader is told of a change, if anything.
    pub async fn judge(
        &self,
        change: &EntityChange,
        reader: &Reader,
        differences: &Differences,
    ) -> Result<Option<Event>, Error> {
        let Some(bundle) = self.bundle_of(change) else { return Ok(None) };
        let (before, after) = (self.seen(&change.before, bundle, reader), self.seen(&change.after, bundle, reader));
        let effect = match (before.is_empty(), after.is_empty()) {
            (true, true) => return Ok(None),
            (true, false) => Effect::Create,
            (false, false) => Effect::Update,
            (false, true) => Effect::Delete,
        };
        if self.effects.as_ref().is_some_and(|wanted| !wanted.contains(&effect)) {
            return Ok(None);
        }
        let mut langcodes = Vec::new();
        for langcode in &after {
            if !before.contains(langcode) || differences.show(change, langcode, reader).await? {
                langcodes.push(langcode.clone());
            }
        }
        langcodes.extend(before.into_iter().filter(|langcode| !after.contains(langcode)));
        Ok((!langcodes.is_empty()).then(|| Event {
            effect,
            id: change.id,
            entity_type: change.entity_type.clone(),
            bundle: change.bundle.clone(),
            serial: change.serial,
            langcodes,
            only: self.langcode.clone(),
        }))
    }

    fn bundle_of(&self, change: &EntityChange) -> Option<&Bundle> {
        if change.operation == Operation::Draft || self.id.is_some_and(|id| id != change.id) {
            return None;
        }
        let mut bundles = self.bundles.iter().map(|bundle| &**bundle);
        bundles.find(|bundle| bundle.entity_type.id == change.entity_type && bundle.id == change.bundle)
    }

    /// The translations that the reader is served and wants. What cannot be translated is there in every language.
    fn seen(&self, translations: &[Standing], bundle: &Bundle, reader: &Reader) -> Vec<Langcode> {
        let only = self.langcode.as_ref().filter(|_| bundle.translatable);
        let seen = translations.iter().filter(|standing| {
            reader.account().can_view(bundle, standing)
                && (standing.is_original || reader.model().languages.get(&standing.langcode).is_some())
                && only.is_none_or(|only| *only == standing.langcode)
        });
        seen.map(|standing| standing.langcode.clone()).collect()
    }
}

impl Event {
    /// The entity as it is by now, so that a late event shows nothing that has since been withdrawn.
    pub async fn entity(&self, reader: &Reader) -> Result<Option<View>, Error> {
        let lens = match (&self.only, self.langcodes.first()) {
            _ if self.effect == Effect::Delete => return Ok(None),
            (None, Some(first)) => reader.lens_for(first),
            (only, _) => reader.lens(only.as_ref().map(Langcode::as_str), false)?,
        };
        reader.load(self.id, &lens).await
    }
}

/// An embedded entity changes with its host, and an internal one is its feature's business.
fn is_announced(bundle: &Bundle) -> bool {
    !bundle.entity_type.internal && !bundle.entity_type.embedded
}
