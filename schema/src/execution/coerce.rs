//! Coerces variables and arguments to their declared types, as the spec's input coercion rules say.

use apollo_compiler::ast::{Type, Value as Literal};
use apollo_compiler::executable::Field;
use apollo_compiler::schema::{ExtendedType, InputObjectType};
use async_graphql::{Name, Number, ServerError, Value, Variables};
use indexmap::IndexMap;

use super::document::Prepared;
use super::limits::{Limits, MAX_ERRORS};
use super::refusal;
use super::types::Types;
use crate::Code;

/// How much of a wrong value an error quotes.
const QUOTED_CHARACTERS: usize = 60;

/// The operation's variables. One that has neither a value nor a default stays absent.
pub(super) fn variables(
    types: &Types,
    limits: Limits,
    prepared: &Prepared,
    mut given: Variables,
) -> Result<Variables, Vec<ServerError>> {
    let (mut coerced, mut errors) = (Variables::default(), Vec::new());
    for definition in &prepared.operation.variables {
        let name = definition.name.as_str();
        let value = given.remove(name);
        if value.as_ref().is_some_and(|value| is_deeper(value, limits.nesting)) {
            return Err(limits.too_nested(format_args!("variable ${name}")).into());
        }
        match slot(types, &definition.ty, value, definition.default_value.as_deref()) {
            Ok(value) => coerced.extend(value.map(|value| (Name::new(name), value))),
            Err(mismatch) if errors.len() < MAX_ERRORS => errors.push(ServerError {
                locations: prepared.locate(definition.location()),
                ..mismatch.of("variable $", name)
            }),
            Err(_) => break,
        }
    }
    if errors.is_empty() { Ok(coerced) } else { Err(errors) }
}

/// The arguments that a field is given. The executor adds the defaults of the others.
pub(super) fn arguments(
    types: &Types,
    prepared: &Prepared,
    field: &Field,
    variables: &Variables,
) -> Result<Vec<(Name, Value)>, ServerError> {
    let mut coerced = Vec::new();
    for argument in &field.arguments {
        if let Some(definition) = field.definition.argument_by_name(&argument.name)
            && let Some(value) = evaluate(&argument.value, variables)
        {
            let value = coerce(types, &definition.ty, value).map_err(|mismatch| ServerError {
                locations: prepared.locate(argument.location()),
                ..mismatch.of("argument ", &argument.name)
            })?;
            coerced.push((Name::new(&argument.name), value));
        }
    }
    Ok(coerced)
}

/// Why a value does not fit, and where inside it.
struct Mismatch {
    path: String,
    problem: String,
}

impl Mismatch {
    fn new(problem: String) -> Self {
        Self { path: String::new(), problem }
    }

    fn expected(expected: impl std::fmt::Display, found: &Value) -> Self {
        Self::new(format!("expected {expected}, found {:.QUOTED_CHARACTERS$}", found.to_string()))
    }

    fn inside(self, segment: impl std::fmt::Display) -> Self {
        Self { path: format!(".{segment}{}", self.path), ..self }
    }

    fn of(self, kind: &str, name: &str) -> ServerError {
        refusal(Code::BadUserInput, format_args!("{kind}{name}{}: {}", self.path, self.problem))
    }
}

fn is_deeper(value: &Value, levels: usize) -> bool {
    match value {
        Value::List(items) => levels == 0 || items.iter().any(|item| is_deeper(item, levels - 1)),
        Value::Object(fields) => levels == 0 || fields.values().any(|field| is_deeper(field, levels - 1)),
        _ => false,
    }
}

/// A literal's value; none for a variable that is not set.
fn evaluate(literal: &Literal, variables: &Variables) -> Option<Value> {
    // Only a custom scalar can hold a number past the range of a float, and it gets the digits.
    let number = |digits: &str| digits.parse().map_or_else(|_| Value::from(digits), Value::Number);
    Some(match literal {
        Literal::Variable(name) => variables.get(name.as_str())?.clone(),
        Literal::Null => Value::Null,
        Literal::Boolean(boolean) => Value::Boolean(*boolean),
        Literal::String(text) => Value::String(text.clone()),
        Literal::Enum(name) => Value::Enum(Name::new(name)),
        Literal::Int(int) => number(int.as_str()),
        Literal::Float(float) => number(float.as_str()),
        Literal::List(items) => items.iter().map(|item| evaluate(item, variables).unwrap_or_default()).collect(),
        Literal::Object(fields) => Value::Object(
            fields.iter().filter_map(|(name, value)| Some((Name::new(name), evaluate(value, variables)?))).collect(),
        ),
    })
}

