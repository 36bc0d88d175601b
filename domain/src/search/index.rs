//! The indexes of a site, from `indexes/*.yml`.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::field::IndexField;
use super::processor::Pipeline;
use super::{FieldLayout, Kind, Layout, Processor, Scope, Surroundings};
use crate::access::Account;
use crate::config::{Json, Label, Name, Problems, Source, did_you_mean};
use crate::content::Error;
use crate::entity::ChangeLog;
use crate::model::Bundle;
use crate::plugin::{Discovery, Manager};

pub struct Indexes(IndexMap<Name, Arc<Index>>);

pub struct Index {
    pub id: Name,
    pub label: Label,
    pub(super) bundles: Vec<Arc<Bundle>>,
    pub(super) fields: Vec<IndexField>,
    pub(super) pipeline: Pipeline,
    field_layouts: Arc<[FieldLayout]>,
    /// Differs between two indexes if one's items cannot answer the other's queries.
    digest: String,
}

/// A file in `indexes/`.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct IndexKeys {
    label: Option<Label>,
    /// What to index: bundles such as `node.article`, or whole entity types.
    sources: Vec<String>,
    fields: Json,
    /// The settings of each processor, by its id.
    processors: Json,
}

/// Raise it when the same content would give other items, so that existing indexes are built again.
const ITEM_FORMAT: u32 = 1;

impl Indexes {
    pub fn compile(site: Surroundings, discovery: &mut Discovery, problems: &mut Problems) -> Self {
        let processors = discovery.manager(&(), problems);
        let mut indexes = IndexMap::new();
        for (name, file) in site.configuration.folder("indexes") {
            let id = problems.check(&file.place, Name::checked(name)).unwrap_or_else(|| name.into());
            let index = Index::compile(id.clone(), &file, site, &processors, problems);
            if indexes.insert(id, Arc::new(index)).is_some() {
                problems.error(&file.place, format!("another file defines the index {name:?}"));
            }
        }
        Self(indexes)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Index>> {
        self.0.values()
    }

    pub fn find(&self, id: &str) -> Result<&Arc<Index>, Error> {
        let unknown = || Error::BadInput(format!("there is no index {id:?}{}", did_you_mean(id, self.0.keys())));
        self.0.get(id).ok_or_else(unknown)
    }
}

impl Index {
    fn compile(
        id: Name,
        file: &Source,
        site: Surroundings,
        processors: &Manager<dyn Processor>,
        problems: &mut Problems,
    ) -> Self {
        let keys: IndexKeys = file.decode(problems).unwrap_or_default();
        let sources = file.place.key("sources");
        if keys.sources.is_empty() {
            problems.error(&sources, "name what to index, such as [node.article]");
        }
        let named = keys.sources.iter().enumerate();
        let named =
            named.filter_map(|(place, name)| problems.check(&sources.index(place), site.model.find_bundles(name)));
        let mut bundles: Vec<_> = named.flatten().collect();
        bundles.sort_by_key(|bundle| bundle.index);
        bundles.dedup_by_key(|bundle| bundle.index);

        let written = file.get("fields").entries(problems);
        if written.is_empty() {
            problems.error(&file.place.key("fields"), "name at least one field, such as title: { type: text }");
        }
        let pipeline = Pipeline::compile(&file.get("processors"), processors, problems);
        let scope = Scope { site, bundles: &bundles, pipeline: &pipeline };
        let compile = |(name, source): &(&str, Source)| IndexField::compile(name, source, &scope, problems);
        let mut fields: Vec<_> = written.iter().filter_map(compile).collect();
        // Reordering keys makes no new configuration, so it must make no other index.
        fields.sort_by(|a, b| a.name.cmp(&b.name));
        pipeline.prepare(&file.get("processors"), &mut fields, &scope, problems);
        let field_layouts: Arc<[_]> = fields.iter().map(IndexField::layout).collect();

        let fingerprints: Vec<_> = fields.iter().map(|field| field.fingerprint(&site)).collect();
        let mut definition = json!([ITEM_FORMAT, file.value, fingerprints, pipeline.definitions]);
        definition.sort_all_objects();
        let digest = Sha256::digest(definition.to_string());
        let label = keys.label.unwrap_or_else(|| Label::from_name(&id));
        Self { id, label, bundles, fields, pipeline, field_layouts, digest: BASE64_STANDARD_NO_PAD.encode(digest) }
    }

    pub(super) fn layout(&self, log: &dyn ChangeLog) -> Layout {
        let signature = format!("{} {}", self.digest, log.identity());
        Layout { index: self.id.clone(), signature, fields: self.field_layouts.clone() }
    }

    pub(super) fn covers(&self, entity_type: &Name, bundle: &Name) -> bool {
        self.bundles.iter().any(|known| known.entity_type.id == *entity_type && known.id == *bundle)
    }

    /// The text fields that an account may search, each with its place.
    pub(super) fn text_fields(&self, account: &Account) -> Vec<(usize, &IndexField)> {
        self.fields
            .iter()
            .enumerate()
            .filter(|(_, field)| field.kind == Kind::Text && field.is_open_to(account))
            .collect()
    }

    /// The field that an account wants to use as a `role`, among those that `fit` it.
    pub(super) fn field_for(
        &self,
        role: &str,
        name: &str,
        fits: fn(&IndexField) -> bool,
        account: &Account,
    ) -> Result<(usize, &IndexField), Error> {
        let fitting = || self.fields.iter().enumerate().filter(|(_, field)| fits(field));
        match fitting().find(|(_, field)| field.name == name) {
            Some(found) if found.1.is_open_to(account) => Ok(found),
            Some(_) => Err(account.deny(format!("use the {role} {name:?}")).into()),
            None => {
                let open = fitting().filter(|(_, field)| field.is_open_to(account)).map(|(_, field)| &field.name);
                Err(Error::BadInput(format!(
                    "the index {:?} has no {role} {name:?}{}",
                    self.id,
                    did_you_mean(name, open)
                )))
            }
        }
    }
}
