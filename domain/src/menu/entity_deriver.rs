//! Makes a link for each entity of a list.

use std::collections::HashSet;

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Derivative, MenuDeriver};
use crate::config::{Json, Name};
use crate::content::{Error, Lens, Order, Paging, Reader, View};
use crate::data::EntityId;
use crate::entity::Direction;
use crate::field::Uri;
use crate::model::{Bundle, Model};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn MenuDeriver> = Plugin::new::<Entities>("entity", "One link for each entity")
    .with(|| serde_json::json!({ "defaults": { "limit": 100 } }));

const MAX_LIMIT: usize = 1000;

/// A link to each entity of a list. Entities that form a tree keep its shape.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Entities {
    /// Such as `node.page`, or `node` for all its bundles.
    r#type: String,
    /// As a list's filter, with the names of fields as site files have them.
    #[serde(default)]
    filter: Json,
    /// By default, by `weight` if there is such a field, and then by label.
    #[serde(default)]
    sort: Vec<SortKeys>,
    limit: usize,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SortKeys {
    field: Name,
    #[serde(default)]
    direction: Way,
}

#[derive(Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Way {
    #[default]
    #[serde(alias = "ASC")]
    Asc,
    #[serde(alias = "DESC")]
    Desc,
}

#[async_trait]
impl MenuDeriver for Entities {
    fn check(&self, model: &Model) -> Result<(), String> {
        let bundles = model.find_bundles(&self.r#type)?;
        if self.limit > MAX_LIMIT {
            return Err(format!("the limit can be at most {MAX_LIMIT}"));
        }
        for (bundle, sort) in bundles.iter().flat_map(|bundle| self.sort.iter().map(move |sort| (bundle, sort))) {
            if sort.field != "serial" && !bundle.find_field(&sort.field)?.is_sortable() {
                return Err(format!("a list cannot be sorted by {:?}", sort.field));
            }
        }
        let keys = self.filter.as_object().into_iter().flat_map(|filter| filter.keys());
        keys.filter(|key| !["and", "or", "not"].contains(&key.as_str()) && !key.contains('.'))
            .try_for_each(|key| model.resolve(&bundles, &key.parse()?).map(drop))
    }

    async fn derive(&self, lens: &Lens, reader: &Reader) -> Result<Vec<Derivative>, Error> {
        let bundles = reader.model().find_bundles(&self.r#type).map_err(Error::BadInput)?;
        let Some(first) = bundles.first() else { return Ok(Vec::new()) };
        let list = match reader.list(&bundles, &self.filter, &self.order(first, bundles.len() == 1), lens) {
            Err(Error::Denied(_)) => return Ok(Vec::new()),
            list => list?,
        };
        let entries = reader.page(&list, Paging { size: self.limit, ..Paging::default() }).await?.entries;

        // The child of what the list only leaves out moves to the top. The child of what is hidden is hidden.
        let listed: HashSet<_> = entries.iter().map(|(view, _)| view.entity.id).collect();
        let parents = entries.iter().filter_map(|(view, _)| parent(view, reader));
        let unlisted: Vec<_> = parents.filter(|id| !listed.contains(id)).collect();
        let left_out: HashSet<_> = reader.load_many(&unlisted, lens).await?.iter().map(|view| view.entity.id).collect();
        let derivatives = entries.iter().map(|(view, _)| Derivative {
            id: view.entity.id.to_string(),
            parent: parent(view, reader).filter(|id| !left_out.contains(id)).map(|id| id.to_string()),
            title: view.label(),
            langcode: view.langcode.clone(),
            uri: Uri::Entity(view.entity.id),
        });
        Ok(derivatives.collect())
    }
}

impl Entities {
    fn order(&self, bundle: &Bundle, is_alone: bool) -> Vec<Order> {
        let by = |field: &Name, way: &Way| Order {
            field: field.clone(),
            direction: if *way == Way::Desc { Direction::Descending } else { Direction::Ascending },
        };
        if !self.sort.is_empty() {
            return self.sort.iter().map(|sort| by(&sort.field, &sort.direction)).collect();
        }
        let fields = bundle.field("weight").into_iter().chain(&bundle.keys.label);
        let usable = fields.filter(|field| field.is_sortable() && !field.private && (field.is_base || is_alone));
        usable.map(|field| by(&field.name, &Way::Asc)).collect()
    }
}

fn parent(view: &View, reader: &Reader) -> Option<EntityId> {
    view.value(view.bundle.keys.parent.as_ref().filter(|field| reader.account().can_view_field(field))?)?.as_id()
}
