//! The schema as the validator sees it.

use std::fmt::{self, Display, Formatter};
use std::sync::OnceLock;

use apollo_compiler::collections::HashMap;
use apollo_compiler::schema::{ExtendedType, Implementers};
use apollo_compiler::validation::Valid;
use apollo_compiler::{Name, Schema};
use async_graphql::registry::{Deprecation, MetaField, MetaInputValue, MetaType, Registry};
use indexmap::IndexMap;

use super::{EVENT_PREFIX, SUBSCRIPTION};

pub(super) struct Types {
    pub schema: Valid<Schema>,
    pub implementers: HashMap<Name, Implementers>,
    sdl: OnceLock<String>,
}

impl Types {
    pub fn new(registry: &Registry) -> Result<Self, String> {
        let schema = Schema::parse_and_validate(Definitions(registry).to_string(), "schema").map_err(|invalid| {
            invalid.errors.iter().map(|diagnostic| diagnostic.error.to_string()).collect::<Vec<_>>().join("\n")
        })?;
        Ok(Self { implementers: schema.implementers_map(), schema, sdl: OnceLock::new() })
    }

    pub fn sdl(&self) -> &str {
        self.sdl.get_or_init(|| self.schema.to_string())
    }

    /// The object types that a value of this type can have.
    pub fn objects<'a>(&'a self, name: &'a Name) -> Vec<&'a Name> {
        match self.schema.types.get(name) {
            Some(ExtendedType::Union(union)) => union.members.iter().map(|member| &member.name).collect(),
            Some(ExtendedType::Interface(_)) => {
                self.implementers.get(name).into_iter().flat_map(|implementers| &implementers.objects).collect()
            }
            _ => vec![name],
        }
    }

    pub fn is_a(&self, object: &Name, ty: &Name) -> bool {
        object == ty || self.schema.is_subtype(ty, object)
    }
}

/// Writes a registry as SDL. async-graphql's own export does not escape descriptions, which hold users' labels.
struct Definitions<'a>(&'a Registry);

impl Display for Definitions<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Registry { query_type, mutation_type, types, .. } = self.0;
        let root_fields = types.get(query_type).and_then(MetaType::fields).into_iter().flatten();
        let events: IndexMap<_, _> = root_fields
            .filter_map(|(name, field)| Some((name.strip_prefix(EVENT_PREFIX)?, field)))
            .map(|(name, field)| (name.to_owned(), MetaField { name: name.to_owned(), ..field.clone() }))
            .collect();
        write!(f, "schema {{ query: {query_type}")?;
        mutation_type.iter().try_for_each(|name| write!(f, " mutation: {name}"))?;
        if events.is_empty() {
            writeln!(f, " }}")?;
        } else {
            writeln!(f, " subscription: {SUBSCRIPTION} }}")?;
            write!(f, "\"Everything that can be followed, over a WebSocket.\" type {SUBSCRIPTION}")?;
            write_members(f, std::iter::empty(), &events)?;
        }
        if types.values().any(|ty| matches!(ty, MetaType::InputObject { oneof: true, .. })) {
            writeln!(f, "directive @oneOf on INPUT_OBJECT")?;
        }
        types.values().filter(|ty| !is_built_in(ty.name())).try_for_each(|ty| self.write_type(f, ty))
    }
}

