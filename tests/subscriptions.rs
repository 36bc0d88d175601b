//! Subscriptions: who hears of which change.

mod accounts;
mod clients;
mod hidden;
mod protocol;
mod socket;

use serde_json::{Value, json};

pub use self::socket::Socket;
use crate::support::{Client, Server, Site};

const ARTICLE: &str = "
label: Article
translatable: true
fields:
  rating: { type: integer }
  notes: { type: string, private: true }
  related: { type: entity_reference, target: node, cardinality: unlimited }
  body: { type: string_long }
";

fn site() -> Site {
    Site::new().with("types/node.article.yml", ARTICLE).with("types/node.page.yml", "label: Page")
}

fn listen(server: &Server, client: &Client, arguments: &str) -> Socket {
    let query = format!("subscription {{ entityChanged{arguments} {{ operation id langcodes }} }}");
    Socket::subscribed(server, client, &query)
}

fn event(operation: &str, id: &str, langcodes: &[&str]) -> Value {
    json!({ "operation": operation, "id": id, "langcodes": langcodes })
}

fn article(server: &Server, published: bool) -> String {
    server.admin.create("NodeArticle", json!({ "title": "Soup", "status": published }))
}

fn delete(server: &Server, id: &str) {
    server.admin.query(&format!("mutation {{ deleteNodeArticle(id: {id:?}) }}"));
}

/// Shows that nothing came before one more change.
#[track_caller]
fn hears_nothing(server: &Server, socket: &mut Socket) {
    let marker = article(server, true);
    assert_eq!(socket.event()["id"], marker);
}

#[test]
fn each_event_runs_the_selection_afresh() {
    let server = site().serve();
    let query = "subscription { entityChanged { __typename operation entityType bundle ...Entity entity { label } } }
        fragment Entity on EntityChange { entity { ... on NodeUnion { ... on NodeArticle { stars: rating } } } }";
    let mut socket = Socket::subscribed(&server, &server.visitor, query);
    let expected = |operation, entity| {
        json!({
            "__typename": "EntityChange", "operation": operation, "entityType": "node", "bundle": "article",
            "entity": entity,
        })
    };
    let id = article(&server, true);
    assert_eq!(socket.event(), expected("CREATE", json!({ "stars": null, "label": "Soup" })));
    server.admin.update("NodeArticle", &id, "en", json!({ "rating": 4 }));
    assert_eq!(socket.event(), expected("UPDATE", json!({ "stars": 4, "label": "Soup" })));
    delete(&server, &id);
    assert_eq!(socket.event(), expected("DELETE", Value::Null));
}

#[test]
fn publishing_reads_as_create_and_unpublishing_as_delete() {
    let server = site().serve();
    let (mut visitor, mut admin) = (listen(&server, &server.visitor, ""), listen(&server, &server.admin, ""));
    let id = article(&server, false);
    for input in [json!({ "rating": 1 }), json!({ "status": true }), json!({ "status": false })] {
        server.admin.update("NodeArticle", &id, "en", input);
    }
    delete(&server, &id);
    for operation in ["CREATE", "DELETE"] {
        assert_eq!(visitor.event(), event(operation, &id, &["en"]));
    }
    for operation in ["CREATE", "UPDATE", "UPDATE", "UPDATE", "DELETE"] {
        assert_eq!(admin.event(), event(operation, &id, &["en"]));
    }
    hears_nothing(&server, &mut visitor);
}

#[test]
fn a_change_to_what_a_visitor_cannot_see_gives_no_event() {
    let server = site().serve();
    let (id, hidden) = (article(&server, true), article(&server, false));
    let (mut visitor, mut admin) = (listen(&server, &server.visitor, ""), listen(&server, &server.admin, ""));
    for (langcode, input) in [
        ("en", json!({ "notes": "Secret" })),
        ("en", json!({ "related": [hidden] })),
        ("es", json!({ "title": "Sopa", "status": false })),
        ("es", json!({ "title": "Caldo" })),
    ] {
        server.admin.update("NodeArticle", &id, langcode, input);
        assert_eq!(admin.event()["operation"], "UPDATE");
    }
    hears_nothing(&server, &mut visitor);

    server.admin.update("NodeArticle", &id, "es", json!({ "rating": 5 }));
    assert_eq!(visitor.event(), event("UPDATE", &id, &["en"]), "a shared field shows in the published translation");
}

