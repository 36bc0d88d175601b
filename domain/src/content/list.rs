//! Lists and counts entities, a page at a time.

use std::sync::Arc;

use super::filter::FilterParser;
use super::{Error, Lens, Reader, View};
use crate::config::{Json, Name};
use crate::data::EntityId;
use crate::entity::{BundleScope, Cursor, Direction, Query, Scope, Selection, Sort, Visibility};
use crate::model::Bundle;

/// A checked filter and order over what one reader can see.
#[derive(Clone, Debug)]
pub struct List {
    pub selection: Selection,
    pub sort: Vec<Sort>,
    pub lens: Lens,
}

/// A sort as a caller asks for it: by a field, or by `serial`.
#[derive(Clone, Debug)]
pub struct Order {
    pub field: Name,
    pub direction: Direction,
}

/// Which part of a list to give.
#[derive(Clone, Debug, Default)]
pub struct Paging {
    pub size: usize,
    /// Takes the entries before the cursor, or the last ones. They still come in the list's order.
    pub backwards: bool,
    pub cursor: Option<Cursor>,
}

pub struct Page {
    pub entries: Vec<(View, Cursor)>,
    /// Whether the list goes on in the direction of paging.
    pub has_more: bool,
}

impl Reader {
    const MAX_SORTS: usize = 4;

    /// Checks a filter, written as `docs/graphql.md` describes but with machine names, and an order.
    ///
    /// The bundles are of one entity type.
    pub fn list(&self, bundles: &[Arc<Bundle>], filter: &Json, order: &[Order], lens: &Lens) -> Result<List, Error> {
        if order.len() > Self::MAX_SORTS {
            return Err(Error::TooLarge(format!("a list can have at most {} sorts", Self::MAX_SORTS)));
        }
        let selection = FilterParser::new(self, lens).selection(bundles, filter)?;
        let mut sort = order.iter().map(|order| self.sort(bundles, order)).collect::<Result<Vec<_>, _>>()?;
        // Nothing ties by serial number, so later sorts could change nothing.
        sort.truncate(sort.iter().position(|sort| sort.fields.is_empty()).map_or(usize::MAX, |serial| serial + 1));
        Ok(List { selection, sort, lens: lens.clone() })
    }

    pub async fn page(&self, list: &List, paging: Paging) -> Result<Page, Error> {
        let Paging { size, backwards, cursor } = paging;
        let key_count = list.sort.iter().filter(|sort| !sort.fields.is_empty()).count();
        if cursor.as_ref().is_some_and(|cursor| cursor.keys.len() != key_count) {
            return Err(Error::BadInput("the cursor belongs to a list with another sort".into()));
        }
        let (selection, sort) = (list.selection.clone(), list.sort.clone());
        let query = Query { selection, sort, reversed: backwards, after: cursor, limit: size.saturating_add(1) };
        let mut rows = self.store.select(&query).await?;
        let has_more = rows.len() > size;
        rows.truncate(size);
        if backwards {
            rows.reverse();
        }
        let entities = self.entities(&rows.iter().map(|row| row.id).collect::<Vec<_>>()).await?;
        // An entity may have been hidden since it was selected.
        let entries = entities
            .into_iter()
            .zip(rows)
            .filter_map(|(entity, row)| Some((self.view(entity?, &list.lens)?, row.cursor)));
        Ok(Page { entries: entries.collect(), has_more })
    }

    /// The ids in a list, without loading anything.
    pub async fn ids(&self, list: &List, limit: usize) -> Result<Vec<EntityId>, Error> {
        let query =
            Query { selection: list.selection.clone(), sort: list.sort.clone(), reversed: false, after: None, limit };
        Ok(self.store.select(&query).await?.into_iter().map(|row| row.id).collect())
    }

    pub async fn count(&self, list: &List) -> Result<u64, Error> {
        Ok(self.store.count(&list.selection).await?)
    }

    pub(super) fn scope(&self, bundles: &[Arc<Bundle>], lens: &Lens) -> Scope {
        let scopes = bundles.iter().map(|bundle| BundleScope {
            bundle: bundle.id.clone(),
            translatable: bundle.translatable,
            visibility: self.account.visibility(bundle),
        });
        Scope {
            entity_type: bundles.first().map(|bundle| bundle.entity_type.id.clone()).unwrap_or_default(),
            bundles: scopes.filter(|scope| scope.visibility != Visibility::default()).collect(),
            user: self.account.user(),
            language: lens.language.clone(),
        }
    }

    fn sort(&self, bundles: &[Arc<Bundle>], Order { field: name, direction }: &Order) -> Result<Sort, Error> {
        let mut sort =
            Sort { fields: Vec::new(), property: Name::default(), direction: *direction, always_present: true };
        for bundle in bundles.iter().filter(|_| *name != "serial") {
            let field = bundle.find_field(name).map_err(Error::BadInput)?;
            if !field.is_sortable() {
                return Err(Error::BadInput(format!("a list cannot be sorted by {name:?}")));
            }
            if !self.account.can_view_field(field) {
                return Err(self.account.deny(format!("sort by {name:?}")).into());
            }
            sort.fields.push(field.id);
            sort.property = field.item.main().name.clone();
            sort.always_present &= bundle.always_has(field);
        }
        Ok(sort)
    }
}
