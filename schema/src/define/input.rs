//! Arguments and input fields, and the way from their names back to machine names.

use std::collections::HashMap;

use async_graphql::Value;
use async_graphql::dynamic::InputValue;
use heck::ToSnakeCase;
use quoin_domain::config::Json;

use super::type_ref;

/// An argument of a member, or a field of an input type.
#[derive(Clone)]
pub(crate) struct Argument {
    pub name: String,
    /// What the domain calls it.
    pub key: String,
    pub type_name: String,
    description: String,
}

/// For each input type and enum, what the domain calls each of its fields or values.
#[derive(Default)]
pub(crate) struct Inputs(HashMap<String, HashMap<String, Meaning>>);

struct Meaning {
    key: String,
    type_name: String,
}

impl Argument {
    pub fn new(name: &str, type_name: &str, description: &str) -> Self {
        Self {
            name: name.into(),
            key: name.to_snake_case(),
            type_name: type_name.into(),
            description: description.into(),
        }
    }

    /// Sets the machine name, where it is not just the name in snake case.
    pub fn keyed(self, key: impl ToString) -> Self {
        Self { key: key.to_string(), ..self }
    }

    pub(super) fn build(self) -> InputValue {
        let value = InputValue::new(self.name, type_ref(&self.type_name));
        if self.description.is_empty() { value } else { value.description(self.description) }
    }
}

impl Inputs {
    pub(super) fn add(&mut self, owner: &str, name: &str, key: &str, type_name: Option<&str>) {
        let type_name = type_name.unwrap_or_default().trim_matches(['[', ']', '!']).to_owned();
        self.0.entry(owner.to_owned()).or_default().insert(name.to_owned(), Meaning { key: key.to_owned(), type_name });
    }

    pub(super) fn to_json(&self, type_name: &str, value: &Value) -> Json {
        let meaning = |name: &str| self.0.get(type_name)?.get(name);
        match value {
            Value::List(values) => values.iter().map(|value| self.to_json(type_name, value)).collect(),
            Value::Object(fields) => {
                let fields = fields.iter().map(|(name, value)| match meaning(name) {
                    Some(Meaning { key, type_name }) => (key.clone(), self.to_json(type_name, value)),
                    None => (name.to_string(), self.to_json("", value)),
                });
                fields.collect()
            }
            Value::Enum(name) => meaning(name).map_or(name.as_str(), |meaning| &meaning.key).into(),
            Value::String(text) => meaning(text).map_or(text, |meaning| &meaning.key).as_str().into(),
            Value::Number(number) => Json::Number(number.clone()),
            Value::Boolean(truth) => Json::Bool(*truth),
            Value::Null | Value::Binary(_) => Json::Null,
        }
    }
}
