//! An entity in one of its languages, read through its bundle.

use std::sync::Arc;

use super::{Entity, Standing};
use crate::data::{Item, Value};
use crate::language::Langcode;
use crate::model::{Bundle, Field};

#[derive(Clone)]
pub struct Translated {
    pub entity: Arc<Entity>,
    pub bundle: Arc<Bundle>,
    pub langcode: Langcode,
}

impl Translated {
    /// Every translation of an entity, the original first.
    pub fn all<'a>(entity: &'a Arc<Entity>, bundle: &'a Arc<Bundle>) -> impl Iterator<Item = Self> {
        let translated =
            |langcode: &Langcode| Self { entity: entity.clone(), bundle: bundle.clone(), langcode: langcode.clone() };
        entity.all_translations().map(move |translation| translated(&translation.langcode))
    }

    pub fn items(&self, field: &Field) -> &[Item] {
        self.entity.items(field, &self.langcode)
    }

    /// The main value of a field's first item.
    pub fn value(&self, field: &Field) -> Option<&Value> {
        field.main_value(self.items(field).first()?)
    }

    /// The same, for a field that is known by name.
    pub fn get(&self, field: &str) -> Option<&Value> {
        self.value(self.bundle.field(field)?)
    }

    /// An entity without a label of its own goes by its bundle and serial number.
    pub fn label(&self) -> String {
        match self.bundle.keys.label.as_ref().and_then(|field| self.value(field)) {
            Some(label) => label.to_string(),
            None if self.entity.serial == 0 => self.bundle.label.to_string(),
            None => format!("{} {}", self.bundle.label, self.entity.serial),
        }
    }

    pub fn standing(&self) -> Standing {
        Standing::of(&self.entity, &self.bundle, &self.langcode)
    }
}
