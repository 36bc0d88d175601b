//! Validates, normalises and runs GraphQL documents.
//!
//! async-graphql's dynamic executor is right only for simple documents, so it is given nothing else. A request passes
//! through `document` (parse and validate, cached), `plan` (flatten fragments and merge fields, cached), `bind` (coerce
//! arguments and count the cost), the executor, and `complete` (propagate nulls and order keys).
//!
//! What a schema must keep to:
//! - A resolver that can fail is declared with [`field`]. One that cannot may use `Field::new`.
//! - Null is `None`. The executor takes `FieldValue::NULL` for a value, so a list of objects cannot hold it.
//! - An object names every interface that it implements, inherited ones too, and gives their fields the same types.
//! - A field of the subscription root is declared on the query root, under the name that [`event_field`] gives.
//!
//! Root fields of a query and items of a list run concurrently. The fields of one object run one after another.

mod bind;
mod coerce;
mod complete;
mod document;
mod introspection;
mod limits;
mod plan;
#[cfg(test)]
mod tests;
mod types;

use std::fmt;
use std::sync::Arc;

use async_graphql::dynamic::{self, SchemaBuilder};
use async_graphql::{Data, Request, Response, ServerError, ValidationMode, Value, Variables};
use moka::Equivalent;
use moka::sync::Cache;

pub use self::complete::field;
pub use self::document::Prepared;
pub use self::limits::Limits;
use self::plan::Plan;
use self::types::Types;
use crate::Code;

/// The memory that prepared documents may take, and again their plans.
const CACHE_BYTES: u64 = 32 << 20;

/// The name of the subscription root.
pub const SUBSCRIPTION: &str = "Subscription";
/// No GraphQL name holds a colon, so no query can select a field that starts with this.
const EVENT_PREFIX: &str = "event:";

/// Runs requests against one schema.
pub struct Engine {
    executor: dynamic::Schema,
    types: Types,
    limits: Limits,
    documents: Cache<Source<Box<str>>, Arc<Prepared>>,
    /// A document has a plan for each setting of the variables in its `@skip` and `@include` directives.
    plans: Cache<(u64, Vec<bool>), Arc<Plan>>,
}

impl Engine {
    /// Fails with the reasons if the schema is not valid GraphQL.
    pub fn new(builder: SchemaBuilder, limits: Limits) -> Result<Self, String> {
        // The executor sees only documents that have passed our own validation and limits.
        let builder = builder.validation_mode(ValidationMode::Fast).limit_recursive_depth(usize::MAX);
        let executor = builder.finish().map_err(|error| error.to_string())?;
        let weight = |bytes| u32::try_from(bytes).unwrap_or(u32::MAX);
        Ok(Self {
            types: Types::new(executor.registry())?,
            executor,
            limits,
            documents: Cache::builder()
                .max_capacity(CACHE_BYTES)
                .weigher(move |_, prepared: &Arc<Prepared>| weight(prepared.bytes))
                .build(),
            plans: Cache::builder()
                .max_capacity(CACHE_BYTES)
                .weigher(move |_, plan: &Arc<Plan>| weight(plan.bytes))
                .build(),
        })
    }

    /// The schema in GraphQL's definition language.
    pub fn sdl(&self) -> &str {
        self.types.sdl()
    }

    /// Validates a document and chooses its operation, or recalls having done so.
    pub fn prepare(&self, query: &str, operation_name: Option<&str>) -> Result<Arc<Prepared>, Vec<ServerError>> {
        if let Some(prepared) = self.documents.get(&Source { query, operation_name }) {
            return Ok(prepared);
        }
        let prepared = Arc::new(Prepared::new(&self.types, self.limits, query, operation_name)?);
        let source = Source { query: query.into(), operation_name: operation_name.map(Box::from) };
        self.documents.insert(source, Arc::clone(&prepared));
        Ok(prepared)
    }

