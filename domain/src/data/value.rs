//! Single values and their types.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;
use uuid::Uuid;

use super::Time;
use crate::config::Json;

/// What an entity is known by, inside Quoin and out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct EntityId(pub Uuid);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum DataType {
    String,
    /// Markup that is safe to put in a page.
    Html,
    Email,
    /// Fits 32 bits, as GraphQL's `Int` must.
    Integer,
    BigInteger,
    Float,
    Decimal,
    Boolean,
    #[serde(rename = "datetime")]
    DateTime,
    /// The id of an entity.
    Reference,
    Json,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Text(SmolStr),
    Integer(i64),
    /// Always finite.
    Float(f64),
    Decimal(Decimal),
    Boolean(bool),
    Time(Time),
    Id(EntityId),
    Json(Arc<Json>),
}

impl EntityId {
    /// A new id. Ids made later sort later, which keeps indexes compact.
    pub fn generate() -> Self {
        Self(Uuid::now_v7())
    }
}

impl FromStr for EntityId {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.trim()
            .parse()
            .map(Self)
            .map_err(|_| format!("expected a UUID, found {}", super::parse::shown(&text.into())))
    }
}

impl fmt::Display for EntityId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl DataType {
    pub fn is_text(self) -> bool {
        matches!(self, Self::String | Self::Html | Self::Email)
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::BigInteger | Self::Float | Self::Decimal)
    }
}

impl Value {
    pub fn as_str(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn as_integer(&self) -> Option<i64> {
        if let Self::Integer(number) = self { Some(*number) } else { None }
    }

    pub fn as_boolean(&self) -> Option<bool> {
        if let Self::Boolean(truth) = self { Some(*truth) } else { None }
    }

    pub fn as_time(&self) -> Option<Time> {
        if let Self::Time(time) = self { Some(*time) } else { None }
    }

    pub fn as_id(&self) -> Option<EntityId> {
        if let Self::Id(id) = self { Some(*id) } else { None }
    }

    /// The value as input spells it, so that [`DataType::parse`] reads it back.
    pub fn to_json(&self) -> Json {
        match self {
            Self::Integer(number) => (*number).into(),
            Self::Float(number) => (*number).into(),
            Self::Boolean(truth) => (*truth).into(),
            Self::Json(json) => (**json).clone(),
            Self::Text(_) | Self::Decimal(_) | Self::Time(_) | Self::Id(_) => self.to_string().into(),
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(f),
            Self::Integer(number) => number.fmt(f),
            Self::Float(number) => number.fmt(f),
            Self::Decimal(number) => number.fmt(f),
            Self::Boolean(truth) => truth.fmt(f),
            Self::Time(time) => time.fmt(f),
            Self::Id(id) => id.fmt(f),
            Self::Json(json) => json.fmt(f),
        }
    }
}
