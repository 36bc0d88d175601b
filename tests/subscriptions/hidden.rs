//! Drafts, paragraphs and internal types, which a subscriber must not hear of by themselves.

use serde_json::json;

use super::{Socket, article, event, hears_nothing, listen, site};

#[test]
fn a_draft_is_heard_of_only_once_it_is_current() {
    let server = site().serve();
    let id = article(&server, true);
    let mut visitor = listen(&server, &server.visitor, "");
    let save = |draft| {
        format!(r#"mutation {{ updateNodeArticle(id: {id:?}, draft: {draft}, input: {{ rating: 3 }}) {{ id }} }}"#)
    };
    server.admin.query(&save(true));
    hears_nothing(&server, &mut visitor);
    server.admin.query(&save(false));
    assert_eq!(visitor.event(), event("UPDATE", &id, &["en"]));
}

#[test]
fn a_paragraph_changes_its_host_as_far_as_it_can_be_seen() {
    let server = site()
        .with(
            "types/paragraph.quote.yml",
            "fields: { words: { type: string }, source: { type: string, private: true } }",
        )
        .with("types/node.page.yml", "fields: { parts: { type: entity_reference_revisions, cardinality: unlimited } }")
        .serve();
    let id = server.admin.create("NodePage", json!({ "title": "About", "parts": [{ "quote": { "words": "Hi" } }] }));
    let part =
        &server.admin.query(&format!("{{ nodePage(id: {id:?}) {{ parts {{ id }} }} }}"))["nodePage"]["parts"][0]["id"];
    let mut visitor = listen(&server, &server.visitor, "");
    let save = |parts| server.admin.update("NodePage", &id, "en", json!({ "parts": parts }));

    save(json!([{ "id": part, "quote": { "source": "Secret" } }]));
    save(json!([{ "id": part }, { "quote": { "words": "Not yet", "status": false } }]));
    hears_nothing(&server, &mut visitor);
    save(json!([{ "id": part, "quote": { "words": "Hello" } }]));
    assert_eq!(visitor.event(), event("UPDATE", &id, &["en"]));
}

#[test]
fn an_internal_type_has_no_events_even_for_the_administrator() {
    let site =
        site().with("entity_types/ledger.yml", "label: Ledger\ninternal: true\nfields: { sum: { type: integer } }");
    let server = site.serve();
    let mut admin = Socket::connect(&server, &server.admin);
    admin.start("1", r#"subscription { entityChanged(types: ["ledger"]) { id } }"#);
    assert_eq!(admin.error(), "BAD_USER_INPUT: types: ledger has no events of its own");
    let mut admin = listen(&server, &server.admin, "");
    site.import("ledger", [json!({ "sum": 1 })]).expect_success();
    hears_nothing(&server, &mut admin);
}
