//! A field of an object type or an interface, with its resolver.

use std::any::Any;
use std::sync::Arc;

use async_graphql::dynamic::{Field, FieldFuture, InterfaceField, ResolverContext};
use futures_util::future::BoxFuture;

use super::{Argument, Call, Fault, Output, type_ref};
use crate::execution;

#[derive(Clone)]
pub(crate) struct Member {
    pub name: String,
    type_name: String,
    description: String,
    arguments: Vec<Argument>,
    resolver: Arc<dyn Fn(ResolverContext) -> FieldFuture + Send + Sync>,
    can_fail: bool,
}

impl Member {
    /// A member that is read straight from its parent, a `P`.
    pub fn read<P: Any, T: Output>(
        name: &str,
        type_name: &str,
        description: &str,
        read: impl Fn(&P) -> T + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, type_name, description, false, move |context| {
            FieldFuture::Value(context.parent_value.downcast_ref().and_then(|parent| read(parent).output(&context)))
        })
    }

    /// A member that needs its arguments or the session, but no waiting.
    pub fn compute<T: Output>(
        name: &str,
        type_name: &str,
        description: &str,
        compute: impl Fn(&Call) -> Result<T, Fault> + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, type_name, description, true, move |context| {
            let call = Call(context);
            match compute(&call) {
                Ok(value) => FieldFuture::Value(value.output(&call.0)),
                Err(fault) => FieldFuture::Future(Box::pin(std::future::ready(Err(fault.into_error())))),
            }
        })
    }

    /// A member that waits for a use case.
    pub fn fetch<T: Output + 'static>(
        name: &str,
        type_name: &str,
        description: &str,
        fetch: impl for<'c> Fn(&'c Call) -> BoxFuture<'c, Result<T, Fault>> + Send + Sync + 'static,
    ) -> Self {
        let fetch = Arc::new(fetch);
        Self::new(name, type_name, description, true, move |context| {
            let (call, fetch) = (Call(context), fetch.clone());
            FieldFuture::Future(Box::pin(
                async move { Ok(fetch(&call).await.map_err(Fault::into_error)?.output(&call.0)) },
            ))
        })
    }

    /// Like [`Self::fetch`], for a resolver that was made for one part of the site, its `subject`.
    pub fn fetch_for<S: Send + Sync + 'static, T: Output + 'static>(
        subject: S,
        name: &str,
        type_name: &str,
        description: &str,
        fetch: for<'c> fn(&'c Call, &'c S) -> BoxFuture<'c, Result<T, Fault>>,
    ) -> Self {
        let subject = Arc::new(subject);
        Self::new(name, type_name, description, true, move |context| {
            let (call, subject) = (Call(context), subject.clone());
            FieldFuture::Future(Box::pin(async move {
                Ok(fetch(&call, &subject).await.map_err(Fault::into_error)?.output(&call.0))
            }))
        })
    }

    /// Tries a way that needs no waiting first, which spares the executor several futures. It gives `None` to pass.
    pub fn shortcut<T: Output>(self, attempt: impl Fn(&Call) -> Option<T> + Send + Sync + 'static) -> Self {
        let Self { name, type_name, description, arguments, resolver, can_fail } = self;
        let member = Self::new(&name, &type_name, &description, can_fail, move |context| {
            let call = Call(context);
            match attempt(&call) {
                Some(value) => FieldFuture::Value(value.output(&call.0)),
                None => resolver(call.0),
            }
        });
        member.arguments(arguments)
    }

    pub fn argument(self, name: &str, type_name: &str, description: &str) -> Self {
        self.arguments([Argument::new(name, type_name, description)])
    }

    pub fn arguments(mut self, arguments: impl IntoIterator<Item = Argument>) -> Self {
        self.arguments.extend(arguments);
        self
    }

    fn new(
        name: &str,
        type_name: &str,
        description: &str,
        can_fail: bool,
        resolver: impl Fn(ResolverContext) -> FieldFuture + Send + Sync + 'static,
    ) -> Self {
        let (name, type_name, description) = (name.to_owned(), type_name.to_owned(), description.to_owned());
        Self { name, type_name, description, arguments: Vec::new(), resolver: Arc::new(resolver), can_fail }
    }

    pub(super) fn into_field(self) -> Field {
        let (resolver, type_ref) = (self.resolver, type_ref(&self.type_name));
        let field = match self.can_fail {
            true => execution::field(self.name, type_ref, move |context| resolver(context)),
            false => Field::new(self.name, type_ref, move |context| resolver(context)),
        };
        let field = if self.description.is_empty() { field } else { field.description(self.description) };
        self.arguments.into_iter().map(Argument::build).fold(field, Field::argument)
    }

    pub(super) fn into_interface_field(self) -> InterfaceField {
        let field = InterfaceField::new(self.name, type_ref(&self.type_name));
        let field = if self.description.is_empty() { field } else { field.description(self.description) };
        self.arguments.into_iter().map(Argument::build).fold(field, InterfaceField::argument)
    }
}