/// The value of a variable or an input field, either of which may be left out.
fn slot(types: &Types, ty: &Type, given: Option<Value>, default: Option<&Literal>) -> Result<Option<Value>, Mismatch> {
    match given.or_else(|| evaluate(default?, &Variables::default())) {
        Some(value) => coerce(types, ty, value).map(Some),
        None if ty.is_non_null() => Err(Mismatch::new(format!("a value of type {ty} is required"))),
        None => Ok(None),
    }
}

fn coerce(types: &Types, ty: &Type, value: Value) -> Result<Value, Mismatch> {
    match (ty, value) {
        (_, Value::Null) if ty.is_non_null() => Err(Mismatch::expected(ty, &Value::Null)),
        (_, Value::Null) => Ok(Value::Null),
        (Type::List(item_type) | Type::NonNullList(item_type), Value::List(items)) => {
            let item = |(index, item)| coerce(types, item_type, item).map_err(|mismatch| mismatch.inside(index));
            items.into_iter().enumerate().map(item).collect::<Result<_, _>>().map(Value::List)
        }
        (Type::List(item_type) | Type::NonNullList(item_type), item) => {
            Ok(Value::List(vec![coerce(types, item_type, item)?]))
        }
        (Type::Named(name) | Type::NonNullNamed(name), value) => match (types.schema.types.get(name), value) {
            (Some(ExtendedType::Scalar(_)), value) => scalar(name, value),
            (Some(ExtendedType::InputObject(input)), Value::Object(fields)) => object(types, input, fields),
            (Some(ExtendedType::Enum(ty)), Value::String(text)) if ty.values.contains_key(text.as_str()) => {
                Ok(Value::Enum(Name::new(text)))
            }
            (Some(ExtendedType::Enum(ty)), Value::Enum(name)) if ty.values.contains_key(name.as_str()) => {
                Ok(Value::Enum(name))
            }
            (_, value) => Err(Mismatch::expected(name, &value)),
        },
    }
}

fn scalar(name: &str, value: Value) -> Result<Value, Mismatch> {
    let coerced = match (name, &value) {
        ("String" | "ID", Value::String(_)) | ("Boolean", Value::Boolean(_)) => return Ok(value),
        ("Int", Value::Number(number)) => {
            return int(number).map(Value::from).ok_or_else(|| Mismatch::expected("Int, a 32-bit integer", &value));
        }
        ("Float", Value::Number(number)) => number.as_f64().map(Value::from),
        ("ID", Value::Number(number)) if !number.is_f64() => Some(Value::String(number.to_string())),
        ("Int" | "Float" | "String" | "Boolean" | "ID", _) => None,
        _ => return Ok(value),
    };
    coerced.ok_or_else(|| Mismatch::expected(name, &value))
}

/// JSON does not tell `1.0` from `1`.
fn int(number: &Number) -> Option<i32> {
    let float = number.as_f64()?;
    Some(float as i32).filter(|&int| f64::from(int) == float)
}

fn object(types: &Types, input: &InputObjectType, mut given: IndexMap<Name, Value>) -> Result<Value, Mismatch> {
    if let Some(unknown) = given.keys().find(|name| !input.fields.contains_key(name.as_str())) {
        let problem = format!("{} has no field \"{:.QUOTED_CHARACTERS$}\"", input.name, unknown.as_str());
        return Err(Mismatch::new(problem));
    }
    if input.directives.has("oneOf") && (given.len() != 1 || given[0] == Value::Null) {
        return Err(Mismatch::new(format!("{} takes exactly one field, which is not null", input.name)));
    }
    for (name, field) in &input.fields {
        let place = given.get_mut(name.as_str());
        let value = slot(types, &field.ty, place.map(std::mem::take), field.default_value.as_deref());
        if let Some(value) = value.map_err(|mismatch| mismatch.inside(name))? {
            given.insert(Name::new(name), value);
        }
    }
    Ok(Value::Object(given))
}