impl Definitions<'_> {
    fn write_type(&self, f: &mut Formatter<'_>, ty: &MetaType) -> fmt::Result {
        match ty {
            MetaType::Scalar { name, description, specified_by_url, .. } => {
                write!(f, "{} scalar {name}", Described(description))?;
                specified_by_url.iter().try_for_each(|url| write!(f, " @specifiedBy(url: {})", quoted(url)))?;
            }
            MetaType::Object { name, description, fields, .. } => {
                write!(f, "{} type {name}", Described(description))?;
                write_members(f, self.0.implements.get(name).into_iter().flatten().map(String::as_str), fields)?;
            }
            MetaType::Interface { name, description, fields, .. } => {
                write!(f, "{} interface {name}", Described(description))?;
                write_members(f, self.0.types.values().filter(|other| refines(ty, other)).map(MetaType::name), fields)?;
            }
            MetaType::Union { name, description, possible_types, .. } => {
                write!(f, "{} union {name}", Described(description))?;
                for (index, member) in possible_types.iter().enumerate() {
                    write!(f, " {} {member}", if index == 0 { '=' } else { '|' })?;
                }
            }
            MetaType::Enum { name, description, enum_values, .. } => {
                write!(f, "{} enum {name} {{", Described(description))?;
                for value in enum_values.values() {
                    writeln!(f, "{} {}{}", Described(&value.description), value.name, Deprecated(&value.deprecation))?;
                }
                write!(f, "}}")?;
            }
            MetaType::InputObject { name, description, input_fields, oneof, .. } => {
                write!(f, "{} input {name} {} {{", Described(description), if *oneof { "@oneOf" } else { "" })?;
                input_fields.values().try_for_each(|input| write_input(f, input))?;
                write!(f, "}}")?;
            }
        }
        writeln!(f)
    }
}

fn is_built_in(name: &str) -> bool {
    name.starts_with("__") || matches!(name, "Int" | "Float" | "String" | "Boolean" | "ID")
}

/// Whether one interface implements another. The registry forgets what was declared, so this goes by the facts: it has
/// all the other's fields and more, and each of its objects implements the other too.
fn refines(ty: &MetaType, other: &MetaType) -> bool {
    let (
        MetaType::Interface { fields, possible_types: objects, .. },
        MetaType::Interface { fields: inherited, possible_types: other_objects, .. },
    ) = (ty, other)
    else {
        return false;
    };
    let has = |field: &MetaField| {
        fields.get(&field.name).is_some_and(|own| own.ty == field.ty && own.args.keys().eq(field.args.keys()))
    };
    fields.len() > inherited.len()
        && !objects.is_empty()
        && objects.is_subset(other_objects)
        && inherited.values().all(has)
}

fn write_members<'a>(
    f: &mut Formatter<'_>,
    interfaces: impl Iterator<Item = &'a str>,
    fields: &IndexMap<String, MetaField>,
) -> fmt::Result {
    for (index, interface) in interfaces.enumerate() {
        write!(f, " {} {interface}", if index == 0 { "implements" } else { "&" })?;
    }
    writeln!(f, " {{")?;
    let is_declared = |name: &str| !matches!(name, "__schema" | "__type") && !name.starts_with(EVENT_PREFIX);
    for field in fields.values().filter(|field| is_declared(&field.name)) {
        write!(f, "{} {}", Described(&field.description), field.name)?;
        if !field.args.is_empty() {
            write!(f, "(")?;
            field.args.values().try_for_each(|input| write_input(f, input))?;
            write!(f, ")")?;
        }
        writeln!(f, ": {}{}", field.ty, Deprecated(&field.deprecation))?;
    }
    write!(f, "}}")
}

fn write_input(f: &mut Formatter<'_>, input: &MetaInputValue) -> fmt::Result {
    write!(f, "{} {}: {}", Described(&input.description), input.name, input.ty)?;
    input.default_value.iter().try_for_each(|default| write!(f, " = {default}"))?;
    writeln!(f, "{}", Deprecated(&input.deprecation))
}

struct Described<'a>(&'a Option<String>);

impl Display for Described<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|description| quoted(description).fmt(f))
    }
}

struct Deprecated<'a>(&'a Deprecation);

impl Display for Deprecated<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Deprecation::NoDeprecated => Ok(()),
            Deprecation::Deprecated { reason: None } => write!(f, " @deprecated"),
            Deprecation::Deprecated { reason: Some(reason) } => write!(f, " @deprecated(reason: {})", quoted(reason)),
        }
    }
}

/// Every JSON string is a GraphQL string.
fn quoted(text: &str) -> impl Display {
    serde_json::Value::from(text)
}
