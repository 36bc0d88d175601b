//! Which fields can refer to what, also from within embedded entities.

use std::sync::Arc;

use super::{Bundle, Field, Model};

impl Model {
    /// The bundles of all that an entity can hold, at any depth, through the fields that `through` picks of its own.
    pub fn embedded_in<'a>(&'a self, bundle: &'a Bundle, through: impl Fn(&Field) -> bool) -> Vec<&'a Arc<Bundle>> {
        let mut found: Vec<&Arc<Bundle>> = Vec::new();
        let mut fields: Vec<_> = bundle.fields().filter(|field| field.owns_targets && through(field)).collect();
        while let Some(field) = fields.pop() {
            // Not only the allowed bundles: those that were once allowed may still be there.
            for embedded in field.target.iter().flat_map(|target| self.bundles_of(&target.entity_type)) {
                if !found.iter().any(|known| known.index == embedded.index) {
                    found.push(embedded);
                    fields.extend(embedded.fields().filter(|field| field.owns_targets));
                }
            }
        }
        found
    }

    /// The fields by which an entity of `bundle` can refer to one of an entity type, its embedded entities' too.
    ///
    /// A field counts only if it is `open`, and so is every field through which it could be reached.
    pub fn references_to<'a>(
        &'a self,
        bundle: &'a Bundle,
        entity_type: &str,
        open: impl Fn(&Field) -> bool,
    ) -> Vec<&'a Arc<Field>> {
        let embedded = self.embedded_in(bundle, |_| true);
        let holders = || embedded.iter().map(|embedded| &***embedded).chain([bundle]);
        let closed: Vec<_> = holders()
            .flat_map(|holder| self.embedded_in(holder, |field| !open(field)))
            .map(|found| found.index)
            .collect();
        let fields = holders().filter(|holder| !closed.contains(&holder.index)).flat_map(Bundle::fields);
        fields
            .filter(|field| {
                open(field) && field.target.as_ref().is_some_and(|target| target.entity_type == entity_type)
            })
            .collect()
    }
}
