//! What roles allow.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::{code, sign_up, site, update};
use crate::support::Client;

#[test]
fn own_permissions_stop_at_other_peoples_content() {
    let server = site().serve();
    let [ann, bob] = ["ann", "bob"].map(|name| sign_up(&server, name, &["writer"]).1);
    let (_, editor) = sign_up(&server, "eve", &["editor"]);
    let public = ann.create("NodeArticle", json!({ "title": "Public" }));
    let hidden = ann.create("NodeArticle", json!({ "title": "Hidden", "status": false }));
    for (client, count) in [(&ann, 2), (&editor, 2), (&bob, 1), (&server.visitor, 1)] {
        assert_eq!(client.labels("nodeArticles").len(), count);
    }
    assert_eq!(code(&bob, &update("NodeArticle", &public, r#"title: "Mine""#)), "FORBIDDEN");
    assert_eq!(code(&bob, &update("NodeArticle", &hidden, r#"title: "Mine""#)), "NOT_FOUND");
    assert_eq!(code(&ann, r#"mutation { createNodePage(input: { title: "No" }) { id } }"#), "FORBIDDEN");
    ann.query(&update("NodeArticle", &public, r#"title: "By Ann""#));
    editor.query(&update("NodeArticle", &hidden, r#"title: "By Eve""#));
    let delete = format!("mutation {{ deleteNodeArticle(id: {public:?}) }}");
    assert_eq!([code(&bob, &delete), code(&editor, &delete)], ["FORBIDDEN", "FORBIDDEN"]);
    ann.query(&delete);
    assert_eq!(ann.labels("nodeArticles"), ["By Eve"]);
}

#[test]
fn a_private_field_is_shown_and_set_only_with_its_permission() {
    let server = site().serve();
    let [(_, writer), (_, editor)] = ["writer", "editor"].map(|role| sign_up(&server, role, &[role]));
    let id = writer.create("NodeArticle", json!({ "title": "Soup" }));
    editor.query(&update("NodeArticle", &id, r#"notes: "Too salty""#));
    assert_eq!(code(&writer, &update("NodeArticle", &id, "notes: null")), "FORBIDDEN");
    let notes = |client: &Client| client.query("{ nodeArticles { nodes { notes } } }")["nodeArticles"]["nodes"].take();
    assert_eq!([notes(&editor), notes(&writer)], [json!([{ "notes": "Too salty" }]), json!([{ "notes": null }])]);
}

#[test]
fn changing_the_owner_needs_edit_any() {
    let server = site().serve();
    let [(_, writer), (eve, editor)] = ["writer", "editor"].map(|role| sign_up(&server, role, &[role]));
    let id = writer.create("NodeArticle", json!({ "title": "Soup" }));
    let give_away = update("NodeArticle", &id, &format!("author: {eve:?}"));
    assert_eq!(code(&writer, &give_away), "FORBIDDEN");
    editor.query(&give_away);
    assert_eq!(code(&writer, &update("NodeArticle", &id, r#"title: "Still mine""#)), "FORBIDDEN");
}

#[test]
fn a_file_for_anonymous_replaces_its_default() {
    let server = site().with("roles/anonymous.yml", "permissions: [view node.page]").serve();
    server.admin.create("NodeArticle", json!({ "title": "For members" }));
    assert!(server.visitor.labels("nodeArticles").is_empty());
    assert_eq!(server.visitor.query("{ viewer { permissions } }")["viewer"]["permissions"], json!(["view node.page"]));
    assert_eq!(sign_up(&server, "ann", &[]).1.labels("nodeArticles"), ["For members"]);
}

#[test]
fn faults_in_roles_are_reported_with_their_place() {
    let site = site().with("roles/typo.yml", "permissions:\n  - creat node.page");
    let report = site.with("roles/anonymous.yml", "admin: true").run(&["check"]).expect_failure().stderr;
    let typo =
        r#"roles/typo.yml:2: permissions.0: unknown permission "creat node.page"; did you mean "create node.page"?"#;
    assert!(report.contains(typo) && report.contains("roles/anonymous.yml:1: admin:"), "{report}");
}

#[test]
fn an_extension_declares_permissions_as_in_drupal() {
    let declared = "brew tea:\n  title: Brew tea\n  restrict access: true\npermission_callbacks:\n  - Tea::all";
    let site = site().with("modules/tea/tea.permissions.yml", declared);
    let server = site.with("roles/cook.yml", "permissions: [brew tea, view metrics]").serve();
    let listed = server.admin.query("{ permissions { id label restricted } roles { id } }");
    let tea = json!({ "id": "brew tea", "label": "Brew tea", "restricted": true });
    assert!(listed["permissions"].as_array().unwrap().contains(&tea));
    assert!(listed["roles"].as_array().unwrap().contains(&json!({ "id": "cook" })));
    let (_, cook) = sign_up(&server, "cook", &["cook"]);
    assert!(cook.query("{ viewer { permissions } }").to_string().contains("brew tea"));
    assert_eq!([cook.get("/metrics").status, server.visitor.get("/metrics").status], [200, 403]);
    assert_eq!(code(&cook, "{ roles { id } }"), "FORBIDDEN");
}

fn total(client: &Client, words: &str) -> Value {
    client.query(&format!(r#"{{ search(index: "all", query: {words:?}) {{ total }} }}"#))["search"]["total"].take()
}

#[track_caller]
fn wait_for_total(client: &Client, words: &str, expected: u64) {
    let deadline = Instant::now() + Duration::from_secs(20);
    let query = format!(r#"{{ search(index: "all", query: {words:?}) {{ total }} }}"#);
    while client.answer(&query, json!({}))["data"]["search"]["total"] != expected {
        assert!(Instant::now() < deadline, "{words:?} never had {expected} hits");
    }
}

#[test]
fn search_finds_own_unpublished_content_and_private_fields_only_for_those_who_see_them() {
    let index = "sources: [node.article]\nfields: { title: { type: text }, notes: { type: text } }";
    let server = site().with("indexes/all.yml", index).serve();
    let [ann, bob] = ["ann", "bob"].map(|name| sign_up(&server, name, &["writer"]).1);
    let (_, editor) = sign_up(&server, "eve", &["editor"]);
    ann.create("NodeArticle", json!({ "title": "Secret soup", "status": false }));
    server.admin.create("NodeArticle", json!({ "title": "Plain soup", "notes": "salty" }));
    wait_for_total(&server.admin, "soup", 2);
    for (client, expected) in [(&editor, [2, 1]), (&ann, [2, 0]), (&bob, [1, 0]), (&server.visitor, [1, 0])] {
        assert_eq!([total(client, "soup"), total(client, "salty")], expected);
    }
}

#[test]
fn search_forgets_referenced_content_that_visitors_may_no_longer_see() {
    let site = site()
        .with("types/node.page.yml", "fields: { about: { type: entity_reference, target: node } }")
        .with("indexes/all.yml", "sources: [node.page]\nfields: { about: { type: text, path: about.entity.title } }")
        .with("roles/anonymous.yml", "permissions: [view node, view any unpublished node]");
    let server = site.serve();
    let hidden = server.admin.create("NodeArticle", json!({ "title": "Secret", "status": false }));
    server.admin.create("NodePage", json!({ "title": "Page", "about": hidden }));
    wait_for_total(&server.visitor, "secret", 1);
    drop(server);

    let server = site.with("roles/anonymous.yml", "permissions: [view node]").serve();
    wait_for_total(&server.visitor, "", 1);
    assert_eq!(total(&server.visitor, "secret"), 0);
}
