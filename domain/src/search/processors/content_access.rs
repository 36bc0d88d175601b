//! Stands for the access check that every search makes.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::plugin::Plugin;
use crate::search::Processor;

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<ContentAccess>("content_access", "Content access").with(|| {
    json!({ "stages": { "add_properties": 0, "pre_index_save": -10, "preprocess_query": -30 }, "locked": true, "hidden": true })
});

/// Access is checked in every search and cannot be switched off, so listing this changes nothing.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ContentAccess {}

impl Processor for ContentAccess {}
