//! Carries one language's edits from one revision over to another, embedded entities included.
//!
//! This is what lets each language have its own draft: publishing one takes only what was edited in it.

use std::sync::Arc;

use super::Entity;
use crate::data::{EntityId, Value};
use crate::language::Langcode;
use crate::model::{Field, FieldId, Model};

/// A field of an entity, or of one embedded in it.
pub type Edited = (EntityId, FieldId);

impl Entity {
    pub fn child(&self, id: EntityId) -> Option<&Arc<Entity>> {
        self.children.iter().find(|child| child.id == id)
    }

    /// Drops the embedded entities that no field holds any more.
    pub fn drop_orphans(&mut self) {
        if !self.children.is_empty() {
            let items = self.all_translations().flat_map(|translation| translation.fields.values()).flatten();
            let values = items.flat_map(|item| item.properties()).map(|(_, value)| value);
            let held: std::collections::HashSet<_> = values.filter_map(Value::as_id).collect();
            self.children.retain(|child| held.contains(&child.id));
        }
    }

    /// Removes a translation, other than the original, here and in every embedded entity.
    pub fn remove_translation(&mut self, langcode: &Langcode) {
        self.translations.retain(|translation| translation.langcode != *langcode);
        self.children.iter_mut().for_each(|child| Arc::make_mut(child).remove_translation(langcode));
        self.drop_orphans();
    }

    /// This revision with what `draft` edited laid over it. It bears the draft's revision.
    pub fn with_draft(&self, draft: &Entity, langcode: &Langcode, model: &Model) -> Self {
        let was_edited = |owner: &Entity, field: &Field| draft.revision.edits.contains(&(owner.id, field.id));
        Self { revision: draft.revision.clone(), ..self.overlaid(draft, langcode, model, &was_edited) }
    }

    /// This revision with the fields that `takes` picks as `other` has them in one language.
    pub fn overlaid(
        &self,
        other: &Entity,
        langcode: &Langcode,
        model: &Model,
        takes: &dyn Fn(&Entity, &Field) -> bool,
    ) -> Self {
        let mut entity = self.clone();
        let Some(bundle) = model.bundle(&self.entity_type, &self.bundle) else { return entity };
        let is_there = other.translation(langcode).is_some();
        let is_new = is_there && self.translation(langcode).is_none();
        if is_new {
            entity.translation_mut(langcode);
        }
        for field in bundle.fields().filter(|field| is_there || !field.translatable) {
            if (is_new && field.translatable) || takes(self, field) {
                entity.set_items(field, langcode, other.items(field, langcode).to_vec());
            }
        }
        for child in &other.children {
            match entity.children.iter_mut().find(|own| own.id == child.id) {
                Some(own) => *own = Arc::new(own.overlaid(child, langcode, model, takes)),
                None => entity.children.push(child.clone()),
            }
        }
        entity.drop_orphans();
        entity
    }

    /// The fields in which this revision differs from `base` in one language, each with the entity that has it.
    pub fn edits<'a>(&'a self, base: &Entity, langcode: &Langcode, model: &'a Model) -> Vec<(&'a Entity, &'a Field)> {
        let fields = model.bundle(&self.entity_type, &self.bundle).into_iter().flat_map(|bundle| bundle.fields());
        let own = fields
            .filter(|field| self.items(field, langcode) != base.items(field, langcode))
            .map(|field| (self, &**field));
        let embedded =
            self.children.iter().filter_map(|child| Some(child.edits(base.child(child.id)?, langcode, model)));
        own.chain(embedded.flatten()).collect()
    }

    /// The language in which this embedded entity is a part of its host's translation.
    pub fn langcode_within<'a>(&'a self, host: &'a Langcode) -> &'a Langcode {
        if self.translation(host).is_some() { host } else { &self.original.langcode }
    }
}
