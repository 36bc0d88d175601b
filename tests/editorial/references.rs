//! Selection, auto-creation, delete policies, reverse references and trees.

use serde_json::{Value, json};

use super::{mutate, newsroom, read, refusal};
use crate::support::{Server, Site};

const EVENT: &str = r#"fields:
  kind: { type: list_string, allowed_values: [talk, workshop] }
  topics:
    type: entity_reference
    target: taxonomy_term
    bundles: [topic]
    cardinality: unlimited
    selection:
      query:
        filter:
          kind: { eq: "[host:kind]" }
          referenced_by: { node.event.topics: { none: { id: { ne: "[host:id]" } } } }
"#;

/// Topics "Rust" and "Search" for talks, and "Soldering" for workshops.
fn conference() -> (Server, [String; 3]) {
    let server = Site::new()
        .with("types/node.event.yml", EVENT)
        .with("types/taxonomy_term.topic.yml", "fields: { kind: string }")
        .serve();
    let topics = [("Rust", "talk"), ("Search", "talk"), ("Soldering", "workshop")];
    let ids = topics.map(|(name, kind)| server.admin.create("TermTopic", json!({ "name": name, "kind": kind })));
    (server, ids)
}

fn talk_on(topic: &str) -> String {
    format!(r#"createNodeEvent(input: {{ title: "Talk", kind: "talk", status: false, topics: [{topic:?}] }}) {{ id }}"#)
}

#[test]
fn an_event_takes_only_topics_of_its_kind_that_no_other_event_uses() {
    let (server, [rust, search, soldering]) = conference();
    let id = mutate(&server.admin, &talk_on(&rust))["id"].as_str().unwrap().to_owned();
    for taken in [&rust, &soldering] {
        assert_eq!(
            refusal(&server.admin, &talk_on(taken)),
            format!("INVALID_CONTENT topics.0: {taken} cannot be chosen for this node.event")
        );
    }
    server.admin.update("NodeEvent", &id, "en", json!({ "title": "Again", "topics": [rust] }));
    server.admin.update("NodeEvent", &id, "en", json!({ "topics": [search, rust] }));
    assert!(
        refusal(&server.admin, &format!(r#"updateNodeEvent(id: {id:?}, input: {{ kind: "workshop" }}) {{ id }}"#))
            .contains("topics.1")
    );
    server.admin.update("NodeEvent", &id, "en", json!({ "topics": [search] }));
    mutate(&server.admin, &talk_on(&rust));
}

#[test]
fn of_events_that_race_for_a_topic_one_gets_it() {
    let (server, [rust, ..]) = conference();
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| server.admin.answer(&format!("mutation {{ {} }}", talk_on(&rust)), json!({})));
        }
    });
    assert_eq!(server.admin.labels("nodeEvents").len(), 1);
}

