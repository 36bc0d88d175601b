//! Reverse references: what refers to an entity, also from within embedded entities.

use std::sync::Arc;

use super::{Error, List, Reader, View};
use crate::config::{Json, did_you_mean};
use crate::data::EntityId;
use crate::entity::Filter;
use crate::model::{Bundle, Field};

impl Reader {
    /// Narrows a list of these bundles to what refers to `target`: by any field, or by those with this name.
    pub fn referring(
        &self,
        mut list: List,
        bundles: &[Arc<Bundle>],
        target: &View,
        field: Option<&str>,
    ) -> Result<List, Error> {
        let mut fields = self.reference_fields(bundles, &target.entity.entity_type);
        if let Some(name) = field {
            let hint = did_you_mean(name, fields.iter().map(|field| &field.name));
            fields.retain(|field| field.name == name);
            if fields.is_empty() {
                return Err(Error::BadInput(format!(
                    "field: no field {name:?} refers to {}{hint}",
                    target.entity.entity_type
                )));
            }
        }
        list.selection.filter = Filter::All(vec![self.refers_to(&fields, target.entity.id), list.selection.filter]);
        Ok(list)
    }

    /// Up to `limit` entities that refer to this one, each in a translation that does so and that the account can see.
    pub async fn referrers(&self, id: EntityId, entity_type: &str, limit: usize) -> Result<Vec<View>, Error> {
        self.referrers_by(id, entity_type, |_| true, limit).await
    }

    pub(super) async fn referrers_by(
        &self,
        id: EntityId,
        entity_type: &str,
        counts: impl Fn(&Field) -> bool,
        limit: usize,
    ) -> Result<Vec<View>, Error> {
        let mut found: Vec<View> = Vec::new();
        for host_type in self.model().entity_types().filter(|host_type| !host_type.embedded) {
            let bundles: Vec<_> = self.model().bundles_of(&host_type.id).cloned().collect();
            let mut fields = self.reference_fields(&bundles, entity_type);
            fields.retain(|field| counts(field));
            if fields.is_empty() || found.len() >= limit {
                continue;
            }
            let mut list = self.list(&bundles, &Json::Null, &[], &self.lens(None, false)?)?;
            list.selection.scope.every_translation = true;
            list.selection.filter = self.refers_to(&fields, id);
            let rows = (limit - found.len()).saturating_mul(self.model().languages.iter().count());
            let mut ids = self.ids(&list, rows).await?;
            ids.dedup();
            for entity in self.entities(&ids).await?.into_iter().flatten() {
                found.extend(self.translations(&entity).into_iter().find(|view| self.holds(view, &fields, id)));
            }
        }
        found.truncate(limit);
        Ok(found)
    }

    fn holds(&self, view: &View, fields: &[&Arc<Field>], id: EntityId) -> bool {
        view.bundle.fields().any(|field| match field.owns_targets {
            true => self.embedded(view, field).iter().any(|child| self.holds(child, fields, id)),
            false => {
                fields.iter().any(|wanted| wanted.id == field.id) && field.target_ids(view.items(field)).contains(&id)
            }
        })
    }

    fn reference_fields<'a>(&'a self, bundles: &'a [Arc<Bundle>], entity_type: &str) -> Vec<&'a Arc<Field>> {
        let of = |bundle: &'a Arc<Bundle>, open: &dyn Fn(&Field) -> bool| {
            self.model().references_to(bundle, entity_type, open)
        };
        let (mut shown, mut hidden) = (Vec::new(), Vec::new());
        for bundle in bundles {
            let open = of(bundle, &|field| self.account.can_view_field(field));
            // Bundles share the fields of what they embed, and a field that one of them hides tells of it.
            hidden.extend(
                of(bundle, &|_| true)
                    .iter()
                    .map(|field| field.id)
                    .filter(|id| !open.iter().any(|field| field.id == *id)),
            );
            shown.extend(open);
        }
        shown.retain(|field| !hidden.contains(&field.id));
        shown.sort_by_key(|field| field.id);
        shown.dedup_by_key(|field| field.id);
        shown
    }

    fn refers_to(&self, fields: &[&Arc<Field>], id: EntityId) -> Filter {
        let fields = fields.iter().map(|field| field.id).collect();
        Filter::RefersTo { fields, id, even_unpublished: self.account.is_administrator() }
    }
}
