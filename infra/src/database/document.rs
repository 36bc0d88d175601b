//! A revision as it is stored: one JSON document that can be read without the model.
//!
//! These types are the storage format. They are apart from the domain's so that those can change.

use std::collections::BTreeMap;
use std::sync::Arc;

use quoin_domain::config::Name;
use quoin_domain::data::{EntityId, Item, Time, Value};
use quoin_domain::entity::{Entity, Head, Revision, RevisionId, StoreError, Translation};
use quoin_domain::language::Langcode;
use quoin_domain::model::FieldId;
use sea_orm::QueryResult;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::sql::{column, id_column};

/// Selects what [`read`] needs, of a `quoin_entity e` and a `quoin_revision r`.
pub(super) const SELECT: &str = "SELECT e.id, e.entity_type, e.bundle, e.serial, e.current_revision, e.latest_revision, \
    e.drafts, r.id, r.document, e.entity FROM";

#[derive(Serialize, Deserialize)]
struct Document {
    created: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    author: Option<EntityId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    langcodes: Vec<Langcode>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    edits: Vec<(EntityId, FieldId)>,
    content: Content,
}

#[derive(Serialize, Deserialize)]
struct Content {
    original: StoredTranslation,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    translations: Vec<StoredTranslation>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    children: Vec<Child>,
}

#[derive(Serialize, Deserialize)]
struct Child {
    id: EntityId,
    entity_type: Name,
    bundle: Name,
    content: Content,
}

type StoredItem = Vec<(Name, StoredValue)>;
type StoredTranslation = (Langcode, BTreeMap<FieldId, Vec<StoredItem>>);

#[derive(Serialize, Deserialize)]
enum StoredValue {
    #[serde(rename = "s")]
    Text(SmolStr),
    #[serde(rename = "i")]
    Integer(i64),
    #[serde(rename = "f")]
    Float(f64),
    #[serde(rename = "d")]
    Decimal(String),
    #[serde(rename = "b")]
    Boolean(bool),
    /// Microseconds since 1970.
    #[serde(rename = "t")]
    Time(i64),
    #[serde(rename = "r")]
    Id(EntityId),
    /// As text, so that its depth does not add to the document's.
    #[serde(rename = "j")]
    Json(String),
}

pub(super) fn write(entity: &Entity) -> Result<String, StoreError> {
    let Revision { created, author, message, langcodes, edits, .. } = entity.revision.clone();
    let document =
        Document { created: created.microseconds(), author, message, langcodes, edits, content: Content::of(entity) };
    serde_json::to_string(&document).map_err(StoreError::failed)
}

pub(super) fn read(row: &QueryResult) -> Result<Entity, StoreError> {
    let id = id_column(row, 0)?;
    let damaged = |cause: &dyn std::fmt::Display| StoreError::failed(format!("the entity {id} is damaged: {cause}"));
    let document: Document = serde_json::from_str(&column::<String>(row, 8)?).map_err(|cause| damaged(&cause))?;
    let drafts = column::<Option<String>>(row, 6)?.map(|drafts| serde_json::from_str(&drafts)).transpose();
    let name = |index| column::<String>(row, index).map(|name| Name::from(name.as_str()));
    let content =
        document.content.into_entity(id, name(1)?, name(2)?).ok_or_else(|| damaged(&"a value is out of range"))?;
    Ok(Entity {
        serial: column::<i64>(row, 3)?.unsigned_abs(),
        head: Head {
            current: RevisionId(column(row, 4)?),
            latest: RevisionId(column(row, 5)?),
            drafts: drafts.map_err(|cause| damaged(&cause))?.unwrap_or_default(),
        },
        revision: Revision {
            id: RevisionId(column(row, 7)?),
            created: Time::from_microseconds(document.created).unwrap_or_default(),
            author: document.author,
            message: document.message,
            langcodes: document.langcodes,
            edits: document.edits,
        },
        ..content
    })
}

impl Content {
    fn of(entity: &Entity) -> Self {
        let item = |item: &Item| item.properties().map(|(name, value)| (name.clone(), value.into())).collect();
        let translation = |Translation { langcode, fields }: &Translation| {
            (langcode.clone(), fields.iter().map(|(id, items)| (*id, items.iter().map(item).collect())).collect())
        };
        let child = |child: &Arc<Entity>| Child {
            id: child.id,
            entity_type: child.entity_type.clone(),
            bundle: child.bundle.clone(),
            content: Self::of(child),
        };
        Self {
            original: translation(&entity.original),
            translations: entity.translations.iter().map(translation).collect(),
            children: entity.children.iter().map(child).collect(),
        }
    }

    fn into_entity(self, id: EntityId, entity_type: Name, bundle: Name) -> Option<Entity> {
        let item = |item: StoredItem| exactly(item, |(name, value)| Some((name, value.into_value()?))).map(Item::from);
        let translation = |(langcode, fields): StoredTranslation| {
            let fields = fields.into_iter().map(|(id, items)| Some((id, exactly(items, item)?)));
            Some(Translation { langcode, fields: fields.collect::<Option<_>>()? })
        };
        let child = |child: Child| child.content.into_entity(child.id, child.entity_type, child.bundle).map(Arc::new);
        Some(Entity {
            id,
            entity_type,
            bundle,
            serial: 0,
            revision: Revision::default(),
            head: Head::default(),
            original: translation(self.original)?,
            translations: exactly(self.translations, translation)?,
            children: exactly(self.children, child)?,
        })
    }
}

/// Converts all or none. `collect` would leave room for four, and most lists of a cached entity hold one.
fn exactly<A, B>(given: Vec<A>, convert: impl Fn(A) -> Option<B>) -> Option<Vec<B>> {
    let mut converted = Vec::with_capacity(given.len());
    for one in given {
        converted.push(convert(one)?);
    }
    Some(converted)
}

impl From<&Value> for StoredValue {
    fn from(value: &Value) -> Self {
        match value {
            Value::Text(text) => Self::Text(text.clone()),
            Value::Integer(number) => Self::Integer(*number),
            Value::Float(number) => Self::Float(*number),
            Value::Decimal(number) => Self::Decimal(number.to_string()),
            Value::Boolean(truth) => Self::Boolean(*truth),
            Value::Time(time) => Self::Time(time.microseconds()),
            Value::Id(id) => Self::Id(*id),
            Value::Json(json) => Self::Json(json.to_string()),
        }
    }
}

impl StoredValue {
    fn into_value(self) -> Option<Value> {
        Some(match self {
            Self::Text(text) => Value::Text(text),
            Self::Integer(number) => Value::Integer(number),
            Self::Float(number) => Value::Float(number),
            Self::Decimal(number) => Value::Decimal(rust_decimal::Decimal::from_str_exact(&number).ok()?),
            Self::Boolean(truth) => Value::Boolean(truth),
            Self::Time(microseconds) => Value::Time(Time::from_microseconds(microseconds)?),
            Self::Id(id) => Value::Id(id),
            Self::Json(json) => Value::Json(Arc::new(serde_json::from_str(&json).ok()?)),
        })
    }
}
