//! The entity types for files, and for the media that describe them.

use serde_json::json;

use super::File;
use crate::model::EntityType;
use crate::plugin::Plugin;

pub const FILE: Plugin<EntityType> = Plugin::declared(File::ENTITY_TYPE, "File", || {
    json!({
        "internal": true,
        "keys": { "label": "name", "owner": "owner", "created": "created" },
        "fields": {
            "name": { "type": "string", "required": true, "read_only": true },
            "mime": { "type": "string", "label": "Media type", "required": true, "read_only": true },
            "size": { "type": "integer", "required": true, "read_only": true },
            "width": { "type": "integer", "read_only": true },
            "height": { "type": "integer", "read_only": true },
            "url": { "type": "string_long", "label": "URL", "required": true, "read_only": true },
            "private": { "type": "boolean", "default": false, "read_only": true },
            "focal_points": { "type": "string", "cardinality": "unlimited", "read_only": true },
            "owner": { "type": "entity_reference", "target": "user", "read_only": true },
            "created": { "type": "timestamp", "read_only": true },
        },
    })
});

pub const MEDIA: Plugin<EntityType> = Plugin::declared("media", "Media", || {
    json!({
        "description": "An image, a document or a video that many pages can share.",
        "bundles": true,
        "revisions": true,
        "keys": { "label": "name", "published": "status", "owner": "author", "created": "created", "changed": "changed" },
        "fields": {
            "name": { "type": "string", "required": true, "translatable": true },
            "status": { "type": "boolean", "label": "Published", "translatable": true },
            "author": { "type": "entity_reference", "target": "user" },
            "created": { "type": "timestamp" },
            "changed": { "type": "timestamp", "translatable": true },
        },
    })
});
