//! The WebSocket protocol and its limits.

use serde_json::json;
use tungstenite::Message;
use tungstenite::protocol::frame::Frame;
use tungstenite::protocol::frame::coding::{Data, OpCode};

use super::socket::SUBPROTOCOL;
use super::{Socket, article, listen, site};
use crate::support::eventually;

const CHANGES: &str = "subscription { entityChanged { id } }";

#[test]
fn queries_and_mutations_run_with_a_token_from_the_header_or_the_payload() {
    let server = site().serve();
    let token = server.admin.token.clone().unwrap();
    let bearer = format!("Bearer {token}");
    for (headers, payload) in [
        (&[SUBPROTOCOL, ("authorization", &*bearer)][..], json!(null)),
        (&[SUBPROTOCOL], json!({ "authorization": bearer })),
        (&[SUBPROTOCOL], json!({ "token": token })),
    ] {
        let mut socket = Socket::open(&server, headers).unwrap();
        socket.introduce(payload);
        for (query, data) in [
            (r#"mutation { it: createNodePage(input: { title: "A" }) { title } }"#, json!({ "it": { "title": "A" } })),
            ("{ __typename }", json!({ "__typename": "Query" })),
        ] {
            socket.start("1", query);
            assert_eq!(socket.receive(), json!({ "type": "next", "id": "1", "payload": { "data": data } }));
            assert_eq!(socket.receive(), json!({ "type": "complete", "id": "1" }));
        }
    }
}

#[test]
fn the_allow_list_holds_on_a_socket_too() {
    let server =
        site().with(".changes.graphql", CHANGES).with_variable("QUOIN_ALLOWED_QUERIES", ".changes.graphql").serve();
    let mut socket = Socket::subscribed(&server, &server.visitor, CHANGES);
    socket.start("other", "{ __typename }");
    assert_eq!(socket.receive()["payload"][0]["extensions"]["code"], "QUERY_NOT_ALLOWED");
}

#[test]
fn a_completed_subscription_falls_silent_and_frees_its_place() {
    let server = site().serve();
    let mut socket = Socket::connect(&server, &server.visitor);
    (0..=100).for_each(|id| socket.start(&id.to_string(), CHANGES));
    assert!(socket.error().ends_with("the limit is 100"));
    (0..100).for_each(|id| socket.send(json!({ "type": "complete", "id": id.to_string() })));
    socket.start("last", CHANGES);
    socket.expect_nothing();
    for _ in 0..2 {
        article(&server, true);
        assert_eq!(socket.receive()["id"], "last");
    }
}

#[test]
fn a_breach_of_the_protocol_closes_the_socket_with_its_code() {
    let server = site().with_variable("QUOIN_MAX_BODY_KB", 1).serve();
    let text = |message: serde_json::Value| Message::text(message.to_string());
    let init = |payload| text(json!({ "type": "connection_init", "payload": payload }));
    let subscribe = |id| text(json!({ "type": "subscribe", "id": id, "payload": { "query": CHANGES } }));
    let part = |kind, is_last| Message::Frame(Frame::message(vec![b' '; 600], OpCode::Data(kind), is_last));
    for (messages, code) in [
        (vec![Message::text("{")], 4400),
        (vec![Message::binary(&b"{}"[..])], 4400),
        (vec![text(json!({ "type": "start" }))], 4400),
        (vec![init(json!({ "token": 7 }))], 4400),
        (vec![init(json!({})), subscribe("")], 4400),
        (vec![subscribe("1")], 4401),
        (vec![init(json!({ "token": "wrong" }))], 4403),
        (vec![init(json!({})), subscribe("1"), subscribe("1")], 4409),
        (vec![init(json!({})), init(json!({}))], 4429),
        (vec![Message::text(" ".repeat(1025))], 1009),
        (vec![part(Data::Text, false), part(Data::Continue, true)], 1009),
    ] {
        let mut socket = Socket::open(&server, &[SUBPROTOCOL]).unwrap();
        messages.iter().for_each(|message| socket.0.send(message.clone()).unwrap());
        assert_eq!(socket.closing().0, code, "{messages:?}");
    }
    assert_eq!(Socket::open(&server, &[]).unwrap().closing().0, 4406);
}

#[test]
fn a_ping_frame_gets_its_pong() {
    let server = site().serve();
    let mut socket = Socket::connect(&server, &server.visitor);
    socket.0.send(Message::Ping("there?".into())).unwrap();
    assert_eq!(socket.0.read().unwrap(), Message::Pong("there?".into()));
}

#[test]
fn a_client_that_never_introduces_itself_loses_its_place() {
    let server = site().with_variable("QUOIN_MAX_SOCKETS", 1).with_variable("QUOIN_SOCKET_TIMEOUT_MS", 1000).serve();
    assert_eq!(Socket::open(&server, &[SUBPROTOCOL]).unwrap().closing().0, 4408);
    let mut only = eventually("the place is free", || Socket::open(&server, &[SUBPROTOCOL]).ok());
    only.introduce(json!({}));
    assert_eq!(Socket::open(&server, &[SUBPROTOCOL]).err(), Some(503));
    drop(only);
    eventually("the place is free again", || Socket::open(&server, &[SUBPROTOCOL]).ok());
}

#[test]
fn a_client_that_stops_reading_is_dropped_and_holds_up_nobody() {
    let server = site().with_variable("QUOIN_SOCKET_TIMEOUT_MS", 500).serve();
    let id = server.admin.create("NodeArticle", json!({ "title": "Long", "body": "x".repeat(100_000) }));
    let mut slow = Socket::connect(&server, &server.visitor);
    let query = "subscription { entityChanged { entity { ... on NodeArticle { body } } } }";
    (0..100).for_each(|id| slow.start(&id.to_string(), query));
    slow.expect_nothing();
    let mut quick = listen(&server, &server.visitor, "");
    for rating in 0..3 {
        server.admin.update("NodeArticle", &id, "en", json!({ "rating": rating }));
        assert_eq!(quick.event()["id"], id);
    }
    // The server's own timeouts are the clock: it gives up each of these after as long as it waits for `slow`.
    let closed = (0..8).map(|_| Socket::open(&server, &[SUBPROTOCOL]).unwrap().closing().0);
    assert_eq!(closed.collect::<Vec<_>>(), [4408; 8]);
    assert_eq!(slow.closing(), (1013, "The client reads too slowly".into()));
}

#[test]
fn only_pages_of_allowed_origins_may_connect() {
    let server = site().with_variable("QUOIN_CORS_ORIGIN", "https://Front.example/").serve();
    for (origin, refusal) in [
        ("https://front.example", None),
        (&server.url, None),
        ("https://other.example", Some(403)),
        ("null", Some(403)),
    ] {
        assert_eq!(Socket::open(&server, &[SUBPROTOCOL, ("origin", origin)]).err(), refusal, "{origin}");
    }
}

#[test]
fn a_subscription_over_http_is_told_to_use_a_websocket() {
    let error = site().serve().visitor.error(CHANGES);
    assert_eq!(error["extensions"]["code"], "BAD_REQUEST");
    assert!(error["message"].as_str().unwrap().contains("needs a WebSocket"));
}
