//! One call of a resolver: its parent, its arguments and its session.

use std::any::Any;
use std::str::FromStr;

use async_graphql::Value;
use async_graphql::dynamic::ResolverContext;
use quoin_domain::config::Json;
use quoin_domain::content::Reader;
use quoin_domain::data::{DataType, Time};

use super::Fault;
use crate::Code;
use crate::session::Session;

/// An argument that is null reads as one that is absent.
pub(crate) struct Call<'a>(pub ResolverContext<'a>);

impl<'a> Call<'a> {
    /// The page size of a list that is asked for none.
    const PAGE_SIZE: usize = 20;

    pub fn session(&self) -> &'a Session {
        Session::of(&self.0)
    }

    pub fn reader(&self) -> &'a Reader {
        &self.session().reader
    }

    pub fn parent<P: Any>(&self) -> Result<&'a P, Fault> {
        self.0.parent_value.downcast_ref().ok_or_else(|| Fault::new(Code::Internal, "a resolver got the wrong parent"))
    }

    pub fn text(&self, argument: &str) -> Option<&str> {
        match self.value(argument)? {
            Value::String(text) => Some(text),
            Value::Enum(name) => Some(name),
            _ => None,
        }
    }

    pub fn flag(&self, argument: &str) -> bool {
        matches!(self.value(argument), Some(Value::Boolean(true)))
    }

    /// An id, a number or anything else that is read from its spelling.
    pub fn parsed<T: FromStr<Err: std::fmt::Display>>(&self, argument: &str) -> Result<Option<T>, Fault> {
        let parsed =
            self.value(argument).map(|value| self.text(argument).map_or_else(|| value.to_string().parse(), str::parse));
        parsed.transpose().map_err(|cause| Fault::bad_input(format!("{argument}: {cause}")))
    }

    /// Like [`Self::parsed`], for an argument that the schema requires.
    pub fn required<T: FromStr<Err: std::fmt::Display>>(&self, argument: &str) -> Result<T, Fault> {
        self.parsed(argument)?.ok_or_else(|| Fault::bad_input(format!("{argument} is required")))
    }

    /// An argument of the type `Time`.
    pub fn time(&self, argument: &str) -> Result<Option<Time>, Fault> {
        let parsed = DataType::DateTime.parse(&self.json(argument, "Time"));
        Ok(parsed.map_err(|cause| Fault::bad_input(format!("{argument}: {cause}")))?.and_then(|time| time.as_time()))
    }

    /// An argument such as `first`, within the server's limit.
    pub fn page_size(&self, argument: &str) -> Result<usize, Fault> {
        let most = self.session().api().limits.page_size;
        match self.parsed::<i64>(argument)?.map(usize::try_from) {
            None => Ok(Self::PAGE_SIZE.min(most)),
            Some(Err(_)) => Err(Fault::bad_input(format!("{argument} cannot be negative"))),
            Some(Ok(size)) if size > most => {
                Err(Fault::new(Code::LimitExceeded, format!("{argument} can be at most {most}")))
            }
            Some(Ok(size)) => Ok(size),
        }
    }

    /// An argument of this input type, with machine names in place of GraphQL's.
    pub fn json(&self, argument: &str, type_name: &str) -> Json {
        self.value(argument).map(|value| self.session().api().inputs.to_json(type_name, value)).unwrap_or_default()
    }

    pub fn has(&self, argument: &str) -> bool {
        self.value(argument).is_some()
    }

    /// Whether the query asks for this member of the result.
    pub fn selects(&self, member: &str) -> bool {
        self.0.ctx.field().selection_set().any(|field| field.name() == member)
    }

    fn value(&self, argument: &str) -> Option<&Value> {
        self.0.args.as_index_map().get(argument).filter(|value| **value != Value::Null)
    }
}
