//! Adds the ancestors of the entities that a field refers to.

use std::collections::BTreeMap;
use std::sync::Arc;

use async_trait::async_trait;
use indexmap::IndexSet;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Name, Place, Problems};
use crate::content::{Error, Reader, View};
use crate::data::{EntityId, PropertyPath, Value};
use crate::model::Model;
use crate::plugin::Plugin;
use crate::search::{IndexField, Processor, Property, Scope, Values};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<Hierarchy>("hierarchy", "Index hierarchy")
    .with(|| json!({ "stages": { "pre_index_save": 0, "preprocess_index": -45 } }));

/// Adds the ids of all ancestors to fields of ids, so that filtering by a term finds what is filed below it.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Hierarchy {
    /// For each field of the index, the reference that leads upwards: `parent`, or `taxonomy_term-parent`.
    fields: BTreeMap<Name, String>,
}

struct WithAncestors {
    own: Arc<dyn Values>,
    parents: Arc<dyn Values>,
}

const MAX_LEVELS: usize = 32;

impl Processor for Hierarchy {
    fn prepare(&self, fields: &mut [IndexField], scope: &Scope, place: &Place, problems: &mut Problems) {
        for (name, upwards) in &self.fields {
            let extended = IndexField::find(fields, name).and_then(|field| extend(field, upwards, scope.site.model));
            problems.check(&place.key("fields").key(name), extended);
        }
    }
}

fn extend(field: &mut IndexField, upwards: &str, model: &Model) -> Result<(), String> {
    let no_ids = || format!("{:?} must be a string field whose path ends at a reference", field.name);
    let entity_type = field.target_type().cloned().ok_or_else(no_ids)?;
    let path: PropertyPath = match upwards.split_once('-') {
        Some((named, _)) if entity_type != named => {
            return Err(format!("{:?} refers to {entity_type}, not to {named}", field.name));
        }
        Some((_, path)) => path.parse()?,
        None => upwards.parse()?,
    };
    let parents = Property::at(&path, &model.find_bundles(&entity_type)?, model)?;
    if parents.target_type.as_ref() != Some(&entity_type) {
        return Err(format!("\"{path}\" does not lead from one {entity_type} to another"));
    }
    let own = field.property.clone();
    let (data_type, values) =
        (own.data_type, WithAncestors { own: own.values.clone(), parents: parents.values.clone() });
    field.property =
        Property { target_type: Some(entity_type), ..Property::made_of(&[own, parents], values, data_type) };
    Ok(())
}

#[async_trait]
impl Values for WithAncestors {
    /// A line ends below an ancestor that the reader cannot see.
    async fn of(&self, view: &View, reader: &Reader) -> Result<Vec<Value>, Error> {
        let mut all: IndexSet<EntityId> = self.own.of(view, reader).await?.iter().filter_map(Value::as_id).collect();
        let mut climbed = 0;
        for _ in 0..MAX_LEVELS {
            let ids: Vec<_> = all.iter().skip(climbed).copied().collect();
            climbed = all.len();
            let mut level = reader.load_many(&ids, &view.lens).await?;
            // The item itself may be one that the reader cannot load.
            level.extend(ids.contains(&view.entity.id).then(|| view.clone()));
            for child in &level {
                all.extend(self.parents.of(child, reader).await?.iter().filter_map(Value::as_id));
            }
            if all.len() == climbed {
                break;
            }
        }
        Ok(all.into_iter().map(Value::Id).collect())
    }
}
