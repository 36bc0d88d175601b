//! Adds the entities that refer to an item.

use std::sync::Arc;

use async_trait::async_trait;
use futures_util::future::try_join_all;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Json, Name, Problems, did_you_mean};
use crate::content::{Error, Paging, Reader, View};
use crate::data::{PropertyPath, Step, Value};
use crate::model::Bundle;
use crate::plugin::Plugin;
use crate::search::{Processor, Property, Scope, Values, Wanted};

pub const PLUGIN: Plugin<dyn Processor> =
    Plugin::new::<ReverseEntityReferences>("reverse_entity_references", "Reverse entity references")
        .with(|| json!({ "stages": { "add_properties": 0 }, "properties": ["reverse_entity_references"] }));

/// Adds paths such as `reverse_entity_references.node.tags.title`: the titles of the nodes whose `tags` hold the item.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ReverseEntityReferences {}

struct Referrers {
    bundles: Vec<Arc<Bundle>>,
    field: Name,
    /// What is read from each of them.
    onward: Arc<dyn Values>,
}

const MAX_REFERRERS: usize = 1000;

impl Processor for ReverseEntityReferences {
    fn property(&self, wanted: &Wanted, scope: &Scope, problems: &mut Problems) -> Option<Property> {
        wanted.refuse_configuration(problems);
        problems.check(wanted.place, backwards(wanted.path, scope))
    }
}

fn backwards(path: &PropertyPath, scope: &Scope) -> Result<Property, String> {
    let [_, Step::Name(entity_type), Step::Name(name), rest @ ..] = path.steps() else {
        return Err("name an entity type and its reference field, as in reverse_entity_references.node.tags".into());
    };
    let model = scope.site.model;
    let mut bundles = model.find_bundles(entity_type)?;
    if bundles.iter().any(|bundle| bundle.entity_type.embedded) {
        return Err(format!("a {entity_type} is part of another entity; name the entity type that holds it"));
    }
    let mut referrers = Vec::new();
    for sources in scope.bundles.chunk_by(|a, b| a.entity_type.id == b.entity_type.id) {
        for bundle in &bundles {
            let fields = model.references_to(bundle, &sources[0].entity_type.id, |field| !field.write_only);
            referrers.extend(fields.into_iter().map(|field| (bundle.clone(), field.clone())));
        }
    }
    let hint = did_you_mean(name, referrers.iter().map(|(_, field)| &field.name));
    referrers.retain(|(_, field)| field.name == *name);
    if referrers.is_empty() {
        return Err(format!("no field {name:?} of {entity_type} refers to what the index holds{hint}"));
    }
    bundles.retain(|bundle| referrers.iter().any(|(holder, _)| holder.index == bundle.index));

    let rest = rest.strip_prefix(&[Step::from("entity")]).unwrap_or(rest);
    let mut property = Property::at(&rest.iter().cloned().collect(), &bundles, model)?;
    property.reads.extend(referrers.iter().map(|(_, field)| field.clone()));
    // A field of an embedded entity counts only while the fields that hold that entity can be seen.
    property.is_stored &= referrers.iter().all(|(bundle, field)| bundle.fields().any(|own| own.id == field.id));
    let values = Arc::new(Referrers { bundles, field: name.clone(), onward: property.values });
    Ok(Property { values, referrers, ..property })
}

#[async_trait]
impl Values for Referrers {
    async fn of(&self, view: &View, reader: &Reader) -> Result<Vec<Value>, Error> {
        let all = reader.list(&self.bundles, &Json::Null, &[], &view.lens)?;
        // In an index of several entity types, the field refers to only some.
        let Ok(list) = reader.referring(all, &self.bundles, view, Some(self.field.as_str())) else {
            return Ok(Vec::new());
        };
        let page = reader.page(&list, Paging { size: MAX_REFERRERS, ..Paging::default() }).await?;
        Ok(try_join_all(page.entries.iter().map(|(referrer, _)| self.onward.of(referrer, reader))).await?.concat())
    }
}
