//! What a resolver can give.

use std::any::Any;

use async_graphql::Value as Scalar;
use async_graphql::dynamic::{FieldValue, ResolverContext};
use quoin_domain::config::{Json, Label, Name};
use quoin_domain::content::View;
use quoin_domain::data::{EntityId, Time, Value};
use quoin_domain::entity::RevisionId;
use quoin_domain::language::Langcode;

use crate::session::Session;

pub(crate) trait Output: Send {
    /// `None` is null.
    fn output(self, context: &ResolverContext) -> Option<FieldValue<'static>>;
}

/// A value of an object type: the parent that the type's members read.
pub(crate) struct Parent<T>(pub T);

/// A value of an interface or a union, with the name of its object type.
pub(crate) struct Abstract<T>(pub &'static str, pub T);

impl<T: Any + Send + Sync> Output for Abstract<T> {
    fn output(self, _: &ResolverContext) -> Option<FieldValue<'static>> {
        Some(FieldValue::owned_any(self.1).with_type(self.0))
    }
}

impl<T: Any + Send + Sync> Output for Parent<T> {
    fn output(self, _: &ResolverContext) -> Option<FieldValue<'static>> {
        Some(FieldValue::owned_any(self.0))
    }
}

/// An entity, where the schema has an interface or a union. Where it has the object type, use [`Parent`].
impl Output for View {
    fn output(self, context: &ResolverContext) -> Option<FieldValue<'static>> {
        let type_name = Session::of(context)
            .api()
            .type_names
            .get(self.bundle.index)
            .filter(|_| !self.bundle.entity_type.internal)?
            .clone();
        Some(FieldValue::owned_any(self).with_type(type_name))
    }
}

/// For a resolver whose results are of several kinds.
impl Output for FieldValue<'static> {
    fn output(self, _: &ResolverContext) -> Option<FieldValue<'static>> {
        Some(self)
    }
}

impl<T: Output> Output for Option<T> {
    fn output(self, context: &ResolverContext) -> Option<FieldValue<'static>> {
        self?.output(context)
    }
}

impl<T: Output> Output for Vec<T> {
    fn output(self, context: &ResolverContext) -> Option<FieldValue<'static>> {
        Some(FieldValue::list(self.into_iter().filter_map(|item| item.output(context))))
    }
}

impl Output for Json {
    fn output(self, _: &ResolverContext) -> Option<FieldValue<'static>> {
        Scalar::from_json(self).ok().filter(|value| *value != Scalar::Null).map(FieldValue::value)
    }
}

impl Output for Time {
    fn output(self, context: &ResolverContext) -> Option<FieldValue<'static>> {
        Parent(self).output(context)
    }
}

impl Output for Value {
    fn output(self, context: &ResolverContext) -> Option<FieldValue<'static>> {
        match self {
            Self::Time(time) => time.output(context),
            Self::Text(text) => String::from(text).output(context),
            other => other.to_json().output(context),
        }
    }
}

macro_rules! scalar_outputs {
    ($convert:expr => $($kind:ty),*) => {$(
        impl Output for $kind {
            fn output(self, _: &ResolverContext) -> Option<FieldValue<'static>> {
                Some(FieldValue::value($convert(self)))
            }
        }
    )*};
}

scalar_outputs!(Scalar::from => String, &'static str, bool, i32, i64, u32, u64, usize, f32, f64);
scalar_outputs!(|text: Self| text.to_string() => Name, Label, Langcode, EntityId, RevisionId);