#[test]
fn autocomplete_lists_and_counts_what_would_validate() {
    let (server, [rust, ..]) = conference();
    let id = mutate(&server.admin, &talk_on(&rust))["id"].take();
    let options = |arguments: &str| format!(r#"referenceOptions(type: "node.event", field: "topics", {arguments})"#);
    assert_eq!(server.admin.labels(&options(r#"values: { kind: "talk" }"#)), ["Search"]);
    assert_eq!(server.admin.labels(&options(&format!("id: {id}"))), ["Rust", "Search"]);
    assert_eq!(server.admin.labels(&options(&format!(r#"id: {id}, match: "US""#))), ["Rust"]);
    assert_eq!(server.admin.labels(&options(&format!(r#"id: {id}, values: {{ kind: "workshop" }}"#))), ["Soldering"]);
    let counted = format!("{{ options: {} {{ totalCount }} }}", options(&format!("id: {id}")));
    assert_eq!(server.admin.query(&counted)["options"]["totalCount"], 2);
    assert_eq!(server.visitor.error(&counted)["extensions"]["code"], "UNAUTHENTICATED");
}

#[test]
fn a_wrong_selection_is_a_problem_with_its_line() {
    let site = Site::new()
        .with("types/node.event.yml", EVENT.replace("host:kind", "host:knd"))
        .with("types/taxonomy_term.topic.yml", "");
    let report = site.run(&["check"]).expect_failure().stderr;
    assert!(report.contains(r#"node.event.yml:9: fields.topics.selection.query: [host:knd]: there is no field "knd"; did you mean "kind"?"#), "{report}");
}

#[test]
fn a_label_finds_or_creates_its_target_and_a_refused_save_creates_none() {
    let tags = "fields: { tags: { type: entity_reference, target: taxonomy_term, cardinality: unlimited, auto_create: true } }";
    let site = Site::new().with("types/node.page.yml", tags).with("types/taxonomy_term.tags.yml", "");
    site.import(
        "node.page",
        [json!({ "title": "A", "tags": ["Soup", "Bread"] }), json!({ "title": "B", "tags": "soup" })],
    )
    .expect_success();
    let server = site.serve();
    server.admin.create("NodePage", json!({ "title": "C", "tags": ["BREAD", "Cake"] }));
    assert!(
        refusal(&server.admin, r#"createNodePage(input: { tags: ["Never"] }) { id }"#).contains("title: is required")
    );
    assert_eq!(server.admin.labels("terms"), ["Soup", "Bread", "Cake"]);
    assert_eq!(
        server.visitor.labels(r#"nodePages(filter: { tags: { some: { name: { eq: "Bread" } } } })"#),
        ["A", "C"]
    );
}

#[test]
fn each_delete_policy_does_what_it_says() {
    let field = |policy| format!("{policy}: {{ type: entity_reference, target: node, on_delete: {policy} }}");
    let fields = format!("fields: {{ {} }}", ["keep", "restrict", "unset", "cascade"].map(field).join(", "));
    let server = Site::new().with("types/node.page.yml", fields.replace("keep }", "keep, required: true }")).serve();
    let id = "00000000-0000-4000-8000-000000000001";
    mutate(
        &server.admin,
        &format!(r#"createNodePage(id: {id:?}, input: {{ title: "Target", keep: {id:?} }}) {{ id }}"#),
    );
    let [guard, unset, _] = ["restrict", "unset", "cascade"]
        .map(|field| server.admin.create("NodePage", json!({ "title": field, "keep": id, field: id })));

    let delete = format!("deleteNodePage(id: {id:?})");
    assert!(refusal(&server.admin, &delete).ends_with(r#"cannot be deleted while node.page "restrict" refers to it"#));
    assert_eq!(server.admin.labels("nodes").len(), 4);
    server.admin.update("NodePage", &guard, "en", json!({ "restrict": null }));
    mutate(&server.admin, &delete);
    // A required target that is gone fails neither a read nor another edit.
    let pages = server.visitor.query("{ nodePages { nodes { title keep { id } } } }")["nodePages"]["nodes"].take();
    assert_eq!(pages, json!([{ "title": "restrict", "keep": null }, { "title": "unset", "keep": null }]));
    let changes = read(&server.admin, &unset, "", "revision { changes { path after } }")["revision"]["changes"].take();
    assert_eq!(changes, json!([{ "path": "unset", "after": null }]));
    server.admin.update("NodePage", &unset, "en", json!({ "title": "Edited", "keep": id }));
}

#[test]
fn reverse_references_count_paragraphs_and_only_what_the_reader_sees() {
    let server = newsroom().serve();
    let id = server.admin.create("NodeArticle", json!({ "title": "Target" }));
    for input in [
        json!({ "title": "Direct", "related": [id], "rating": 1 }),
        json!({ "title": "Teased", "sections": [{ "teaser": { "target": id } }], "rating": 2 }),
        json!({ "title": "Hidden teaser", "sections": [{ "teaser": { "target": id, "status": false } }] }),
        json!({ "title": "Unpublished", "related": [id], "status": false }),
    ] {
        server.admin.create("NodeArticle", input);
    }
    let referring = |client, arguments: &str| {
        let list = read(
            client,
            &id,
            "",
            &format!("... on NodeArticle {{ list: referencingNodeArticles({arguments}) {{ nodes {{ title }} }} }}"),
        );
        list["list"]["nodes"].as_array().unwrap().iter().map(|node| node["title"].clone()).collect::<Vec<Value>>()
    };
    assert_eq!(referring(&server.visitor, "sort: [{ field: RATING, direction: DESC }]"), ["Teased", "Direct"]);
    assert_eq!(referring(&server.admin, r#"field: "target""#), ["Teased", "Hidden teaser"]);

    mutate(&server.admin, &format!("deleteNodeArticle(id: {id:?})"));
    mutate(&server.admin, &format!(r#"createNodeArticle(id: {id:?}, input: {{ title: "Again" }}) {{ id }}"#));
    assert_eq!(referring(&server.admin, "first: 9"), ["Direct", "Unpublished"]);
}

#[test]
fn terms_form_a_tree_without_circles() {
    let server = Site::new().with("types/taxonomy_term.place.yml", "").serve();
    let add = |name: &str, parent: Option<&str>, weight: i32| {
        server.admin.create("TermPlace", json!({ "name": name, "parent": parent, "weight": weight }))
    };
    let europe = add("Europe", None, 0);
    let norway = add("Norway", Some(&europe), 0);
    let oslo = add("Oslo", Some(&norway), 0);
    add("Spain", Some(&europe), -1);
    add("Africa", None, 0);
    let tree = |arguments: &str| {
        let entries = server
            .visitor
            .query(&format!("{{ tree: termPlaceTree({arguments}) {{ depth entity {{ label }} }} }}"))["tree"]
            .take();
        entries
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| format!("{}{}", entry["depth"], entry["entity"]["label"].as_str().unwrap()))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(tree("limit: 9"), "0Africa 0Europe 1Spain 1Norway 2Oslo");
    assert_eq!(tree(&format!("root: {europe:?}, levels: 1")), "0Spain 0Norway");
    let term = server
        .visitor
        .query(&format!("{{ term(id: {norway:?}) {{ ancestors {{ name }} children {{ nodes {{ name }} }} }} }}"));
    assert_eq!(
        term["term"],
        json!({ "ancestors": [{ "name": "Europe" }], "children": { "nodes": [{ "name": "Oslo" }] } })
    );

    assert!(
        refusal(&server.admin, &format!("updateTermPlace(id: {europe:?}, input: {{ parent: {oslo:?} }}) {{ id }}"))
            .contains("parent: must be")
    );
    mutate(&server.admin, &format!("deleteTermPlace(id: {norway:?})"));
    assert_eq!(tree("limit: 9"), "0Africa 0Europe 1Spain 0Oslo");
}
