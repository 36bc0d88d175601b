//! A visitor learns nothing of a draft, a hidden field or a private file, by any way in.
//!
//! Each probe is asked before the secrets are made and after. The visitor must get the same answer both times, and the
//! administrator another, which shows that the probe does reach a secret.

use serde_json::json;

use super::{ARTICLE, mutate, newsroom};
use crate::subscriptions::Socket;
use crate::support::{Client, Server, eventually};

const OPEN: &str = "00000000-0000-4000-8000-000000000001";
const HIDDEN: &str = "00000000-0000-4000-8000-000000000002";

const PROBES: &[&str] = &[
    // Loads
    r#"{ node(id: "HIDDEN") { id } }"#,
    r#"{ entity(id: "HIDDEN") { label } }"#,
    r#"{ node(id: "OPEN", revision: "latest") { title path } }"#,
    r#"{ node(id: "OPEN", langcode: "es") { title langcode { id } } }"#,
    r#"{ node(id: "OPEN", langcode: "fr", fallback: false, revision: "latest") { title } }"#,
    r#"{ node(id: "OPEN") { translations { title path } draftLangcodes } }"#,
    r#"{ node(id: "OPEN") { revisions { nodes { entity { label } } } } }"#,
    r#"{ node(id: "OPEN") { revision { message langcodes changes { after } } } }"#,
    r#"{ node(id: "OPEN") { publishingSchedule { publishOn { time } } } }"#,
    r#"{ nodeStory(id: "OPEN") { memo } }"#,
    r#"{ nodeStory(id: "OPEN") { contract { name url } } }"#,
    r#"{ nodeStory(id: "OPEN") { sections { ... on ParagraphProse { body } } } }"#,
    // Lists and counts
    "{ nodes { nodes { title } } }",
    "{ nodeStories { totalCount } }",
    "{ nodeStories(first: 1) { pageInfo { hasNextPage } } }",
    r#"{ nodeStories(revision: "latest", langcode: "fr") { nodes { title } } }"#,
    // Filters and sorts
    r#"{ nodes(filter: { title: { contains: "secret" } }) { totalCount } }"#,
    r#"{ nodes(langcode: "es", filter: { not: { title: { eq: "Open" } } }) { totalCount } }"#,
    "{ nodes(filter: { hasDraft: true }) { totalCount } }",
    r#"{ nodeStories(filter: { memo: { startsWith: "s" } }) { totalCount } }"#,
    "{ nodeStories(filter: { contract: { isNull: false } }) { totalCount } }",
    "{ nodeStories(sort: [{ field: MEMO }]) { edges { cursor } } }",
    r#"{ nodeStories(langcode: "es", sortKey: TITLE) { edges { cursor } } }"#,
    // References
    r#"{ nodeStory(id: "OPEN") { related { id } } }"#,
    "{ nodeStories(filter: { related: { isNull: false } }) { totalCount } }",
    r#"{ nodeStories(filter: { related: { some: { id: { eq: "HIDDEN" } } } }) { totalCount } }"#,
    r#"{ nodeStories(filter: { related: { every: { title: { eq: "Other" } } } }) { totalCount } }"#,
    r#"{ node(id: "OPEN") { referencingNodes { totalCount } } }"#,
    r#"{ referenceOptions(type: "node.story", field: "related") { totalCount } }"#,
    // Routes, menus and rendering
    r#"{ route(path: "/secret-story") { __typename } }"#,
    r#"{ route(path: "/node/2") { __typename } }"#,
    r#"{ route(path: "/es/secreto") { __typename } }"#,
    r#"{ route(path: "/open", revision: "latest") { ... on RouteInternal { entity { label } } } }"#,
    "{ menu(name: MAIN) { items { title url } } }",
    "{ menu(name: FOOTER) { items { title url } } }",
    r#"{ node(id: "OPEN") { rendered } }"#,
    "/render/node/OPEN/default",
    "/render/node/OPEN/default?revision=latest",
    "/render/node/HIDDEN/default",
    // Files
    "/files/FILE",
    "/files/FILE/secret.txt",
    // Search
    r#"{ search(index: "all", query: "secret") { total hits { excerpt } } }"#,
    r#"{ search(index: "all", query: "", facets: ["state"]) { facets { values { value count } } } }"#,
];

