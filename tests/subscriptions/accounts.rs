//! Subscribers with a user's token.

use serde_json::json;

use super::{article, event, listen, site};
use crate::support::{Client, Server};

const WRITER: &str = "permissions: [create node.article, view own unpublished node.article]";

fn writer(server: &Server) -> (String, Client) {
    let id = server.admin.create("User", json!({ "name": "ann", "password": "correct horse", "roles": ["writer"] }));
    let data = server.visitor.query(r#"mutation { login(name: "ann", password: "correct horse") { token } }"#);
    (id, server.visitor.with_token(data["login"]["token"].as_str().unwrap()))
}

#[test]
fn a_user_hears_by_the_rights_that_they_have_at_each_change() {
    let server = site().with("roles/writer.yml", WRITER).serve();
    let (user, ann) = writer(&server);
    let mut socket = listen(&server, &ann, r#"(types: "node")"#);
    article(&server, false);
    let own = ann.create("NodeArticle", json!({ "title": "Mine", "status": false }));
    assert_eq!(socket.event(), event("CREATE", &own, &["en"]));

    server.admin.update("User", &user, "en", json!({ "roles": [] }));
    server.admin.update("NodeArticle", &own, "en", json!({ "rating": 1 }));
    let public = article(&server, true);
    assert_eq!(socket.event()["id"], public);
}

#[test]
fn a_revoked_token_ends_the_stream() {
    let server = site().with("roles/writer.yml", WRITER).serve();
    let (_, ann) = writer(&server);
    let mut socket = listen(&server, &ann, r#"(types: "node")"#);
    ann.query("mutation { logout }");
    article(&server, true);
    assert!(socket.error().starts_with("UNAUTHENTICATED"));
    socket.start("2", "{ __typename }");
    assert!(socket.error().starts_with("UNAUTHENTICATED"));
}