#[test]
fn a_subscriber_to_one_language_follows_that_translation() {
    let server = site().serve();
    let query = r#"subscription { entityChanged(langcode: "es") { operation entity { label } } }"#;
    let mut spanish = Socket::subscribed(&server, &server.visitor, query);
    let id = article(&server, true);
    let mut any = listen(&server, &server.visitor, "");
    server.admin.update("NodeArticle", &id, "es", json!({ "title": "Sopa" }));
    assert_eq!(spanish.event(), json!({ "operation": "CREATE", "entity": { "label": "Sopa" } }));
    server.admin.update("NodeArticle", &id, "en", json!({ "title": "Broth" }));
    server.admin.update("NodeArticle", &id, "es", json!({ "status": false }));
    assert_eq!(spanish.event(), json!({ "operation": "DELETE", "entity": null }));
    for langcode in ["es", "en", "es"] {
        assert_eq!(any.event(), event("UPDATE", &id, &[langcode]));
    }
}

#[test]
fn arguments_narrow_what_is_heard() {
    let server = site().serve();
    let (first, second) = (article(&server, true), article(&server, true));
    let mut pages = listen(&server, &server.visitor, r#"(types: "node.page")"#);
    let mut one = listen(&server, &server.visitor, &format!("(id: {second:?})"));
    let mut deletions = Socket::connect(&server, &server.visitor);
    let query =
        r#"subscription($only: [EntityOperation!]) { entityChanged(types: ["node"], operations: $only) { id } }"#;
    let payload = json!({ "query": query, "variables": { "only": ["DELETE"] } });
    deletions.send(json!({ "type": "subscribe", "id": "1", "payload": payload }));
    deletions.expect_nothing();

    server.admin.update("NodeArticle", &first, "en", json!({ "rating": 1 }));
    delete(&server, &second);
    let page = server.admin.create("NodePage", json!({ "title": "About" }));
    assert_eq!(pages.event(), event("CREATE", &page, &["en"]));
    assert_eq!(one.event(), event("DELETE", &second, &["en"]));
    assert_eq!(deletions.event()["id"], second);
}

#[test]
fn a_subscription_that_cannot_work_is_refused_at_once() {
    let server = site().with_variable("QUOIN_MAX_COST", 4).serve();
    let mut socket = Socket::connect(&server, &server.visitor);
    for (selection, expected) in [
        (
            r#"entityChanged(types: ["node.artcle"]) { id }"#,
            r#"BAD_USER_INPUT: types: unknown type "node.artcle"; did"#,
        ),
        (r#"entityChanged(langcode: "xx") { id }"#, "BAD_USER_INPUT: langcode: "),
        (r#"entityChanged(id: "7") { id }"#, "BAD_USER_INPUT: id: "),
        ("entityChanged { nothing }", "GRAPHQL_VALIDATION_FAILED"),
        ("a: entityChanged { id } b: entityChanged { id }", "GRAPHQL_VALIDATION_FAILED"),
        ("entityChanged { id bundle entity { id label } }", "LIMIT_EXCEEDED"),
    ] {
        socket.start("1", &format!("subscription {{ {selection} }}"));
        let error = socket.error();
        assert!(error.starts_with(expected), "{selection}: {error}");
    }
}

#[test]
fn an_import_by_another_process_arrives_whole_and_in_order() {
    let site = site();
    let server = site.serve();
    let mut socket =
        Socket::subscribed(&server, &server.visitor, "subscription { entityChanged { entity { label } } }");
    site.import("node.article", (0..600).map(|n| json!({ "title": n.to_string() }))).expect_success();
    for n in 0..600 {
        assert_eq!(socket.event()["entity"]["label"], n.to_string());
    }
}

#[test]
fn a_subscription_outlives_a_new_configuration_unless_it_no_longer_fits() {
    let site = site();
    let server = site.serve();
    let selecting =
        |field| format!("subscription {{ entityChanged {{ id entity {{ ... on NodeArticle {{ {field} }} }} }} }}");
    let mut fits = Socket::subscribed(&server, &server.visitor, &selecting("title"));
    let mut outdated = Socket::subscribed(&server, &server.visitor, &selecting("rating"));
    site.write("types/node.article.yml", "label: Article");
    let second = site.serve();
    let error = outdated.error();
    assert!(error.starts_with("GRAPHQL_VALIDATION_FAILED: the site's configuration changed: "), "{error}");
    hears_nothing(&second, &mut fits);
}
