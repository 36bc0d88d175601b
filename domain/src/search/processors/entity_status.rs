//! Keeps what is unpublished out of an index.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::View;
use crate::plugin::Plugin;
use crate::search::Processor;

pub const PLUGIN: Plugin<dyn Processor> =
    Plugin::new::<EntityStatus>("entity_status", "Entity status").with(|| json!({ "stages": { "alter_items": 0 } }));

/// Leaves out unpublished translations and blocked users, so that not even those who can see them find them.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct EntityStatus {}

impl Processor for EntityStatus {
    fn accepts(&self, view: &View) -> bool {
        view.standing().published
    }
}
