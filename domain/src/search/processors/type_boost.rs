//! Ranks some entity types and bundles above others.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::check_factor;
use crate::config::{Name, Place, Problems};
use crate::content::View;
use crate::data::Value;
use crate::plugin::Plugin;
use crate::search::{IndexField, Processor, Scope};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<TypeBoost>("type_boost", "Type-specific boosting")
    .with(|| json!({ "stages": { "pre_index_save": 0, "preprocess_index": 0 } }));

/// Multiplies an item's score by a number for its entity type or its bundle.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct TypeBoost {
    /// By entity type.
    boosts: BTreeMap<Name, Boosts>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Boosts {
    /// For the bundles that have no boost of their own.
    datasource_boost: Option<f64>,
    bundle_boosts: BTreeMap<Name, f64>,
}

impl Processor for TypeBoost {
    fn prepare(&self, _: &mut [IndexField], scope: &Scope, place: &Place, problems: &mut Problems) {
        for (entity_type, boosts) in &self.boosts {
            let place = place.key("boosts").key(entity_type);
            problems.check(&place, scope.source(entity_type));
            if scope.site.model.entity_type(entity_type).is_none() && entity_type.contains('.') {
                problems.error(&place, "name an entity type here, and its bundles in \"bundle_boosts\"");
            }
            problems.check(&place.key("datasource_boost"), boosts.datasource_boost.map_or(Ok(()), check_factor));
            for (bundle, boost) in &boosts.bundle_boosts {
                let named = scope.site.model.find_bundle(&format!("{entity_type}.{bundle}"));
                problems.check(&place.key("bundle_boosts").key(bundle), named.and(check_factor(*boost)));
            }
        }
    }

    fn boost(&self, view: &View, _: &BTreeMap<&Name, Vec<Value>>) -> f64 {
        let Some(boosts) = self.boosts.get(&view.entity.entity_type) else { return 1.0 };
        boosts.bundle_boosts.get(&view.entity.bundle).copied().or(boosts.datasource_boost).unwrap_or(1.0)
    }
}
