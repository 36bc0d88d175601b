//! The tools that front ends use.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{self, Site};

fn node(script: &str, arguments: &[&str]) -> String {
    let mut node = Command::new("node");
    node.arg(support::repository().join("tests/node").join(script)).args(arguments);
    let output = node.current_dir(support::npm()).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{stdout}{stderr}");
    stdout
}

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
