//! Offers every entity of the allowed bundles.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::SelectionHandler;
use crate::config::{Json, Label, Name};
use crate::content::{Error, Order, Reader, View};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn SelectionHandler> =
    Plugin::new::<Everything>("default", "Default").derived(one_for_each_entity_type);

fn one_for_each_entity_type(entity_types: &[(Name, Label)]) -> Vec<(String, Json)> {
    entity_types.iter().map(|(id, label)| (id.to_string(), json!({ "label": format!("Default: {label}") }))).collect()
}

/// Every entity of the field's bundles that the editor can see.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Everything {
    sort: Vec<Order>,
}

#[async_trait]
impl SelectionHandler for Everything {
    async fn filter(&self, _: &View, _: &Reader) -> Result<Json, Error> {
        Ok(Json::Null)
    }

    fn order(&self) -> &[Order] {
        &self.sort
    }
}
