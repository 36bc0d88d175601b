//! The tools that front ends use.

use serde_json::{Value, json};

use crate::support::{Site, node};

#[test]
#[ignore = "needs npm"]
fn the_graphql_ws_client_receives_a_change() {
    let server = Site::starter().serve();
    let printed = node("subscribe.js", &[&format!("{}/graphql", server.url), server.admin.token.as_ref().unwrap()]);
    let change = json!({ "operation": "CREATE", "entity": { "title": "Soup" } });
    assert_eq!(serde_json::from_str::<Value>(&printed).unwrap(), json!({ "data": { "entityChanged": change } }));
}

#[test]
#[ignore = "needs npm"]
fn graphql_codegen_makes_types_that_typescript_accepts() {
    let server = Site::starter().serve();
    let folder = tempfile::tempdir().unwrap();
    node("codegen.js", &[&format!("{}/graphql", server.url), folder.path().to_str().unwrap()]);
    let types = std::fs::read_to_string(folder.path().join("types.ts")).unwrap();
    for declaration in ["export type NodeArticle =", "export enum EntityOperation", "export type ChangesSubscription ="]
    {
        assert!(types.contains(declaration), "no {declaration}");
    }
}