    /// Why none of a document's operations can run, if that is so.
    pub fn fault_in(&self, query: &str) -> Option<String> {
        let error = document::validate(&self.types, self.limits, query).err()?.into_iter().next()?;
        let line = error.locations.first().map(|place| format!("line {}: ", place.line));
        Some(line.unwrap_or_default() + &error.message)
    }

    /// Runs an operation that this engine prepared, with `data` in its resolvers' context.
    ///
    /// An `Err` is a request error: no resolver has run.
    pub async fn execute(
        &self,
        prepared: &Prepared,
        variables: Variables,
        data: Data,
    ) -> Result<Response, Vec<ServerError>> {
        if prepared.is_subscription() {
            let message =
                "a subscription needs a WebSocket: connect to /graphql with the graphql-transport-ws protocol";
            return Err(refusal(Code::BadRequest, message).into());
        }
        self.run(prepared, variables, data).await
    }

    /// Checks a subscription against the limits, and gives the arguments of its one root field as an object.
    pub(crate) fn subscribe(&self, prepared: &Prepared, variables: Variables) -> Result<Value, Vec<ServerError>> {
        let variables = coerce::variables(&self.types, self.limits, prepared, variables)?;
        let plan = self.plan(prepared, &variables)?;
        bind::document(&self.types, self.limits, prepared, &plan, &variables)?;
        let root = plan.root_steps().next().filter(|_| prepared.is_subscription());
        let root = root.ok_or_else(|| refusal(Code::BadRequest, "the operation subscribes to nothing"))?;
        Ok(Value::Object(coerce::arguments(&self.types, prepared, &root.field, &variables)?.into_iter().collect()))
    }

    /// Runs an operation's selection once. For a subscription, `data` holds the event.
    pub(crate) async fn run(
        &self,
        prepared: &Prepared,
        variables: Variables,
        mut data: Data,
    ) -> Result<Response, Vec<ServerError>> {
        let variables = coerce::variables(&self.types, self.limits, prepared, variables)?;
        let plan = self.plan(prepared, &variables)?;
        let mut request = Request::new(String::new());
        request.set_parsed_query(bind::document(&self.types, self.limits, prepared, &plan, &variables)?);
        let introspected = introspection::answer(&self.types, prepared, &plan, &variables)?;
        if prepared.is_mutation() {
            data.insert(complete::Mutation(Arc::clone(&plan)));
        }
        request.data = data;
        let mut response = self.executor.execute(request).await;
        complete::response(&mut response, introspected, prepared, &plan);
        Ok(response)
    }

    fn plan(&self, prepared: &Prepared, variables: &Variables) -> Result<Arc<Plan>, ServerError> {
        let switches = prepared.switches.iter().map(|name| plan::is_on(variables, name));
        let key = (prepared.id, switches.collect());
        if let Some(plan) = self.plans.get(&key) {
            return Ok(plan);
        }
        let plan = Arc::new(Plan::new(&self.types, self.limits, prepared, variables)?);
        self.plans.insert(key, Arc::clone(&plan));
        Ok(plan)
    }
}

/// What a client sends to name an operation. The borrowed form finds the owned one without a copy.
#[derive(PartialEq, Eq, Hash)]
struct Source<S> {
    query: S,
    operation_name: Option<S>,
}

impl Equivalent<Source<Box<str>>> for Source<&str> {
    fn equivalent(&self, key: &Source<Box<str>>) -> bool {
        self.query == &*key.query && self.operation_name == key.operation_name.as_deref()
    }
}

/// What the executor calls a field of the subscription root. It runs each event as a query, which it gets right.
pub fn event_field(name: &str) -> String {
    format!("{EVENT_PREFIX}{name}")
}

/// An error about the request as a whole.
pub fn refusal(code: Code, message: impl fmt::Display) -> ServerError {
    let error = code.error(message);
    ServerError { extensions: error.extensions, ..ServerError::new(error.message, None) }
}
