//! Gives field errors their paths and their nulls, and the response its order.

use std::sync::Arc;
use std::{mem, ptr};

use apollo_compiler::ast::Type;
use async_graphql::dynamic::{Field, FieldFuture, ResolverContext, TypeRef};
use async_graphql::{Context, Name, PathSegment, Response, ServerError, Value};
use indexmap::IndexMap;

use super::bind;
use super::document::Prepared;
use super::limits::MAX_ERRORS;
use super::plan::{Plan, Step};
use crate::Code;

/// Like [`Field::new`], for a resolver that can fail: its error gets a path, and the nearest nullable value is null.
pub fn field<F>(name: impl Into<String>, ty: impl Into<TypeRef>, resolver: F) -> Field
where
    F: for<'a> Fn(ResolverContext<'a>) -> FieldFuture<'a> + Send + Sync + 'static,
{
    Field::new(name, ty, move |call| {
        let context = call.ctx;
        if is_cancelled(context) {
            return FieldFuture::Value(None);
        }
        match resolver(call) {
            FieldFuture::Future(future) => FieldFuture::Future(Box::pin(async move {
                Ok(future.await.unwrap_or_else(|error| {
                    context.add_error(context.set_error_path(error.into_server_error(context.item.pos)));
                    None
                }))
            })),
            ready => ready,
        }
    })
}

/// In a request's data, the plan of the mutation that is running.
pub(super) struct Mutation(pub Arc<Plan>);

/// Once an error has made all the data null, further mutations would write without the client ever learning of it.
fn is_cancelled(context: &Context) -> bool {
    context.path_node.is_some_and(|node| node.parent.is_none())
        && context.data_opt().is_some_and(|Mutation(plan)| {
            context.query_env.errors.lock().is_ok_and(|errors| errors.iter().any(|error| is_fatal(plan, error)))
        })
}

pub(super) fn response(response: &mut Response, introspected: IndexMap<Name, Value>, prepared: &Prepared, plan: &Plan) {
    let Response { data, errors, .. } = response;
    if plan.padded {
        unpad(data, &plan.filler);
    }
    let mut fields = match mem::take(data) {
        Value::Object(fields) => fields,
        _ => IndexMap::new(),
    };
    fields.extend(introspected);
    // The executor lists root fields as they finish, and leaves out those that fail.
    if !fields.keys().eq(plan.root_steps().map(|step| &step.key)) {
        let entry = |step: &Step| (step.key.clone(), fields.swap_remove(&step.key).unwrap_or_default());
        fields = plan.root_steps().map(entry).collect();
    }
    *data = Value::Object(fields);

    // When a non-null field fails, the executor follows its error with a complaint about the missing value.
    errors.dedup_by(|next, error| !error.path.is_empty() && next.path == error.path);
    if prepared.is_mutation()
        && let Some(fatal) = errors.iter().position(|error| is_fatal(plan, error))
    {
        errors.truncate(fatal + 1);
    }
    for error in &*errors {
        nullify(data, nullable_path(plan, error));
    }
    errors.truncate(MAX_ERRORS);
    for error in errors {
        error.locations = prepared.locate(step_of(plan, error).and_then(|step| step.field.location()));
        let extensions = error.extensions.get_or_insert_default();
        if extensions.get("code").is_none() {
            extensions.set("code", Code::Internal.as_str());
        }
    }
}

/// The filler is known by its address, so the same key inside a JSON scalar is left alone.
fn unpad(value: &mut Value, filler: &Name) {
    match value {
        Value::List(items) => items.iter_mut().for_each(|item| unpad(item, filler)),
        Value::Object(fields) => {
            if fields.last().is_some_and(|(key, _)| ptr::eq(key.as_str(), filler.as_str())) {
                fields.pop();
            }
            fields.values_mut().for_each(|field| unpad(field, filler));
        }
        _ => {}
    }
}

fn step_of<'a>(plan: &'a Plan, error: &ServerError) -> Option<&'a Step> {
    plan.steps.get(bind::step_at(*error.locations.first()?)?)
}

fn is_fatal(plan: &Plan, error: &ServerError) -> bool {
    nullable_path(plan, error).is_empty()
}

/// The longest start of an error's path that leads to a nullable value. The empty path leads to `data`.
fn nullable_path<'a>(plan: &Plan, error: &'a ServerError) -> &'a [PathSegment] {
    let (mut path, mut step) = (error.path.as_slice(), step_of(plan, error));
    while let Some(Step { field, parent, .. }) = step
        && let Some(key) = path.iter().rposition(|segment| matches!(segment, PathSegment::Field(_)))
    {
        let levels = std::iter::successors(Some(field.ty()), |ty| Some(Type::item_type(ty)));
        if let Some((end, _)) = (key..path.len()).zip(levels).filter(|(_, ty)| !ty.is_non_null()).last() {
            return &path[..=end];
        }
        (path, step) = (&path[..key], parent.map(|parent| &plan.steps[parent]));
    }
    &[]
}

fn nullify(value: &mut Value, path: &[PathSegment]) {
    match (value, path) {
        (value, []) => *value = Value::Null,
        (Value::Object(fields), [PathSegment::Field(key), rest @ ..]) => {
            nullify(fields.entry(Name::new(key)).or_default(), rest);
        }
        (Value::List(items), [PathSegment::Index(index), rest @ ..]) => {
            if let Some(item) = items.get_mut(*index) {
                nullify(item, rest);
            }
        }
        _ => {}
    }
}
