//! The one write path: access, defaults, input, listeners, validation, and then a place in the changeset.

use std::sync::Arc;

use async_trait::async_trait;

use super::{Changeset, Error, View};
use crate::access::Edit;
use crate::config::JsonMap;
use crate::data::{EntityId, Item, Value, Violations};
use crate::entity::{Entity, Revision, RevisionId, Translated};
use crate::language::Langcode;
use crate::model::{Bundle, Field};

/// A request to write one translation of one entity.
#[derive(Clone, Debug, Default)]
pub struct Save {
    /// As [`Model::find_bundle`](crate::model::Model::find_bundle) takes it.
    pub bundle: String,
    pub intent: Intent,
    pub id: Option<EntityId>,
    /// A language that the entity lacks adds a translation. Without one, the save goes to what a read without one gives.
    pub langcode: Option<String>,
    /// By field name. Fields left out stay as they are, and null clears one.
    pub values: JsonMap,
    /// The revision that the caller edited. If the entity has moved on since, the save is a conflict.
    pub expected_revision: Option<RevisionId>,
    pub message: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Intent {
    #[default]
    Create,
    Update,
    CreateOrUpdate,
}

/// A save between its input and its validation.
pub struct Saving {
    pub bundle: Arc<Bundle>,
    pub langcode: Langcode,
    /// The entity that the edit started from, unless it is new.
    pub before: Option<Arc<Entity>>,
    pub entity: Entity,
    /// The fields that the caller named.
    pub given: Vec<Arc<Field>>,
    pub violations: Violations,
}

/// Takes part in every save, after input and defaults and before validation.
#[async_trait]
pub trait SaveListener: Send + Sync {
    /// May change the entity, add violations, and stage other changes that commit with this one.
    async fn before_save(&self, saving: &mut Saving, changes: &mut Changeset) -> Result<(), Error>;
}

impl Changeset {
    /// Stages a save, and says which translation of which entity it writes.
    pub async fn save(&mut self, save: Save) -> Result<(EntityId, Langcode), Error> {
        let mut saving = self.open(&save).await?;
        self.fill_defaults(&mut saving);
        self.take_input(&mut saving, &save.values)?;
        if let Some(changed) = saving.bundle.keys.changed.clone() {
            saving.set_value(&changed, Value::Time(self.now()));
        }
        for listener in &self.reader().editorial.clone().listeners {
            listener.before_save(&mut saving, self).await?;
        }
        self.validate(&mut saving).await?;

        let Saving { bundle, langcode, mut entity, .. } = saving;
        entity.revision = Revision { message: save.message, langcodes: vec![langcode.clone()], ..self.revision() };
        let id = entity.id;
        self.stage_current(&bundle, entity);
        Ok((id, langcode))
    }

    /// Finds what the save starts from, if the account may make it.
    async fn open(&self, save: &Save) -> Result<Saving, Error> {
        let reader = self.reader();
        let bundle = reader.model().find_bundle(&save.bundle).map_err(Error::BadInput)?.clone();
        let language = reader.lens(save.langcode.as_deref(), false)?.language;
        let mut violations = Violations::default();

        let holder = match save.id {
            Some(id) if save.intent != Intent::Update => reader.entity(id).await?,
            _ => None,
        };
        let is_update = match save.intent {
            Intent::Create => false,
            Intent::Update => true,
            Intent::CreateOrUpdate => holder.as_ref().is_some_and(|entity| entity.is_of(&bundle)),
        };
        let Some(id) = save.id.filter(|_| is_update) else {
            reader.account.check_edit(Edit::Create, &bundle, None)?;
            if holder.is_some() {
                violations.add_at("id", "unique", "another entity has this id");
            }
            let langcode = language.language.id.clone();
            let entity = Entity::new(save.id.unwrap_or_else(EntityId::generate), &bundle, langcode.clone());
            return Ok(Saving { bundle, langcode, before: None, entity, given: Vec::new(), violations });
        };

        let before = self.editable(Edit::Update, &bundle, id).await?;
        if save.expected_revision.is_some_and(|expected| expected != before.head.latest) {
            let latest = before.head.latest;
            return Err(Error::Conflict(format!(
                "{bundle} {id} was changed by someone else; it is now at revision {latest}"
            )));
        }
        let original = &before.original.langcode;
        let langcode = match &save.langcode {
            Some(_) => &language.language.id,
            None => language.chain().iter().find(|langcode| before.translation(langcode).is_some()).unwrap_or(original),
        };
        if langcode != original && !bundle.translatable {
            violations.add_at(
                "langcode",
                "translatable",
                format!("{bundle} is not translatable, and this one is in \"{original}\""),
            );
            return Err(Error::Invalid(violations));
        }
        let (langcode, entity) = (langcode.clone(), (*before).clone());
        Ok(Saving { bundle, langcode, before: Some(before), entity, given: Vec::new(), violations })
    }

    fn fill_defaults(&self, saving: &mut Saving) {
        let bundle = saving.bundle.clone();
        saving.entity.translation_mut(&saving.langcode);
        for field in bundle.fields() {
            if saving.starts(field) {
                saving.set(field, field.default_items(self.now()));
            }
        }
        // A new translation of something unpublished must not publish the fields that they share.
        for key in [&bundle.keys.published, &bundle.keys.owner].into_iter().flatten() {
            if let Some(before) = saving.before.clone().filter(|_| saving.starts(key)) {
                saving.set(key, before.original.items(key.id).to_vec());
            }
        }
        if let (None, Some(owner), Some(user)) = (&saving.before, &bundle.keys.owner, self.reader().account.user()) {
            saving.set_value(owner, Value::Id(user));
        }
    }

    fn take_input(&self, saving: &mut Saving, values: &JsonMap) -> Result<(), Error> {
        let bundle = saving.bundle.clone();
        for (name, input) in values {
            match bundle.find_field(name) {
                Err(unknown) => saving.violations.add_at(name.as_str(), "unknown", unknown),
                Ok(field) if field.read_only => saving.violations.add_at(&field.name, "read_only", "is set by Quoin"),
                Ok(field) => {
                    let items = saving.violations.within(&field.name, |violations| field.parse(input, violations));
                    saving.set(field, items);
                    saving.given.push(field.clone());
                }
            }
        }
        Ok(())
    }
}

impl Saving {
    pub fn items(&self, field: &Field) -> &[Item] {
        self.entity.items(field, &self.langcode)
    }

    pub fn items_before(&self, field: &Field) -> &[Item] {
        self.before.as_ref().map_or(&[], |before| before.items(field, &self.langcode))
    }

    pub fn set(&mut self, field: &Field, items: Vec<Item>) {
        self.entity.set_items(field, &self.langcode, items);
    }

    pub fn set_value(&mut self, field: &Field, value: Value) {
        self.set(field, vec![field.item_of(value)]);
    }

    /// Whether this save is the first that could give the field a value: the entity or its translation is new.
    pub fn starts(&self, field: &Field) -> bool {
        self.before.as_ref().is_none_or(|before| field.translatable && before.translation(&self.langcode).is_none())
    }

    pub fn changes(&self, field: &Field) -> bool {
        self.items(field) != self.items_before(field)
    }

    pub fn is_given(&self, field: &Field) -> bool {
        self.given.iter().any(|given| given.id == field.id)
    }

    /// The entity as it stands, to follow paths from.
    pub fn view(&self, changes: &Changeset) -> View {
        let translated = Translated {
            entity: Arc::new(self.entity.clone()),
            bundle: self.bundle.clone(),
            langcode: self.langcode.clone(),
        };
        View::unchecked(translated, changes.reader().lens_for(&self.langcode))
    }
}
