//! The entity types that every site has.

use serde_json::json;

use super::EntityType;
use crate::plugin::{Plugin, Provider};

const NODE: Plugin<EntityType> = Plugin::declared("node", "Content", || {
    json!({
        "bundles": true,
        "revisions": true,
        "keys": { "label": "title", "published": "status", "created": "created", "changed": "changed" },
        "fields": {
            "title": { "type": "string", "required": true, "translatable": true },
            "status": { "type": "boolean", "label": "Published", "translatable": true },
            "created": { "type": "timestamp" },
            "changed": { "type": "timestamp", "translatable": true },
            "promote": { "type": "boolean", "label": "Promoted to the front page", "default": false },
            "sticky": { "type": "boolean", "label": "Kept at the top of lists", "default": false },
        },
    })
});

const TERM: Plugin<EntityType> = Plugin::declared("taxonomy_term", "Taxonomy term", || {
    json!({
        "short_name": "term",
        "bundles": true,
        "revisions": true,
        "keys": { "label": "name", "published": "status", "changed": "changed" },
        "fields": {
            "name": { "type": "string", "required": true, "translatable": true },
            "description": { "type": "text_long", "translatable": true },
            "status": { "type": "boolean", "label": "Published", "translatable": true },
            "parent": { "type": "entity_reference", "target": "taxonomy_term" },
            "weight": { "type": "integer", "default": 0 },
            "changed": { "type": "timestamp", "translatable": true },
        },
    })
});

pub fn register(provider: &mut Provider) {
    provider.add(NODE).add(TERM);
}
