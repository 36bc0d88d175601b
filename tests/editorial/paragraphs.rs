//! Embedded entities.

use serde_json::{Value, json};

use super::{mutate, newsroom, read, refusal};
use crate::support::Client;

const WORDS: &str = "... on ParagraphProse { body }";

/// The words of a story in order, with brackets around each group.
fn outline(client: &Client, id: &str, arguments: &str) -> String {
    fn spell(parts: &Value) -> String {
        let one =
            |part: &Value| part["body"].as_str().map_or_else(|| format!("[{}]", spell(&part["parts"])), String::from);
        parts.as_array().unwrap().iter().map(one).collect::<Vec<_>>().join(" ")
    }
    spell(
        &read(
            client,
            id,
            arguments,
            &format!("... on NodeStory {{ sections {{ {WORDS} ... on ParagraphGroup {{ parts {{ {WORDS} }} }} }} }}"),
        )["sections"],
    )
}

/// A published story "a [b]", and the ids of "a", the group and "b".
fn story(client: &Client) -> (String, [Value; 3]) {
    let sections = json!([{ "prose": { "body": "a" } }, { "group": { "parts": [{ "prose": { "body": "b" } }] } }]);
    let id =
        client.create("NodeStory", json!({ "title": "Story", "moderationState": "published", "sections": sections }));
    let ids = read(client, &id, "", "... on NodeStory { sections { id ... on ParagraphGroup { parts { id } } } }")["sections"].take();
    (id, [ids[0]["id"].clone(), ids[1]["id"].clone(), ids[1]["parts"][0]["id"].clone()])
}

#[test]
fn one_query_serves_the_draft_and_the_published_revision_with_nested_paragraphs() {
    let server = newsroom().serve();
    let (id, [a, group, b]) = story(&server.admin);
    let parts = json!([{ "id": b, "prose": { "body": "B" } }, { "prose": { "body": "c" } }]);
    let sections = json!([{ "id": group, "group": { "parts": parts } }, { "id": a }]);
    server.admin.update("NodeStory", &id, "en", json!({ "moderationState": "draft", "sections": sections }));

    let token = mutate(&server.admin, &format!("createPreviewToken(id: {id:?}) {{ token }}"))["token"].take();
    assert_eq!(outline(&server.visitor, &id, "previewToken: null"), "a [b]");
    assert_eq!(outline(&server.visitor, &id, &format!("previewToken: {token}")), "[B c] a");
    let first = read(&server.admin, &id, "", "revision { id }")["revision"]["id"].take();
    mutate(&server.admin, &format!("publishEntity(id: {id:?}) {{ id }}"));
    assert_eq!(outline(&server.visitor, &id, ""), "[B c] a");
    mutate(&server.admin, &format!("revertEntity(id: {id:?}, revision: {first}) {{ id }}"));
    assert_eq!(outline(&server.visitor, &id, ""), "a [b]");
}

#[test]
fn languages_share_the_list_and_draft_their_own_words() {
    let server = newsroom().serve();
    let (id, [a, group, b]) = story(&server.admin);
    let translated = json!([{ "id": a, "prose": { "body": "á" } }, { "id": group, "group": { "parts": [{ "id": b, "prose": { "body": "é" } }] } }]);
    server.admin.update("NodeStory", &id, "es", json!({ "title": "Cuento", "sections": translated }));
    server.admin.update("NodeStory", &id, "en", json!({ "sections": [{ "id": group }, { "prose": { "body": "c" } }] }));
    let spanish = r#"langcode: "es""#;
    assert_eq!(outline(&server.visitor, &id, spanish), "[b] c");

    server.admin.update("NodeStory", &id, "es", json!({ "moderationState": "published" }));
    assert_eq!([outline(&server.visitor, &id, ""), outline(&server.visitor, &id, spanish)], ["[b] c", "[é] c"]);
    mutate(&server.admin, &format!("deleteTranslation(id: {id:?}, {spanish})"));
    server.admin.update("NodeStory", &id, "es", json!({ "title": "Otra vez", "moderationState": "published" }));
    assert_eq!(outline(&server.visitor, &id, spanish), "[b] c");
}

