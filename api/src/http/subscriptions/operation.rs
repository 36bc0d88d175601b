//! One query, mutation or subscription on a socket.

use std::sync::Arc;

use actix_web::web;
use async_graphql::{ServerError, Variables};
use quoin_domain::access::Principal;
use quoin_schema::execution::{Prepared, refusal};
use quoin_schema::subscription::{Request, Subscription};
use quoin_schema::{Code, Snapshot};

use super::connection::Outbox;
use super::protocol::{Closing, Outgoing};
use crate::http::Server;
use crate::http::auth::BadCredentials;
use crate::http::graphql::Parameters;

/// Whoever is at the other end. A socket can outlast a token, so the credentials are kept, and checked at each use.
pub struct Caller {
    pub server: web::Data<Server>,
    pub credentials: Option<String>,
}

pub enum Operation {
    Single { snapshot: Arc<Snapshot>, principal: Principal, prepared: Arc<Prepared>, variables: Variables },
    Stream(Box<Subscription>),
}

impl Caller {
    pub(super) async fn authenticate(&self) -> Result<Principal, BadCredentials> {
        let Some(credentials) = &self.credentials else { return Ok(Principal::Visitor) };
        self.server.authenticate(credentials).await
    }

    /// For credentials that were good when the socket opened.
    async fn identify(&self) -> Result<Principal, Vec<ServerError>> {
        self.authenticate().await.map_err(|cause| match cause {
            BadCredentials::Refused => {
                vec![refusal(Code::Unauthenticated, "the token is no longer valid; connect with another")]
            }
            BadCredentials::Unchecked => vec![refusal(Code::Unavailable, cause)],
        })
    }
}

impl Operation {
    pub async fn start(caller: &Caller, parameters: Parameters) -> Result<Self, Vec<ServerError>> {
        let principal = caller.identify().await?;
        let Parameters { document, operation_name, variables } = parameters;
        let snapshot = caller.server.snapshot();
        let query = caller.server.gateway.documents.find(document, &snapshot.site, &principal)?;
        let prepared = snapshot.api.engine.prepare(&query, operation_name.as_deref())?;
        if !prepared.is_subscription() {
            return Ok(Self::Single { snapshot, principal, prepared, variables });
        }
        let request = Request { query, operation_name, variables };
        Ok(Self::Stream(Box::new(Subscription::start(caller.server.gateway.clone(), request).await?)))
    }

    pub async fn run(self, id: &str, caller: &Caller, outbox: &mut Outbox) -> Result<(), Closing> {
        let errors = match self {
            Self::Single { snapshot, principal, prepared, variables } => {
                match caller.server.gateway.execute(&snapshot, principal, &prepared, variables).await {
                    Ok((response, _)) => {
                        outbox.send(Outgoing::Next { id, payload: &response }).await?;
                        return outbox.send(Outgoing::Complete { id }).await;
                    }
                    Err(errors) => errors,
                }
            }
            Self::Stream(mut subscription) => loop {
                match subscription.next(async || caller.identify().await).await {
                    Ok(response) => outbox.send(Outgoing::Next { id, payload: &response }).await?,
                    Err(errors) => break errors,
                }
            },
        };
        outbox.send(Outgoing::Error { id, payload: &errors }).await
    }
}
