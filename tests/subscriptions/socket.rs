//! A client of `graphql-transport-ws`.

use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};
use tungstenite::client::IntoClientRequest;
use tungstenite::{Error, HandshakeError, Message, WebSocket};

use crate::support::{Client, Server};

pub const SUBPROTOCOL: (&str, &str) = ("sec-websocket-protocol", "graphql-transport-ws");

pub struct Socket(pub WebSocket<TcpStream>);

impl Socket {
    /// A socket on which `client` has introduced itself.
    #[track_caller]
    pub fn connect(server: &Server, client: &Client) -> Self {
        let mut socket = Self::open(server, &[SUBPROTOCOL]).unwrap();
        socket.introduce(json!({ "Authorization": client.token.as_ref().map(|token| format!("Bearer {token}")) }));
        socket
    }

    /// A socket with one subscription, which is listening by the time this returns.
    #[track_caller]
    pub fn subscribed(server: &Server, client: &Client, query: &str) -> Self {
        let mut socket = Self::connect(server, client);
        socket.start("1", query);
        socket.expect_nothing();
        socket
    }

    /// A socket on which nothing has been said, or the status that refused it.
    pub fn open(server: &Server, headers: &[(&'static str, &str)]) -> Result<Self, u16> {
        let address = server.url.trim_start_matches("http://");
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        stream.set_nodelay(true).unwrap();
        let mut request = format!("ws://{address}/graphql").into_client_request().unwrap();
        for (name, value) in headers {
            request.headers_mut().insert(*name, value.parse().unwrap());
        }
        match tungstenite::client(request, stream) {
            Ok((socket, _)) => Ok(Self(socket)),
            Err(HandshakeError::Failure(Error::Http(response))) => Err(response.status().as_u16()),
            Err(other) => panic!("no handshake: {other}"),
        }
    }

    #[track_caller]
    pub fn introduce(&mut self, payload: Value) {
        self.send(json!({ "type": "connection_init", "payload": payload }));
        assert_eq!(self.receive(), json!({ "type": "connection_ack" }));
    }

    pub fn start(&mut self, id: &str, query: &str) {
        self.send(json!({ "type": "subscribe", "id": id, "payload": { "query": query } }));
    }

    pub fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).unwrap();
    }

    /// The `entityChanged` of the next message, which must be an event without errors.
    ///
    /// Events come in order. To show that a change gives none, follow it with one that does.
    #[track_caller]
    pub fn event(&mut self) -> Value {
        let mut message = self.receive();
        assert!(message["type"] == "next" && message["payload"]["errors"].is_null(), "not an event: {message:#}");
        message["payload"]["data"]["entityChanged"].take()
    }

    /// The code and the text of the first error in the next message, which must end an operation.
    #[track_caller]
    pub fn error(&mut self) -> String {
        let message = self.receive();
        assert_eq!(message["type"], "error", "{message:#}");
        let [code, text] = [&message["payload"][0]["extensions"]["code"], &message["payload"][0]["message"]];
        format!("{}: {}", code.as_str().unwrap(), text.as_str().unwrap())
    }

    /// Checks that the server has read all that was sent, and has had nothing to say.
    #[track_caller]
    pub fn expect_nothing(&mut self) {
        self.send(json!({ "type": "ping" }));
        assert_eq!(self.receive(), json!({ "type": "pong" }));
    }

    #[track_caller]
    pub fn receive(&mut self) -> Value {
        loop {
            match self.0.read().unwrap() {
                Message::Text(text) => return serde_json::from_str(&text).unwrap(),
                Message::Ping(_) => {}
                other => panic!("not a message: {other:?}"),
            }
        }
    }

    /// Reads on until the server closes the socket, and gives the code and the reason.
    #[track_caller]
    pub fn closing(&mut self) -> (u16, String) {
        loop {
            if let Message::Close(Some(frame)) = self.0.read().unwrap() {
                return (frame.code.into(), frame.reason.to_string());
            }
        }
    }
}