#[test]
fn a_paragraph_exists_only_in_its_host_and_leaves_no_orphan() {
    let server = newsroom().serve();
    let (id, [a, group, _]) = story(&server.admin);
    assert_eq!(server.admin.query(&format!("{{ entity(id: {a}) {{ id }} }}")), json!({ "entity": null }));
    server.admin.update("NodeStory", &id, "en", json!({ "sections": [{ "id": group }] }));
    let refused = refusal(
        &server.admin,
        &format!("updateNodeStory(id: {id:?}, input: {{ sections: [{{ id: {a} }}] }}) {{ id }}"),
    );
    assert!(refused.contains("sections.0: give the id of one that is here"), "{refused}");
}

#[test]
fn violations_in_paragraphs_have_their_paths() {
    let sections =
        r#"[{ prose: { size: 1 } }, { group: { parts: [{ teaser: {} }] } }, { prose: { body: "a" }, group: {} }]"#;
    let refused = refusal(
        &newsroom().serve().admin,
        &format!(r#"createNodeArticle(input: {{ title: "A", sections: {sections} }}) {{ id }}"#),
    );
    let expected = "INVALID_CONTENT sections.0.prose.body: is required; sections.1.group.parts.0: this field does not take a paragraph.teaser; \
        sections.2: give the values of one type only";
    assert_eq!(refused, expected);
}

#[test]
fn a_diff_reaches_into_paragraphs() {
    let server = newsroom().serve();
    let (id, [a, group, b]) = story(&server.admin);
    let sections = json!([{ "id": a }, { "id": group, "group": { "parts": [{ "id": b, "prose": { "body": "B" } }] } }]);
    server.admin.update("NodeStory", &id, "en", json!({ "sections": sections }));
    let changes =
        read(&server.admin, &id, "", "revision { changes { path before after } }")["revision"]["changes"].take();
    assert_eq!(changes, json!([{ "path": "sections.1.parts.0.body", "before": "b", "after": "B" }]));
}

#[test]
fn a_library_item_shows_its_edits_on_every_page_that_uses_it() {
    let server = newsroom().serve();
    let item = server
        .admin
        .create("LibraryItem", json!({ "label": "Footer", "paragraphs": [{ "prose": { "body": "Old" } }] }));
    for title in ["A", "B"] {
        server.admin.create("NodeArticle", json!({ "title": title, "sections": [{ "shared": { "item": item } }] }));
    }
    server.admin.update("LibraryItem", &item, "en", json!({ "paragraphs": [{ "prose": { "body": "New" } }] }));
    let pages = server.visitor.query(&format!("{{ nodeArticles {{ nodes {{ sections {{ ... on ParagraphShared {{ item {{ paragraphs {{ {WORDS} }} }} }} }} }} }} }}"));
    assert_eq!(pages.to_string().matches("New").count(), 2);
    let usage = server.admin.query(&format!("{{ libraryItem(id: {item:?}) {{ referencingNodes {{ totalCount }} }} }}"));
    assert_eq!(usage["libraryItem"]["referencingNodes"]["totalCount"], 2);
}

#[test]
fn a_model_change_reaches_into_paragraphs_and_counts_what_it_would_lose() {
    let site = newsroom();
    let sections = json!([{ "group": { "parts": [{ "prose": { "body": "a", "size": 3 } }] } }, { "teaser": {} }]);
    site.import("node.article", [json!({ "title": "A", "sections": sections })]).expect_success();
    site.write("types/paragraph.prose.yml", "fields: { text: { type: string, renamed_from: body } }");
    std::fs::remove_file(site.path().join("types/paragraph.teaser.yml")).unwrap();
    let plan = site.run(&["serve"]).expect_failure().stderr;
    assert!(
        plan.contains("paragraph.prose.size: LOSES 1")
            && plan.contains("remove paragraph.teaser and its content: LOSES"),
        "{plan}"
    );

    site.run(&["config", "apply", "--allow-data-loss"]).expect_success();
    let pages = site.serve().visitor.query("{ nodeArticles { nodes { sections { ... on ParagraphGroup { parts { ... on ParagraphProse { text } } } } } } }");
    assert_eq!(pages["nodeArticles"]["nodes"][0]["sections"], json!([{ "parts": [{ "text": "a" }] }]));
}
