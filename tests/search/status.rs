//! How an index is doing shows in GraphQL and in `quoin index`, and either can rebuild it.

use std::fs;

use serde_json::{Value, json};

use super::rebuilding::stall;
use super::{found, id, kitchen, site};
use crate::support::{Client, eventually};

const REBUILD: &str = r#"mutation { rebuildSearchIndex(index: "content") }"#;

pub fn status(admin: &Client) -> Value {
    let selection = "id state items pending progress { done total } failures { entity reason } hasMoreFailures error";
    admin.query(&format!("{{ searchIndexes {{ {selection} }} }}"))["searchIndexes"][0].take()
}

#[track_caller]
pub fn await_ready(admin: &Client) -> Value {
    eventually("the index is ready", || Some(status(admin)).filter(|it| it["state"] == "READY" && it["pending"] == 0))
}

#[test]
fn status_and_rebuilding_each_need_their_permission() {
    let server = site().with("roles/watcher.yml", "permissions: [view search indexes]").serve();
    let watcher = server.user("ada", &["watcher"]);
    assert!(server.visitor.error("{ searchIndexes { id } }")["message"].as_str().unwrap().contains("view search"));
    assert_eq!(await_ready(&watcher)["id"], "content");
    assert_eq!(watcher.error(REBUILD)["extensions"]["code"], "FORBIDDEN");
}

#[test]
fn status_counts_the_items() {
    let ready = json!({
        "id": "content", "state": "READY", "items": 6, "pending": 0, "progress": null,
        "failures": [], "hasMoreFailures": false, "error": null
    });
    assert_eq!(await_ready(&kitchen().admin), ready);
}

#[test]
fn a_request_to_rebuild_waits_for_whoever_writes_the_index() {
    let site = site();
    site.import("node.page", [json!({ "title": "Soup" })]).expect_success();
    let stalled = stall(&site);
    let server = site.serve();
    server.admin.query(REBUILD);
    server.admin.create("NodePage", json!({ "title": "Bread" }));
    assert_eq!(site.run(&["index"]).expect_success().stdout, "content: rebuilding, 1 item, 1 change pending\n");
    assert_eq!(found(&server.visitor, "first: 9"), ["Soup"]);
    drop(stalled);
    assert_eq!(await_ready(&server.admin)["items"], 2);
}

#[test]
fn the_command_rebuilds_with_and_without_a_server() {
    let site = site();
    site.import("node.page", [json!({ "title": "Soup" })]).expect_success();
    let rebuild = || {
        let statuses = site.run(&["index", "rebuild", "content", "--json"]).expect_success().json();
        assert_eq!((&statuses[0]["state"], &statuses[0]["items"]), (&json!("ready"), &json!(1)));
        fs::read(site.path().join(".quoin/indexes/content/state.json")).unwrap()
    };
    let alone = rebuild();
    let _server = site.serve();
    assert_ne!(rebuild(), alone);
    assert!(site.run(&["index", "rebuild", "contnet"]).expect_failure().stderr.contains(r#"did you mean "content""#));
}

#[test]
fn an_entity_that_cannot_be_read_is_reported_and_blocks_no_other() {
    // The test damages a document in SQLite's file, whichever database the others use.
    let site = site().with_variable("QUOIN_DATABASE_URL", "");
    let pages = (1..=5).map(|number| json!({ "id": id(number), "title": format!("Soup number {number}") }));
    site.import("node.page", pages).expect_success();
    let database = site.path().join(".quoin/quoin.sqlite");
    let respell = |old: &[u8], new: &[u8]| {
        let mut bytes = fs::read(&database).unwrap();
        let places: Vec<_> = (0..bytes.len()).filter(|place| bytes[*place..].starts_with(old)).collect();
        assert!(!places.is_empty());
        places.into_iter().for_each(|place| bytes[place..][..new.len()].copy_from_slice(new));
        fs::write(&database, bytes).unwrap();
    };
    respell(br#""Soup number 3""#, br#"?Soup number 3""#);
    let printed = site.run(&["index", "rebuild"]).expect_success().stdout;
    assert!(printed.starts_with(&format!("content: ready, 4 items\n  {} failed: ", id(3))), "{printed}");
    let server = site.serve();
    assert_eq!(status(&server.admin)["failures"][0]["entity"], id(3));
    assert_eq!(found(&server.visitor, r#"query: "soup""#).len(), 4);
    drop(server);

    respell(br#"?Soup number 3""#, br#""Soup number 3""#);
    let server = site.serve();
    server.admin.update("NodePage", &id(3), "en", json!({ "title": "Repaired" }));
    let status = await_ready(&server.admin);
    assert_eq!((&status["items"], &status["failures"]), (&json!(5), &json!([])));
}
