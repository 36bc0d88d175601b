//! The entity types that every site has.

use serde_json::json;

use super::EntityType;
use crate::plugin::{Plugin, Provider};

const NODE: Plugin<EntityType> = Plugin::declared("node", "Content", || {
    json!({
        "bundles": true,
        "revisions": true,
        "keys": { "label": "title", "published": "status", "owner": "author", "created": "created", "changed": "changed" },
        "fields": {
            "title": { "type": "string", "required": true, "translatable": true },
            "status": { "type": "boolean", "label": "Published", "translatable": true },
            "author": { "type": "entity_reference", "target": "user" },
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
        "keys": { "label": "name", "published": "status", "changed": "changed", "parent": "parent" },
        "fields": {
            "name": { "type": "string", "required": true, "translatable": true },
            "description": { "type": "text_long", "translatable": true },
            "status": { "type": "boolean", "label": "Published", "translatable": true },
            "parent": { "type": "entity_reference", "target": "taxonomy_term", "on_delete": "unset" },
            "weight": { "type": "integer", "default": 0 },
            "changed": { "type": "timestamp", "translatable": true },
        },
    })
});

const PARAGRAPH: Plugin<EntityType> = Plugin::declared("paragraph", "Paragraph", || {
    json!({
        "bundles": true,
        "embedded": true,
        "translatable": true,
        "keys": { "published": "status", "created": "created" },
        "fields": {
            "status": { "type": "boolean", "label": "Published", "translatable": true },
            "created": { "type": "timestamp" },
        },
    })
});

const LIBRARY_ITEM: Plugin<EntityType> = Plugin::declared("paragraphs_library_item", "Library item", || {
    json!({
        "description": "Paragraphs that many pages can share.",
        "short_name": "library_item",
        "revisions": true,
        "translatable": true,
        "keys": { "label": "label", "published": "status", "owner": "author", "created": "created", "changed": "changed" },
        "fields": {
            "label": { "type": "string", "required": true, "translatable": true },
            "paragraphs": { "type": "entity_reference_revisions", "cardinality": "unlimited" },
            "status": { "type": "boolean", "label": "Published", "translatable": true },
            "author": { "type": "entity_reference", "target": "user" },
            "created": { "type": "timestamp" },
            "changed": { "type": "timestamp", "translatable": true },
        },
    })
});

pub fn register(provider: &mut Provider) {
    provider.add(NODE).add(TERM).add(PARAGRAPH).add(LIBRARY_ITEM);
}
