//! Fits stored revisions to a new model, and counts what that costs.
//!
//! A value that the new model can hold is kept, even where a new constraint would refuse it as input: text is never cut.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Rewrite;
use crate::config::Name;
use crate::content::{Editorial, Workflow};
use crate::data::{Item, Property, Value, Violations};
use crate::entity::{Entity, Lookups, StoreError};
use crate::model::{Bundle, Field, FieldDefault, Model};

pub(super) struct Migration {
    pub before: Arc<Model>,
    pub after: Arc<Model>,
    /// That of the new model.
    pub editorial: Arc<Editorial>,
    pub allow_data_loss: bool,
}

/// What a migration does to stored values, over all revisions, by `node.article` or `node.article.body`.
pub(super) type Impact = BTreeMap<String, Count>;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Count {
    pub lost: u64,
    /// Kept, though the field would no longer take them as input.
    pub misfits: u64,
}

impl Migration {
    /// The revision under the new model, unless its bundle is gone.
    pub fn migrate(&self, revision: &Entity, impact: &mut Impact) -> Option<Entity> {
        let old = self.before.bundle(&revision.entity_type, &revision.bundle)?;
        let Some(new) = self.after.bundle(&revision.entity_type, &revision.bundle) else {
            let items = revision.all_translations().flat_map(|translation| translation.fields.values()).flatten();
            impact.entry(old.to_string()).or_default().lost += items.count().max(1) as u64;
            return None;
        };
        let mut entity = revision.clone();
        for field in old.fields() {
            let successor = successor(field, new);
            let name = successor.map_or(&field.name, |successor| &successor.name);
            let count = impact.entry(format!("{old}.{name}")).or_default();
            carry_over(&mut entity, field, successor.map(Arc::as_ref), count);
        }
        let children = std::mem::take(&mut entity.children);
        entity.children = children.iter().filter_map(|child| self.migrate(child, impact)).map(Arc::new).collect();
        for (field, langcode) in new
            .fields()
            .filter(|field| field.owns_targets)
            .flat_map(|field| revision.langcodes().into_iter().map(move |l| (field, l)))
        {
            let is_held = |item: &&Item| {
                field.main_value(item).and_then(Value::as_id).is_some_and(|id| entity.child(id).is_some())
            };
            let held = entity.items(field, &langcode).iter().filter(is_held).cloned().collect();
            entity.set_items(field, &langcode, held);
        }
        if !new.translatable {
            entity.translations.clear();
        }
        entity.drop_orphans();
        let langcodes = entity.langcodes();
        for field in new.fields().filter(|field| needs_filling(field, old)) {
            for langcode in &langcodes {
                if entity.items(field, langcode).is_empty() {
                    entity.set_items(field, langcode, field.default_items(revision.revision.created));
                }
            }
        }
        if let Some((workflow, field)) = self.new_workflow(old, new) {
            for langcode in &langcodes {
                let state =
                    workflow.state_of(&entity, new, langcode).map(|state| field.item_of(state.id.as_str().into()));
                entity.set_items(field, langcode, Vec::from_iter(state));
            }
        }
        Some(entity)
    }

    /// The workflow that a bundle has come under, with the field of its states.
    fn new_workflow<'a>(&'a self, old: &Bundle, new: &'a Bundle) -> Option<(&'a Workflow, &'a Field)> {
        let workflow = self
            .editorial
            .workflows
            .of(new)
            .filter(|_| old.setting("workflow").value != new.setting("workflow").value)?;
        Some((workflow, new.field(Workflow::FIELD)?))
    }

    fn is_affected(&self, old: &Bundle) -> bool {
        let Some(new) = self.after.bundle(&old.entity_type.id, &old.id) else { return true };
        let keys = |bundle: &Bundle| {
            [&bundle.keys.published, &bundle.keys.owner].map(|key| key.as_ref().map(|field| field.id))
        };
        old.fields().any(|field| successor(field, new).is_none_or(|successor| !stores_alike(field, successor)))
            || new.fields().any(|field| needs_filling(field, old))
            || (old.translatable && !new.translatable)
            || keys(old) != keys(new)
            || self.new_workflow(old, new).is_some()
    }
}

impl Rewrite for Migration {
    fn bundles(&self) -> Vec<(Name, Name)> {
        let holds_affected =
            |bundle| self.before.embedded_in(bundle, |_| true).into_iter().any(|embedded| self.is_affected(embedded));
        let stored = self.before.bundles().filter(|bundle| !bundle.entity_type.embedded);
        let affected = stored.filter(|bundle| self.is_affected(bundle) || holds_affected(bundle));
        affected.map(|bundle| (bundle.entity_type.id.clone(), bundle.id.clone())).collect()
    }

