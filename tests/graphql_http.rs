//! GraphQL over HTTP: the transport, the spec's rules of execution, and the limits.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{self, Client, Reply, Server, Site};

const JSON: &str = "application/json";
const GRAPHQL_RESPONSE: &str = "application/graphql-response+json";
const TYPENAME: &str = r#"{"query": "{ __typename }"}"#;

fn site() -> Site {
    Site::new().with("types/node.article.yml", "label: Article").with("types/node.page.yml", "label: Page")
}

fn serve() -> Server {
    site().serve()
}

fn post(client: &Client, accept: &str, body: impl Into<Vec<u8>>) -> Reply {
    client.request("POST", "/graphql", &[("content-type", JSON), ("accept", accept)], body)
}

fn url(parameters: &[(&str, &str)]) -> String {
    format!("/graphql?{}", serde_urlencoded::to_string(parameters).unwrap())
}

/// The message of a refusal with this status and code.
#[track_caller]
fn refused(reply: &Reply, status: u16, code: &str) -> String {
    let body = reply.json();
    let error = &body["errors"][0];
    assert_eq!((reply.status, &error["extensions"]["code"], body.get("data")), (status, &json!(code), None), "{body}");
    error["message"].as_str().unwrap().to_owned()
}

#[test]
fn a_fragment_on_a_union_selects_its_members() {
    let server = serve();
    let id = server.admin.create("NodeArticle", json!({ "title": "Soup" }));
    let query = format!("{{ node(id: {id:?}) {{ ... on NodeUnion {{ ... on NodeArticle {{ title }} }} }} }}");
    assert_eq!(server.visitor.query(&query), json!({ "node": { "title": "Soup" } }));
}

#[test]
fn an_error_in_a_nullable_field_is_null_with_a_path() {
    let query = r#"mutation { made: createNodeArticle(input: { title: "Soup" }) { id } __typename }"#;
    let answer = serve().visitor.answer(query, json!({}));
    assert_eq!(answer["data"], json!({ "made": null, "__typename": "Mutation" }));
    assert_eq!(answer["errors"][0]["path"], json!(["made"]));
    assert_eq!(answer["errors"][0]["locations"], json!([{ "line": 1, "column": 12 }]));
}

#[test]
fn a_mutation_selected_twice_writes_once() {
    let server = serve();
    let create = r#"createNodeArticle(input: { title: "Soup" })"#;
    let data = server.admin.query(&format!("mutation {{ {create} {{ title }} {create} {{ status }} }}"));
    assert_eq!(data, json!({ "createNodeArticle": { "title": "Soup", "status": true } }));
    assert_eq!(server.admin.labels("nodeArticles"), ["Soup"]);
}

#[test]
fn two_different_fields_under_one_name_are_refused() {
    let error = serve().visitor.error("{ nodeArticles { nodes { x: title x: id } } }");
    assert_eq!(error["extensions"]["code"], "GRAPHQL_VALIDATION_FAILED");
}

