//! What storage keeps beside an entity's current revision, to find the entity by.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Entity;
use crate::config::Name;
use crate::data::{EntityId, Key, Value};
use crate::field::Target;
use crate::language::Langcode;
use crate::model::{Bundle, Field, FieldId, Model};

/// Follows from a revision and its bundle alone, so that it can be made again when the model changes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lookups {
    pub translations: Vec<Standing>,
    pub values: Vec<Lookup>,
    pub claims: Vec<Claim>,
}

/// What decides who is served a translation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Standing {
    pub langcode: Langcode,
    pub is_original: bool,
    pub published: bool,
    pub owner: Option<EntityId>,
}

/// One property of one item in one translation. A shared field has its lookups in every translation.
#[derive(Clone, Debug, PartialEq)]
pub struct Lookup {
    pub langcode: Langcode,
    pub field: FieldId,
    pub delta: usize,
    pub property: Name,
    pub key: Key,
}

/// A unique value, which at most one entity can hold. Claims are stored: changing how they are made needs a migration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Claim(#[serde(with = "hexadecimal")] pub [u8; 16]);

mod hexadecimal {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};
    use uuid::Uuid;

    pub fn serialize<S: Serializer>(bytes: &[u8; 16], serializer: S) -> Result<S::Ok, S::Error> {
        Uuid::from_bytes(*bytes).simple().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[u8; 16], D::Error> {
        Uuid::deserialize(deserializer).map(Uuid::into_bytes)
    }
}

impl Lookups {
    pub fn of(entity: &Entity, bundle: &Bundle, model: &Model) -> Self {
        let mut lookups = Self { translations: Standing::all(entity, bundle), ..Self::default() };
        for langcode in entity.all_translations().map(|translation| &translation.langcode) {
            for field in bundle.fields() {
                lookups.add_values(entity, field, langcode);
                lookups.claims.extend(Claim::all(entity, field, langcode));
            }
            lookups.add_embedded(entity, langcode, model, true);
        }
        lookups.claims.sort();
        lookups.claims.dedup();
        lookups
    }

    /// The references that embedded entities make count as their host's. Their deltas only tell them apart.
    fn add_embedded(&mut self, parent: &Entity, langcode: &Langcode, model: &Model, is_shown: bool) {
        let fields_of = |entity: &Entity| {
            model.bundle(&entity.entity_type, &entity.bundle).into_iter().flat_map(|bundle| bundle.fields())
        };
        let held = fields_of(parent).filter(|field| field.owns_targets);
        let held = held.flat_map(|field| field.target_ids(parent.items(field, parent.langcode_within(langcode))));
        for child in held.filter_map(|id| parent.child(id)) {
            let Some(bundle) = model.bundle(&child.entity_type, &child.bundle) else { continue };
            let own = child.langcode_within(langcode);
            let is_shown = is_shown && Standing::of(child, bundle, own).published;
            for field in bundle.fields().filter(|field| !field.owns_targets) {
                for id in field.target_ids(child.items(field, own)) {
                    let property = if is_shown { Target::PROPERTY } else { Lookup::UNPUBLISHED_TARGET };
                    let (langcode, delta, key) = (langcode.clone(), self.values.len(), field.key(&Value::Id(id)));
                    self.values.push(Lookup { langcode, field: field.id, delta, property, key });
                }
            }
            self.add_embedded(child, langcode, model, is_shown);
        }
    }

    fn add_values(&mut self, entity: &Entity, field: &Field, langcode: &Langcode) {
        for (delta, item) in entity.items(field, langcode).iter().enumerate() {
            for property in field.item.stored().filter(|property| property.queryable && !field.write_only) {
                let (langcode, property) = (langcode.clone(), property.name.clone());
                let key = item.get(&property).map(|value| field.key(value));
                self.values.extend(key.map(|key| Lookup { langcode, field: field.id, delta, property, key }));
            }
        }
    }
}

impl Lookup {
    /// Stands for [`Target::PROPERTY`] in a reference from an embedded entity that is unpublished.
    pub const UNPUBLISHED_TARGET: Name = Name::of("unpublished_target_id");
}

impl Standing {
    pub fn of(entity: &Entity, bundle: &Bundle, langcode: &Langcode) -> Self {
        let value =
            |field: Option<&Field>| field.and_then(|field| field.main_value(entity.items(field, langcode).first()?));
        Self {
            langcode: langcode.clone(),
            is_original: entity.original.langcode == *langcode,
            published: value(bundle.keys.published.as_deref()).and_then(Value::as_boolean).unwrap_or(true),
            owner: value(bundle.keys.owner.as_deref()).and_then(Value::as_id),
        }
    }

    pub fn all(entity: &Entity, bundle: &Bundle) -> Vec<Self> {
        entity.all_translations().map(|translation| Self::of(entity, bundle, &translation.langcode)).collect()
    }
}

impl Claim {
    /// The claim that holding this value in this field makes, if the field is unique.
    pub fn of(field: &Field, langcode: &Langcode, value: &Value) -> Option<Self> {
        let uniqueness = field.uniqueness.as_ref()?;
        let langcode = if uniqueness.per_language { langcode.as_str() } else { "" };
        let scope = uniqueness.scope.as_deref().unwrap_or_default();
        let digest = Sha256::digest([scope.as_bytes(), langcode.as_bytes(), &field.key(value).0].join(&0));
        digest.first_chunk().copied().map(Self)
    }

    /// The claims of a field's items in one translation.
    pub fn all<'a>(entity: &'a Entity, field: &'a Field, langcode: &'a Langcode) -> impl Iterator<Item = Self> {
        let items = if field.uniqueness.is_some() { entity.items(field, langcode) } else { &[] };
        items.iter().filter_map(|item| Self::of(field, langcode, field.main_value(item)?))
    }
}
