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
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Order {
    pub field: Name,
    #[serde(default)]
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
    /// Checks a filter, written as `docs/graphql.md` describes but with machine names, and an order.
    ///
    /// The bundles are of one entity type.
    pub fn list(&self, bundles: &[Arc<Bundle>], filter: &Json, order: &[Order], lens: &Lens) -> Result<List, Error> {
        let mut parser = FilterParser::new(self.model(), &self.account, lens);
        Ok(List {
            selection: parser.selection(bundles, filter)?,
            sort: parser.sorts(bundles, order)?,
            lens: lens.clone(),
        })
    }

    /// The same in the default language, for a bundle or a whole entity type that is known by name.
    pub fn list_of(&self, name: &str, filter: &Json, order: &[Order]) -> Result<List, Error> {
        self.list(&self.model().find_bundles(name).map_err(Error::BadInput)?, filter, order, &self.lens(None, false)?)
    }

    pub async fn page(&self, list: &List, paging: Paging) -> Result<Page, Error> {
        let Paging { size, backwards, cursor } = paging;
        let key_count = list.sort.iter().filter(|sort| !sort.fields.is_empty()).count();
        if cursor.as_ref().is_some_and(|cursor| cursor.keys.len() != key_count) {
            return Err(Error::BadInput("the cursor belongs to a list with another sort".into()));
        }
        let (selection, sort) = (list.selection.clone(), list.sort.clone());
        let query = Query { selection, sort, reversed: backwards, after: cursor, limit: size.saturating_add(1) };
        let mut rows = self.select(&query).await?;
        let has_more = rows.len() > size;
        rows.truncate(size);
        if backwards {
            rows.reverse();
        }
        let views = self.serve(&rows.iter().map(|row| row.id).collect::<Vec<_>>(), &list.lens).await?;
        // An entity may have been hidden since it was selected.
        let entries = views.into_iter().zip(rows).filter_map(|(view, row)| Some((view?, row.cursor)));
        Ok(Page { entries: entries.collect(), has_more })
    }

    /// The ids in a list, without loading anything.
    pub async fn ids(&self, list: &List, limit: usize) -> Result<Vec<EntityId>, Error> {
        let query =
            Query { selection: list.selection.clone(), sort: list.sort.clone(), reversed: false, after: None, limit };
        Ok(self.select(&query).await?.into_iter().map(|row| row.id).collect())
    }

    pub async fn count(&self, list: &List) -> Result<u64, Error> {
        self.count_selected(&list.selection).await
    }
}

impl FilterParser<'_> {
    const MAX_SORTS: usize = 4;

    pub(super) fn sorts(&self, bundles: &[Arc<Bundle>], order: &[Order]) -> Result<Vec<Sort>, Error> {
        if order.len() > Self::MAX_SORTS {
            return Err(Error::TooLarge(format!("a list can have at most {} sorts", Self::MAX_SORTS)));
        }
        let mut sorts = order.iter().map(|order| self.sort(bundles, order)).collect::<Result<Vec<_>, _>>()?;
        // Nothing ties by serial number, so later sorts could change nothing.
        sorts.truncate(sorts.iter().position(|sort| sort.fields.is_empty()).map_or(usize::MAX, |serial| serial + 1));
        Ok(sorts)
    }

    pub(super) fn scope(&self, bundles: &[Arc<Bundle>]) -> Scope {
        let scopes = bundles.iter().map(|bundle| BundleScope {
            bundle: bundle.id.clone(),
            translatable: bundle.translatable,
            visibility: self.account.visibility(bundle),
        });
        Scope {
            entity_type: bundles.first().map(|bundle| bundle.entity_type.id.clone()).unwrap_or_default(),
            bundles: scopes.filter(|scope| scope.visibility != Visibility::default()).collect(),
            user: self.account.user(),
            language: self.lens.language.clone(),
            every_translation: false,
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
