//! The part of the schema that is generated from the content model.

mod connection;
mod cursor;
mod entity;
mod field;
mod filter;
pub(crate) mod load;
mod mutation;
pub(crate) mod names;
mod prefetch;

use std::sync::Arc;

use quoin_domain::model::{Bundle, EntityType, Field, Model};
use quoin_domain::site::Site;

pub(crate) use self::prefetch::References;
use crate::define::Schema;

pub(crate) fn add(schema: &mut Schema, site: &Site) {
    let model = &site.model;
    entity::add_shared(schema);
    connection::add_shared(schema);
    load::add_any(schema);
    for entity_type in model.entity_types() {
        let family = Family::of(model, entity_type);
        if entity_type.has_bundles {
            schema.for_place(&entity_type.place, |schema| {
                entity::add_interface(schema, &family);
                filter::add(schema, &family);
                if !family.bundles.is_empty() {
                    load::add(schema, &family);
                    connection::add(schema, &family);
                }
            });
        }
        for bundle in &family.bundles {
            let one = Family::of_one(model, bundle);
            schema.for_place(&bundle.place, |schema| {
                entity::add_object(schema, &one, bundle);
                filter::add(schema, &one);
                load::add(schema, &one);
                connection::add(schema, &one);
                mutation::add(schema, bundle);
            });
        }
    }
}

/// The entities that one GraphQL type stands for: those of one bundle, or of a whole entity type.
#[derive(Clone)]
struct Family {
    model: Arc<Model>,
    bundles: Vec<Arc<Bundle>>,
    /// The fields that all of them have.
    fields: Vec<Arc<Field>>,
    /// What the names of its types start with, such as `NodeArticle` or `Node`.
    name: String,
    /// The object type or the interface.
    type_name: String,
    is_interface: bool,
    label: String,
}

impl Family {
    fn of(model: &Arc<Model>, entity_type: &EntityType) -> Self {
        let bundles: Vec<_> = model.bundles_of(&entity_type.id).cloned().collect();
        let fields = bundles.iter().take(1).flat_map(|bundle| bundle.fields());
        let is_shared =
            |field: &&Arc<Field>| field.is_base && bundles.iter().all(|bundle| bundle.field(&field.name).is_some());
        Self {
            model: model.clone(),
            fields: fields.filter(is_shared).cloned().collect(),
            bundles,
            name: names::family(entity_type),
            type_name: names::reference(entity_type),
            is_interface: true,
            label: entity_type.label.to_string(),
        }
    }

    fn of_one(model: &Arc<Model>, bundle: &Arc<Bundle>) -> Self {
        Self {
            model: model.clone(),
            bundles: vec![bundle.clone()],
            fields: bundle.fields().cloned().collect(),
            name: names::object(bundle),
            type_name: names::object(bundle),
            is_interface: false,
            label: bundle.label.to_string(),
        }
    }
}

/// A label, and after it the description if there is one.
fn describe(label: impl std::fmt::Display, description: Option<impl std::fmt::Display>) -> String {
    description.map_or_else(|| label.to_string(), |description| format!("{label}. {description}"))
}