fn ask(client: &Client, file: &str) -> Vec<String> {
    let probes = PROBES.iter().map(|probe| probe.replace("OPEN", OPEN).replace("HIDDEN", HIDDEN).replace("FILE", file));
    let answers = probes.map(|probe| match probe.starts_with('/') {
        true => client.get(&probe).text().to_owned(),
        false => client.answer(&probe, json!({})).to_string(),
    });
    answers.map(|answer| answer.replace(file, "FILE")).collect()
}

fn wait_for_search(server: &Server, total: usize) {
    let query = r#"{ search(index: "all", query: "") { total } }"#;
    eventually("the index has caught up", || (server.admin.query(query)["search"]["total"] == total).then_some(()));
}

#[test]
fn a_visitor_gets_the_same_answers_with_and_without_secrets() {
    let hidden_fields = "  memo: { type: string, private: true }\n  contract: { type: file, private: true }";
    let server = newsroom()
        .with("types/node.story.yml", format!("{ARTICLE}{hidden_fields}\nworkflow: editorial\npath: /[node:title]"))
        .with("site.links.menu.yml", "site.stories: { menu_name: main, deriver: { entity: { type: node.story } } }")
        .with("indexes/all.yml", "sources: [node.story]\nfields: { title: { type: text }, memo: { type: text }, state: { type: string, path: moderation_state, facet: true } }")
        .serve();
    let admin = &server.admin;
    mutate(
        admin,
        &format!(r#"createNodeStory(id: {OPEN:?}, input: {{ title: "Open", moderationState: "published" }}) {{ id }}"#),
    );
    wait_for_search(&server, 1);
    let before = [&server.visitor, admin].map(|client| ask(client, "00000000-0000-4000-8000-00000000000f"));
    let mut socket = Socket::subscribed(
        &server,
        &server.visitor,
        r#"subscription { entityChanged(types: ["node"]) { entity { label } } }"#,
    );

    let file = admin.request("POST", "/files?name=secret.txt&private=true", &[], "secret terms").json()["id"].take();
    let hidden_parts = json!([{ "prose": { "body": "secret part", "status": false } }]);
    admin.update(
        "NodeStory",
        OPEN,
        "en",
        json!({ "memo": "secret memo", "contract": { "id": file }, "sections": hidden_parts }),
    );
    admin.update("NodeStory", OPEN, "es", json!({ "title": "Secreto", "moderationState": "archived" }));
    mutate(
        admin,
        &format!(
            r#"createNodeStory(id: {HIDDEN:?}, input: {{ title: "Secret story", related: [{OPEN:?}] }}) {{ id }}"#
        ),
    );
    mutate(
        admin,
        &format!(
            r#"updateNodeStory(id: {OPEN:?}, revisionMessage: "secret", input: {{ related: [{HIDDEN:?}] }}) {{ id }}"#
        ),
    );
    admin.update("NodeStory", OPEN, "en", json!({ "title": "Secret draft", "moderationState": "draft" }));
    admin.update("NodeStory", OPEN, "fr", json!({ "title": "Brouillon secret" }));
    mutate(admin, &format!(r#"schedulePublishing(id: {OPEN:?}, publishOn: "2999-01-01")"#));
    admin.create(
        "MenuLinkContent",
        json!({ "title": "Secret link", "menuName": "footer", "link": { "uri": format!("entity:{HIDDEN}") } }),
    );
    wait_for_search(&server, 2);

    let after = [&server.visitor, admin].map(|client| ask(client, file.as_str().unwrap()));
    for (index, probe) in PROBES.iter().enumerate() {
        assert_eq!(after[0][index], before[0][index], "a visitor learns something from {probe}");
        assert_ne!(after[1][index], before[1][index], "{probe} reaches no secret");
    }
    let links = server.visitor.answer("{ menuLinkContents { nodes { title link { uri } } } }", json!({})).to_string();
    assert!(!links.contains("Secret") && !links.contains(HIDDEN), "{links}");
    admin.create("NodeArticle", json!({ "title": "Public" }));
    assert!(socket.event().to_string().contains("Public"), "the first event is of the first public change");
}
