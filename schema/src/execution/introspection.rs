//! Answers `__schema` and `__type` from the schema that validates requests, so that the two always agree.

use apollo_compiler::introspection::{check_max_depth, partial_execute};
use apollo_compiler::response::JsonMap;
use apollo_compiler::validation::Valid;
use async_graphql::{Name, ServerError, Value, Variables};
use indexmap::IndexMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::document::Prepared;
use super::limits::exceeded;
use super::plan::{Plan, Step};
use super::refusal;
use super::types::Types;
use crate::Code;

/// How deep `check_max_depth` lets lists of fields and types nest.
const MAX_NESTED_LISTS: usize = 2;

pub(super) fn starts_at(field_name: &str) -> bool {
    matches!(field_name, "__schema" | "__type")
}

/// The values of the operation's introspection fields, by response key.
pub(super) fn answer(
    types: &Types,
    prepared: &Prepared,
    plan: &Plan,
    variables: &Variables,
) -> Result<IndexMap<Name, Value>, ServerError> {
    if !plan.root_steps().any(Step::is_introspection) {
        return Ok(IndexMap::new());
    }
    let Prepared { document, operation, .. } = prepared;
    // The check goes by field names, which content may share, so it is shown only the introspection fields.
    let mut introspective = operation.as_ref().clone();
    introspective.selection_set.selections.clear();
    introspective.selection_set.extend(operation.root_fields(document).filter(|it| starts_at(&it.name)).cloned());
    check_max_depth(document, &introspective)
        .map_err(|_| exceeded("introspection nests too many lists of fields or types", MAX_NESTED_LISTS))?;

    let variables = Valid::assume_valid(convert::<JsonMap>(variables)?);
    let response = partial_execute(&types.schema, &types.implementers, document, operation, &variables)
        .map_err(|error| refusal(Code::Internal, error.message()))?;
    match response.errors.first() {
        Some(error) => Err(refusal(Code::BadUserInput, &error.message)),
        None => convert(&response.data.unwrap_or_default()),
    }
}

/// Carries JSON from one library's types to the other's.
fn convert<T: DeserializeOwned>(value: &impl Serialize) -> Result<T, ServerError> {
    serde_json::to_value(value).and_then(serde_json::from_value).map_err(|error| refusal(Code::Internal, error))
}
