//! Where errors point, and what they make null.

use super::*;

async fn check(query: &str, data: Json, paths: Json) {
    let response = Api::new().ask(query, json!({})).await;
    assert_eq!(response["data"].to_string(), data.to_string());
    assert_eq!(
        response["errors"].as_array().unwrap().iter().map(|error| error["path"].clone()).collect::<Json>(),
        paths
    );
}

#[tokio::test]
async fn an_error_in_a_nullable_field_is_null_with_a_path() {
    let response = Api::new().ask("{ cat {\n  x: broken name } }", json!({})).await;
    let error = json!({
        "message": "no",
        "locations": [{ "line": 2, "column": 3 }],
        "path": ["cat", "x"],
        "extensions": { "code": "FORBIDDEN" },
    });
    assert_eq!(response, json!({ "data": { "cat": { "x": null, "name": "Cat" } }, "errors": [error] }));
}

#[tokio::test]
async fn an_error_in_a_non_null_field_reaches_the_nearest_nullable_value() {
    check("{ cat { name picky } slow }", json!({ "cat": null, "slow": 1 }), json!([["cat", "picky"]])).await;
    check("{ cats { picky } }", json!({ "cats": [{ "picky": 1 }, null] }), json!([["cats", 1, "picky"]])).await;
    check("{ sureCats { picky } }", json!({ "sureCats": null }), json!([["sureCats", 1, "picky"]])).await;
    check("{ page { nodes { picky } } }", json!({ "page": null }), json!([["page", "nodes", 1, "picky"]])).await;
    check("{ slow sureCat { picky } }", Json::Null, json!([["sureCat", "picky"]])).await;
}

#[tokio::test]
async fn a_missing_non_null_value_is_an_internal_error() {
    let response = Api::new().ask("{ cat { name missing } }", json!({})).await;
    assert_eq!(response["data"], json!({ "cat": null }));
    assert_eq!(response["errors"][0]["extensions"]["code"], "INTERNAL");
}

#[tokio::test]
async fn mutations_go_on_after_an_error_unless_it_loses_all_data() {
    check("mutation { fail write }", json!({ "fail": null, "write": 1 }), json!([["fail"]])).await;
    check("mutation { failHard write }", Json::Null, json!([["failHard"]])).await;
    let api = Api::new();
    api.ask("mutation { a: write failHard b: write }", json!({})).await;
    assert_eq!(api.writes(), 1);
}

#[tokio::test]
async fn a_bad_document_is_refused_with_its_place() {
    let api = Api::new();
    api.refused("{ cat {", json!({}), Code::ParseFailed).await;
    api.refused("", json!({}), Code::ParseFailed).await;
    api.refused("{ ...A } fragment A on Query { ...A }", json!({}), Code::ValidationFailed).await;
    api.refused("subscription { slow }", json!({}), Code::ValidationFailed).await;
    assert_eq!(api.ask("{\n nope }", json!({})).await["errors"][0]["locations"], json!([{ "line": 2, "column": 2 }]));
}