    fn rewrite(&self, revision: &Entity) -> Result<Option<(Entity, Lookups)>, StoreError> {
        let mut impact = Impact::new();
        let entity = self.migrate(revision, &mut impact);
        if !self.allow_data_loss && impact.values().any(|count| count.lost > 0) {
            // The plan saw no loss, so this was written since.
            return Err(StoreError::Stale);
        }
        Ok(entity.zip(self.after.bundle(&revision.entity_type, &revision.bundle)).map(|(entity, bundle)| {
            let lookups = Lookups::of(&entity, bundle, &self.after);
            (entity, lookups)
        }))
    }
}

/// The same field in another model's bundle, whatever it is called there.
pub(super) fn successor<'a>(field: &Field, bundle: &'a Bundle) -> Option<&'a Arc<Field>> {
    bundle.fields().find(|candidate| candidate.id == field.id)
}

/// Whether two versions of a field differ at most in what has no bearing on stored values.
fn stores_alike(old: &Field, new: &Field) -> bool {
    let essence = |field: &Field| {
        let mut keys = field.document.as_object().cloned().unwrap_or_default();
        keys.retain(|key, _| {
            !["label", "description", "required", "default", "renamed_from", "private", "read_only"]
                .contains(&key.as_str())
        });
        keys
    };
    essence(old) == essence(new)
        && (&old.item, &old.target, old.translatable, &old.uniqueness)
            == (&new.item, &new.target, new.translatable, &new.uniqueness)
        && old.field_type.is_case_sensitive() == new.field_type.is_case_sensitive()
}

/// A field that has become required gives its default to the entities that lack a value.
fn needs_filling(new: &Field, old: &Bundle) -> bool {
    new.required
        && new.default != FieldDefault::Items(Vec::new())
        && successor(new, old).is_none_or(|old| !old.required)
}

fn carry_over(entity: &mut Entity, old: &Field, new: Option<&Field>, count: &mut Count) {
    if new.is_some_and(|new| stores_alike(old, new)) {
        return;
    }
    let convert_all = |items: &[Item], count: &mut Count| match new {
        Some(new) => {
            let mut items: Vec<_> = items.iter().filter_map(|item| convert(item, old, new, count)).collect();
            count.lost += items.len().saturating_sub(new.max_items()) as u64;
            items.truncate(new.max_items());
            items
        }
        None => {
            count.lost += items.len() as u64;
            Vec::new()
        }
    };
    let shared = entity.original.items(old.id).to_vec();
    let converted = convert_all(&shared, count);
    for translation in &mut entity.translations {
        let own = translation.items(old.id);
        let items = match (old.translatable, new.map(|new| new.translatable)) {
            (false, Some(true)) => converted.clone(),
            (true, Some(false)) => {
                count.lost += if own == shared { 0 } else { own.len() as u64 };
                Vec::new()
            }
            _ => convert_all(own, count),
        };
        translation.set_items(old.id, items);
    }
    entity.original.set_items(old.id, converted);
}

/// An item in the new field's type. It counts as lost unless all that it said can be read from the result.
fn convert(item: &Item, old: &Field, new: &Field, count: &mut Count) -> Option<Item> {
    let target_type = |field: &Field| field.target.as_ref().map(|target| target.entity_type.clone());
    let changes_target = target_type(old).zip(target_type(new)).is_some_and(|(old, new)| old != new)
        || old.owns_targets != new.owns_targets;
    let mut is_whole = true;
    let properties = old.item.stored().filter_map(|from| {
        let value = item.get(&from.name)?;
        let namesake = new.item.stored().find(|to| to.name == from.name && to.name != new.item.main().name);
        let to = if from == old.item.main() { Some(new.item.main()) } else { namesake };
        let converted = to.filter(|_| !changes_target).and_then(|to| Some((to.name.clone(), retype(value, from, to)?)));
        // A text's format says how to show it, and is no content.
        is_whole &= converted.is_some() || from.name == "format";
        converted
    });
    let converted = Some(properties.collect::<Item>()).filter(|item| item.properties().next().is_some());
    let converted = converted
        .filter(|item| new.item.stored().all(|property| !property.required || item.get(&property.name).is_some()));
    count.lost += u64::from(!is_whole || converted.is_none());

    let mut violations = Violations::default();
    new.check_item(&mut converted.clone()?, &mut violations);
    count.misfits += u64::from(!violations.is_empty());
    converted
}

fn retype(value: &Value, from: &Property, to: &Property) -> Option<Value> {
    if from.data_type == to.data_type {
        return Some(value.clone());
    }
    let converted = to.data_type.parse(&value.to_json()).ok()??;
    // From text, any spelling will do. A number must survive the way back.
    let is_exact = from.data_type.is_text() || from.data_type.parse(&converted.to_json()).ok()?.as_ref() == Some(value);
    is_exact.then_some(converted)
}
