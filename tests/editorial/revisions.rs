//! History, drafts, workflows, schedules and previews.

use std::time::{SystemTime, UNIX_EPOCH};

use serde_json::{Value, json};

use super::{ARTICLE, mutate, newsroom, read, refusal};
use crate::support::{Client, eventually};

fn title(client: &Client, id: &str, arguments: &str) -> Value {
    read(client, id, arguments, "title")["title"].take()
}

#[test]
fn history_lists_diffs_and_reverts_one_language() {
    let server = newsroom().serve();
    let id = server.admin.create("NodeArticle", json!({ "title": "One", "rating": 1 }));
    server.admin.update("NodeArticle", &id, "es", json!({ "title": "Uno" }));
    mutate(
        &server.admin,
        &format!(
            r#"updateNodeArticle(id: {id:?}, revisionMessage: "Why", input: {{ title: "Two", rating: 2 }}) {{ id }}"#
        ),
    );
    server.admin.update("NodeArticle", &id, "es", json!({ "title": "Dos" }));

    let fields = r#"revisions(langcode: "en") { nodes { id message entity { label } changes { path before after } } }"#;
    let history = read(&server.admin, &id, "", fields)["revisions"]["nodes"].take();
    assert_eq!(
        (&history[0]["message"], &history[1]["entity"]["label"], &history[2]),
        (&json!("Why"), &json!("One"), &Value::Null)
    );
    let changes =
        json!([{ "path": "title", "before": "One", "after": "Two" }, { "path": "rating", "before": 1, "after": 2 }]);
    assert_eq!(history[0]["changes"], changes);
    let first = format!("revision: {}", history[1]["id"]);
    assert_eq!((title(&server.admin, &id, &first), title(&server.visitor, &id, &first)), (json!("One"), Value::Null));

    mutate(&server.admin, &format!("revertEntity(id: {id:?}, {first}) {{ id }}"));
    assert_eq!(
        (title(&server.visitor, &id, ""), title(&server.visitor, &id, r#"langcode: "es""#)),
        (json!("One"), json!("Dos"))
    );
    let newest =
        read(&server.admin, &id, "", "revisions(first: 4) { hasMore nodes { isCurrent } }")["revisions"].take();
    assert_eq!((&newest["hasMore"], &newest["nodes"][0]["isCurrent"]), (&json!(true), &json!(true)));
}

#[test]
fn a_draft_waits_ahead_of_the_published_revision_and_keeps_later_fixes() {
    let server = newsroom().serve();
    let id = server.admin.create("NodeArticle", json!({ "title": "Live", "note": "Tpyo" }));
    mutate(
        &server.admin,
        &format!(r#"updateNodeArticle(id: {id:?}, draft: true, input: {{ title: "Next" }}) {{ id }}"#),
    );
    server.admin.update("NodeArticle", &id, "en", json!({ "note": "Typo" }));
    let latest = r#"revision: "latest""#;
    assert_eq!(
        [title(&server.visitor, &id, latest), title(&server.admin, &id, ""), title(&server.admin, &id, latest)],
        ["Live", "Live", "Next"]
    );
    assert_eq!(server.admin.labels(&format!("nodes(filter: {{ hasDraft: true }}, {latest})")), ["Next"]);

    mutate(&server.admin, &format!("publishEntity(id: {id:?}) {{ id }}"));
    assert_eq!(
        read(&server.visitor, &id, "", "title ... on NodeArticle { note }"),
        json!({ "title": "Next", "note": "Typo" })
    );
    assert_eq!(read(&server.admin, &id, "", "draftLangcodes"), json!({ "draftLangcodes": [] }));
}

#[test]
fn a_discarded_draft_is_gone() {
    let server = newsroom().serve();
    let id = server.admin.create("NodeStory", json!({ "title": "Live", "moderationState": "published" }));
    server.admin.update("NodeStory", &id, "en", json!({ "title": "Never mind", "moderationState": "draft" }));
    mutate(&server.admin, &format!("discardDraft(id: {id:?})"));
    assert_eq!(title(&server.admin, &id, r#"revision: "latest""#), "Live");
    assert!(refusal(&server.admin, &format!("discardDraft(id: {id:?})")).starts_with("NOT_FOUND"));
}

#[test]
fn publishing_french_leaves_english_alone() {
    let server = newsroom().serve();
    let id = server.admin.create("NodeStory", json!({ "title": "Live", "rating": 1, "moderationState": "published" }));
    server.admin.update("NodeStory", &id, "fr", json!({ "title": "Brouillon" }));
    server.admin.update("NodeStory", &id, "en", json!({ "title": "Draft", "rating": 2, "moderationState": "draft" }));
    let public = |langcode: &str| {
        read(
            &server.visitor,
            &id,
            &format!("langcode: {langcode:?}"),
            "title changed { time } ... on NodeStory { rating }",
        )
    };
    let english = public("en");
    assert_eq!(public("fr"), english);

    server.admin.update("NodeStory", &id, "fr", json!({ "moderationState": "published" }));
    assert_eq!(
        (public("en"), &public("fr")["title"], &public("fr")["rating"]),
        (english, &json!("Brouillon"), &json!(1))
    );
    server.admin.update("NodeStory", &id, "en", json!({ "moderationState": "published" }));
    assert_eq!([&public("en")["title"], &public("fr")["title"]], ["Draft", "Brouillon"]);
}

#[test]
fn a_translations_draft_cannot_change_what_all_languages_share() {
    let server = newsroom().serve();
    let id = server.admin.create("NodeStory", json!({ "title": "Live", "moderationState": "published" }));
    let refused = refusal(
        &server.admin,
        &format!(r#"updateNodeStory(id: {id:?}, langcode: "es", input: {{ title: "Uno", rating: 5 }}) {{ id }}"#),
    );
    assert!(refused.starts_with("INVALID_CONTENT rating:") && refused.contains("only a draft in \"en\""), "{refused}");
}

#[test]
fn content_moves_only_along_transitions_and_by_those_allowed_to() {
    let writer = "permissions: [view node, view own unpublished node, create node.story, edit own node.story,
  use editorial transition write, use editorial transition submit]";
    let server = newsroom().with("roles/writer.yml", writer).serve();
    let writer = server.user("writer", &["writer"]);
    let id = writer.create("NodeStory", json!({ "title": "Mine" }));
    let state = read(&writer, &id, "", "status ... on NodeStory { moderationState workflowTransitions { to } }");
    assert_eq!(
        state,
        json!({ "status": false, "moderationState": "draft", "workflowTransitions": [{ "to": "draft" }, { "to": "review" }] })
    );

    let set = |input: &str| format!("updateNodeStory(id: {id:?}, input: {{ {input} }}) {{ id }}");
    assert_eq!(
        refusal(&writer, &set(r#"moderationState: "published""#)),
        "FORBIDDEN you may not use editorial transition publish"
    );
    assert!(refusal(&writer, &format!("publishEntity(id: {id:?}) {{ id }}")).starts_with("FORBIDDEN"));
    assert!(
        refusal(&writer, &format!(r#"schedulePublishing(id: {id:?}, publishOn: "2000-01-01")"#))
            .starts_with("FORBIDDEN")
    );
    assert!(refusal(&writer, &set("status: true")).starts_with("INVALID_CONTENT status:"));
    assert!(
        refusal(&server.admin, &set(r#"moderationState: "archived""#))
            .contains("cannot go from \"draft\" to \"archived\"")
    );
    assert!(server.visitor.labels("nodes").is_empty());

    mutate(&writer, &set(r#"moderationState: "review""#));
    mutate(&server.admin, &format!("publishEntity(id: {id:?}) {{ id }}"));
    assert!(refusal(&writer, &set(r#"title: "Unreviewed""#)).starts_with("FORBIDDEN"));
    assert_eq!(server.visitor.labels("nodes"), ["Mine"]);
    mutate(&server.admin, &format!("unpublishEntity(id: {id:?}) {{ id }}"));
    assert_eq!(
        server.admin.labels(r#"nodeStories(filter: { moderationState: { eq: "archived" }, status: { eq: false } })"#),
        ["Mine"]
    );
}

#[test]
fn turning_on_a_workflow_keeps_old_content_published() {
    let site = newsroom();
    site.import("node.article", [json!({ "title": "Old" }), json!({ "title": "Unfinished", "status": false })])
        .expect_success();
    site.write("types/node.article.yml", format!("{ARTICLE}workflow: editorial"));
    let server = site.serve();
    assert_eq!(server.visitor.labels("nodeArticles"), ["Old"]);
    let in_state =
        |state: &str| server.admin.labels(&format!("nodeArticles(filter: {{ moderationState: {{ eq: {state:?} }} }})"));
    assert_eq!([in_state("published"), in_state("draft")].concat(), ["Old", "Unfinished"]);
}

#[test]
fn a_schedule_publishes_the_draft_once_even_with_two_servers_and_after_a_stop() {
    let site = newsroom();
    let first = site.serve();
    let id = first.admin.create("NodeStory", json!({ "title": "Old", "moderationState": "published" }));
    first.admin.update("NodeStory", &id, "en", json!({ "title": "New", "moderationState": "draft" }));
    let soon = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs() + 2;
    mutate(&first.admin, &format!(r#"schedulePublishing(id: {id:?}, publishOn: {soon}, unpublishOn: "2999-01-01")"#));
    drop(first);

    let servers = [site.serve(), site.serve()];
    eventually("the draft is published", || {
        servers.iter().all(|server| title(&server.visitor, &id, "") == "New").then_some(())
    });
    assert!(SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs() >= soon);
    let fields = "revisions { nodes { message } } publishingSchedule { publishOn { time } unpublishOn { time } }";
    let after = read(&servers[0].admin, &id, "", fields);
    assert_eq!(
        after["revisions"]["nodes"],
        json!([{ "message": "As scheduled" }, { "message": null }, { "message": null }])
    );
    assert_eq!(
        after["publishingSchedule"],
        json!({ "publishOn": null, "unpublishOn": { "time": "2999-01-01T00:00:00+00:00" } })
    );

    mutate(&servers[0].admin, &format!(r#"schedulePublishing(id: {id:?}, unpublishOn: "2000-01-01")"#));
    eventually("it is unpublished", || servers[1].visitor.labels("nodes").is_empty().then_some(()));
}

#[test]
fn a_preview_token_opens_one_entity_until_it_expires() {
    let server = newsroom().serve();
    let other = server.admin.create("NodeStory", json!({ "title": "Other" }));
    let id = server.admin.create("NodeStory", json!({ "title": "Unseen", "related": [other] }));
    let token = |seconds| {
        format!(
            "previewToken: {}",
            mutate(&server.admin, &format!("createPreviewToken(id: {id:?}, expiresIn: {seconds}) {{ token }}"))["token"]
        )
    };
    let (lasting, brief) = (token(600), token(1));
    let previewed = read(&server.visitor, &id, &lasting, "title draftLangcodes ... on NodeStory { related { title } }");
    assert_eq!(previewed, json!({ "title": "Unseen", "draftLangcodes": null, "related": [] }));
    assert_eq!(title(&server.visitor, &other, &lasting), Value::Null);
    assert!(refusal(&server.visitor, &format!("createPreviewToken(id: {id:?}) {{ token }}")).starts_with("NOT_FOUND"));
    eventually("the token has expired", || {
        let answer = server.visitor.answer(&format!("{{ node(id: {id:?}, {brief}) {{ id }} }}"), json!({}));
        answer["errors"][0]["message"].as_str().map(|message| assert!(message.contains("expired")))
    });
}

#[test]
fn a_reference_to_a_draft_stays_hidden_until_its_target_is_published() {
    let server = newsroom().serve();
    let target = server.admin.create("NodeStory", json!({ "title": "Later" }));
    let id = server.admin.create("NodeStory", json!({ "title": "Now", "related": [target] }));
    mutate(&server.admin, &format!("publishEntity(id: {id:?}) {{ id }}"));
    let related = || read(&server.visitor, &id, "", "... on NodeStory { related { title } }")["related"].take();
    assert_eq!(related(), json!([]));
    mutate(&server.admin, &format!("publishEntity(id: {target:?}) {{ id }}"));
    assert_eq!(related(), json!([{ "title": "Later" }]));
}