#[test]
fn get_runs_a_query_with_its_name_and_variables() {
    let query = "query A { __typename } query B($n: Int) { nodePages(first: $n) { totalCount } }";
    let reply = serve().visitor.get(&url(&[("query", query), ("operationName", "B"), ("variables", r#"{"n":1}"#)]));
    assert_eq!(reply.json(), json!({ "data": { "nodePages": { "totalCount": 0 } } }));
}

#[test]
fn only_post_can_write() {
    let server = serve();
    let path = url(&[("query", r#"mutation { createNodePage(input: { title: "x" }) { id } }"#)]);
    let reply = server.admin.get(&path);
    refused(&reply, 405, "BAD_REQUEST");
    assert_eq!(reply.header("allow"), "POST");
    assert_eq!(server.admin.request("HEAD", &path, &[], "").status, 405);
    assert_eq!(server.admin.request("DELETE", &path, &[], "").header("allow"), "GET, HEAD, POST");
    assert!(server.admin.labels("nodePages").is_empty());
}

#[test]
fn the_accept_header_chooses_the_media_type() {
    let server = serve();
    for (accept, chosen) in [
        ("*/*", JSON),
        ("application/*", JSON),
        ("text/html, */*;q=0.8", JSON),
        ("Application/JSON; charset=utf-8", JSON),
        ("application/graphql-response+json, application/json", GRAPHQL_RESPONSE),
        ("application/graphql-response+json;q=0.5, application/json", JSON),
        ("application/json;q=0, */*", GRAPHQL_RESPONSE),
    ] {
        let reply = post(&server.visitor, accept, TYPENAME);
        assert_eq!(reply.header("content-type"), format!("{chosen}; charset=utf-8"), "{accept}");
    }
    refused(&post(&server.visitor, "application/xml", TYPENAME), 406, "BAD_REQUEST");
}

#[test]
fn the_status_of_a_wrong_document_depends_on_the_media_type() {
    let server = serve();
    refused(&post(&server.visitor, JSON, r#"{"query": "{"}"#), 200, "GRAPHQL_PARSE_FAILED");
    refused(&post(&server.visitor, GRAPHQL_RESPONSE, r#"{"query": "{"}"#), 400, "GRAPHQL_PARSE_FAILED");
}

#[test]
fn a_malformed_request_is_told_what_is_wrong() {
    let server = serve();
    for (body, cause) in [
        ("", "EOF"),
        ("{}", "missing field `query`"),
        (r#"{"query": "{ __typename }", "variables": 1}"#, "expected a map"),
        (r#"[{"query": "{ __typename }"}]"#, "batches"),
    ] {
        let message = refused(&post(&server.visitor, JSON, body), 400, "BAD_REQUEST");
        assert!(message.contains(cause), "{message}");
    }
    refused(&server.visitor.get("/graphql"), 400, "BAD_REQUEST");
    refused(&server.visitor.get(&url(&[("query", "{ __typename }"), ("variables", "{")])), 400, "BAD_REQUEST");
    for content_type in ["text/plain", "application/x-www-form-urlencoded", "application/json; charset=utf-16"] {
        let reply = server.visitor.request("POST", "/graphql", &[("content-type", content_type)], TYPENAME);
        refused(&reply, 415, "BAD_REQUEST");
    }
}

#[test]
fn a_body_with_a_byte_order_mark_reads_like_any_other() {
    let headers = [("content-type", "application/json;charset=UTF-8")];
    let reply = serve().visitor.request("POST", "/graphql", &headers, format!("\u{feff}{TYPENAME}"));
    assert_eq!(reply.json(), json!({ "data": { "__typename": "Query" } }));
}

#[test]
fn a_wrong_token_is_not_taken_for_a_visit() {
    let reply = post(&serve().visitor.with_token("wrong"), JSON, TYPENAME);
    refused(&reply, 401, "UNAUTHENTICATED");
    assert_eq!(reply.header("www-authenticate"), "Bearer");
}

#[test]
fn each_limit_is_refused_with_its_value() {
    let limits = [("BODY_KB", 1), ("DEPTH", 3), ("COST", 50)];
    let server = limits.iter().fold(site(), |site, (name, it)| site.with_variable(&format!("QUOIN_MAX_{name}"), it));
    let server = server.serve();
    let deep_variable = (0..200).fold(json!(1), |inner, _| json!([inner]));
    for (body, status, limit) in [
        (json!({ "query": " ".repeat(2000) }), 413, 1024),
        (json!({ "query": "{ nodePages(first: 1) { nodes { langcode { id } } } }" }), 400, 3),
        (json!({ "query": "{ nodePages(first: 30) { nodes { id } } }" }), 400, 50),
        (json!({ "query": "{a".repeat(200) }), 400, 64),
        (json!({ "query": "{ __typename }", "variables": { "a": deep_variable } }), 400, 127),
    ] {
        let message = refused(&post(&server.visitor, GRAPHQL_RESPONSE, body.to_string()), status, "LIMIT_EXCEEDED");
        assert!(message.ends_with(&format!("the limit is {limit}")), "{message}");
    }
}

#[test]
fn a_page_of_another_origin_may_post_with_a_token() {
    let server = serve();
    let origin = ("origin", "https://front.example");
    let asked = [("access-control-request-method", "POST"), ("access-control-request-headers", "authorization")];
    let preflight = server.visitor.request("OPTIONS", "/graphql", &[origin, asked[0], asked[1]], "");
    assert_eq!((preflight.status, preflight.header("access-control-allow-origin")), (200, "*"));
    assert_eq!(preflight.header("access-control-allow-headers"), "authorization");
    let reply = server.admin.request("POST", "/graphql", &[origin, ("content-type", JSON)], TYPENAME);
    assert_eq!(reply.header("access-control-allow-origin"), "*");
    assert!(reply.header("vary").contains("Accept"));
}

#[test]
fn a_browser_gets_graphiql_with_every_library_pinned_by_hash() {
    let reply = serve().visitor.request("GET", "/graphql", &[("accept", "text/html,*/*;q=0.8")], "");
    assert_eq!(reply.header("content-type"), "text/html; charset=utf-8");
    assert!(reply.text().contains("GraphiQL.createFetcher"));
    assert_eq!(reply.text().matches("https://").count(), reply.text().matches("integrity=\"sha384-").count());
}

#[test]
#[ignore = "needs npm"]
fn the_graphql_http_audit_finds_no_fault() {
    let server = serve();
    let mut audit = Command::new("node");
    audit.arg(support::repository().join("tests/node/audit.js")).arg(format!("{}/graphql", server.url));
    let output = audit.current_dir(support::npm()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let results: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    assert!(results.len() >= 60, "only {} audits ran", results.len());
    let faults: Vec<_> = results.iter().filter(|result| result["status"] != "ok").collect();
    assert!(faults.is_empty(), "{faults:#?}");
}
