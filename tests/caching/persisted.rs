//! Persisted queries, and the allow-list.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{post, site, url};
use crate::support::{Client, Reply};

const TITLE: &str = "query($id: ID!, $in: String) { node(id: $id, langcode: $in) { title } }";
const LANGUAGES: &str = "{ languages { id } }";

fn hash(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn extension(hash: &str) -> Value {
    json!({ "persistedQuery": { "version": 1, "sha256Hash": hash } })
}

fn by_hash(client: &Client, hash: &str, variables: Value) -> Reply {
    client.get(&url(&[("extensions", &extension(hash).to_string()), ("variables", &variables.to_string())]))
}

fn code(reply: &Reply) -> Value {
    reply.json()["errors"][0]["extensions"]["code"].take()
}

#[test]
fn a_persisted_query_never_returns_another_calls_answer() {
    let server = site().serve();
    let soup = server.admin.create("NodeArticle", json!({ "title": "Soup" }));
    server.admin.update("NodeArticle", &soup, "es", json!({ "title": "Sopa" }));
    let notes = server.admin.create("NodeArticle", json!({ "title": "Notes", "status": false }));

    let unknown = by_hash(&server.visitor, &hash(TITLE), json!({ "id": soup }));
    assert_eq!(unknown.json()["errors"][0]["message"], "PersistedQueryNotFound");
    assert_eq!((code(&unknown), unknown.header("cache-control")), (json!("PERSISTED_QUERY_NOT_FOUND"), "no-store"));
    post(
        &server.visitor,
        json!({ "query": TITLE, "extensions": extension(&hash(TITLE)), "variables": { "id": soup } }),
    );

    let title = |client, id: &str, langcode: &str| {
        by_hash(client, &hash(TITLE), json!({ "id": id, "in": langcode })).json()["data"]["node"]["title"].take()
    };
    for _ in 0..2 {
        assert_eq!([title(&server.visitor, &soup, "en"), title(&server.visitor, &soup, "es")], ["Soup", "Sopa"]);
        assert_eq!(
            [title(&server.admin, &notes, "en"), title(&server.visitor, &notes, "en")],
            [json!("Notes"), json!(null)]
        );
    }
}

#[test]
fn a_hash_cannot_be_given_another_documents_text() {
    let server = site().serve();
    let reply = post(&server.visitor, json!({ "query": LANGUAGES, "extensions": extension(&hash(TITLE)) }));
    assert_eq!(code(&reply), "BAD_REQUEST");
    assert_eq!(code(&by_hash(&server.visitor, &hash(TITLE), json!({}))), "PERSISTED_QUERY_NOT_FOUND");
}

#[test]
fn a_persisted_mutation_still_needs_post() {
    let (server, create) = (site().serve(), r#"mutation { createNodePage(input: { title: "About" }) { id } }"#);
    post(&server.admin, json!({ "query": create, "extensions": extension(&hash(create)) }));
    assert_eq!(by_hash(&server.admin, &hash(create), json!({})).status, 405);
    post(&server.admin, json!({ "extensions": extension(&hash(create)) }));
    assert_eq!(server.admin.labels("nodePages"), ["About", "About"]);
}

#[test]
fn an_allow_list_admits_its_documents_and_no_others() {
    let (count, name) = ("{ nodes { totalCount } }", "{ __typename }");
    let server = site()
        .with(".queries/Languages.GraphQL", format!("\u{feff}{LANGUAGES}\r\n"))
        .with(".queries/relay.json", json!({ "count": count }).to_string())
        .with(".queries/app/apollo.json", json!({ "operations": [{ "id": "name", "body": name }] }).to_string())
        .with(".queries/README.md", "Not a document.")
        .with_variable("QUOIN_ALLOWED_QUERIES", ".queries")
        .serve();
    let visitor = &server.visitor;
    assert_eq!(visitor.query(LANGUAGES)["languages"][0]["id"], "en");
    assert_eq!(by_hash(visitor, &hash(LANGUAGES), json!({})).json()["data"], visitor.query(LANGUAGES));
    assert_eq!(visitor.get(&url(&[("documentId", "count")])).json()["data"], visitor.query(count));
    assert_eq!(by_hash(visitor, "name", json!({})).json()["data"], json!({ "__typename": "Query" }));
    assert_eq!(
        post(visitor, json!({ "documentId": format!("sha256:{}", hash(name)) })).json()["data"],
        visitor.query(name)
    );

    let other = "{ viewer { roles } }";
    let register = json!({ "query": other, "extensions": extension(&hash(other)) });
    assert!(post(&server.admin, register.clone()).json()["data"].is_object());
    for refused in
        [post(visitor, json!({ "query": other })), post(visitor, register), by_hash(visitor, &hash(other), json!({}))]
    {
        assert_eq!(code(&refused), "QUERY_NOT_ALLOWED");
    }
}

#[test]
fn a_bad_allow_list_stops_the_server_with_its_place() {
    let site =
        site().with(".queries/broken.json", "{\n\"a\": }").with(".empty/notes.txt", "").with(".list.json", "[1]");
    for (path, cause) in [
        (".queries", "broken.json: expected value at line 2"),
        (".empty", "no document"),
        (".list.json", "expected {"),
        (".none", ".none"),
    ] {
        let failed = site.run(&["serve", "--listen", "127.0.0.1:0", "--allowed-queries", path]).expect_failure();
        assert!(failed.stderr.contains(cause), "{}", failed.stderr);
    }
}
