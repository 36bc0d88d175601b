//! Subscriptions, whose root the executor takes for a part of the query root.

use async_graphql::{Data, Variables};
use serde_json::json;

use super::Api;
use crate::Code;

#[tokio::test]
async fn an_error_in_an_event_reaches_the_nearest_nullable_value() {
    let Api { engine, .. } = Api::new();
    let prepared = engine.prepare("subscription { it: born { name broken } }", None).unwrap();
    let response = json!(engine.run(&prepared, Variables::default(), Data::default()).await.unwrap());
    assert_eq!(response["data"], json!({ "it": { "name": "Cat", "broken": null } }));
    assert_eq!(response["errors"][0]["path"], json!(["it", "broken"]));
}

#[tokio::test]
async fn a_field_of_the_subscription_root_cannot_be_queried() {
    let api = Api::new();
    api.refused("{ born { name } }", json!({}), Code::ValidationFailed).await;
    let root = json!({ "__schema": { "subscriptionType": { "fields": [{ "name": "born" }] } } });
    api.check("{ __schema { subscriptionType { fields { name } } } }", json!({}), root).await;
}
