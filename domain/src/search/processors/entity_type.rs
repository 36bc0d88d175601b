//! Adds the entity type, for indexes that hold several.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::Problems;
use crate::data::PropertyPath;
use crate::plugin::Plugin;
use crate::search::{Processor, Property, Scope, Wanted};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<EntityType>("entity_type", "Entity type").with(|| {
    json!({ "stages": { "add_properties": 0 }, "properties": ["search_api_entity_type"], "locked": true, "hidden": true })
});

/// Adds the property `search_api_entity_type`, which is the same as the path `entity_type`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct EntityType {}

impl Processor for EntityType {
    fn property(&self, wanted: &Wanted, scope: &Scope, problems: &mut Problems) -> Option<Property> {
        wanted.settings::<Self>(problems)?;
        let path = PropertyPath::from_iter(["entity_type".into()]);
        problems.check(wanted.place, Property::at(&path, scope.bundles, scope.site.model))
    }
}
