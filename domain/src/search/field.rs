//! A field of an index: where its values come from, what they become, and who may search them.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use super::FieldLayout;
use crate::access::Account;
use crate::config::{Json, Name, Problems, Source};
use crate::data::{DataType, PropertyPath, Value};
use crate::entity::Extent;
use crate::model::{Bundle, Field, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Words to search in. The other kinds are whole values, for filters and facets.
    Text,
    String,
    Integer,
    Decimal,
    Date,
    Boolean,
}

/// An entry in an index's `fields`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct FieldKeys {
    r#type: Kind,
    /// Where the values come from, such as `tags.entity.name`. By default, the field of the same name.
    path: Option<PropertyPath>,
    /// How many times a word in this text field counts.
    boost: Option<f32>,
    /// Whether searches can count its values.
    #[serde(default)]
    facet: bool,
}

pub(super) struct IndexField {
    pub name: Name,
    pub kind: Kind,
    pub path: PropertyPath,
    pub boost: f32,
    pub facet: bool,
    /// Every field that the path may read.
    reads: Vec<Arc<Field>>,
    /// The bundles that the path may enter, of those that visitors can see.
    pub enters: Vec<Arc<Bundle>>,
}

impl IndexField {
    const MAX_BOOST: f32 = 1000.0;

    pub fn compile(
        name: &str,
        source: &Source,
        (model, bundles): (&Model, &[Arc<Bundle>]),
        visitor: &Account,
        problems: &mut Problems,
    ) -> Option<Self> {
        let name = problems.check(&source.place, Name::checked(name));
        let FieldKeys { r#type: kind, path, boost, facet } = source.decode(problems)?;
        if boost.is_some() && kind != Kind::Text {
            problems.error(&source.place.key("boost"), "only a field of type text has a boost");
        } else if boost.is_some_and(|boost| !(boost > 0.0 && boost <= Self::MAX_BOOST)) {
            problems.error(&source.place.key("boost"), format!("must be above 0 and at most {}", Self::MAX_BOOST));
        }
        if facet && kind == Kind::Text {
            problems.error(&source.place.key("facet"), "a text field cannot be a facet; use the type string");
        }
        // Without a bundle every path is wrong, which would only bury the fault in `sources`.
        let name = name.filter(|_| !bundles.is_empty())?;
        let place = if path.is_some() { source.place.key("path") } else { source.place.clone() };
        let path = path.unwrap_or_else(|| PropertyPath::from_iter([(&name).into()]));
        let end = problems.check(&place, model.resolve(bundles, &path))?;
        if !kind.takes(end.data_type) {
            let (found, kind) = (format!("{:?}", end.data_type).to_lowercase(), format!("{kind:?}").to_lowercase());
            problems.error(&source.place.key("type"), format!("\"{path}\" gives {found} values, which are not {kind}"));
        }
        let targets = end.fields.iter().filter_map(|field| field.target.as_ref()).flat_map(|to| model.targets(to));
        let enters = targets.filter(|bundle| sees_published(visitor, bundle)).cloned().collect();
        Some(Self { name, kind, path, boost: boost.unwrap_or(1.0), facet, reads: end.fields, enters })
    }

    /// Whether the account could load every value that the index has for this field, on items that it can see.
    pub fn is_open_to(&self, account: &Account) -> bool {
        self.reads.iter().all(|field| account.can_view_field(field))
            && self.enters.iter().all(|bundle| sees_published(account, bundle))
    }

    /// Whether the account can read the field, and the bundles on its path whose unpublished entities it sees.
    pub fn as_seen_by(&self, account: &Account, model: &Model) -> (bool, Vec<String>) {
        let targets = self.reads.iter().filter_map(|field| field.target.as_ref());
        let bundles = targets.flat_map(|target| model.targets(target));
        let unguarded = bundles.filter(|bundle| account.visibility(bundle).unpublished == Extent::Any);
        (self.is_open_to(account), unguarded.map(ToString::to_string).collect())
    }

    pub fn follows_references(&self) -> bool {
        self.reads.iter().any(|field| field.target.is_some())
    }

    pub fn layout(&self) -> FieldLayout {
        FieldLayout { name: self.name.clone(), kind: self.kind, facet: self.facet }
    }
}

fn sees_published(account: &Account, bundle: &Bundle) -> bool {
    account.visibility(bundle).published == Extent::Any
}

impl Kind {
    /// A longer string is known by its beginning.
    const MAX_STRING_CHARS: usize = 1000;

    fn takes(self, data_type: DataType) -> bool {
        match self {
            Self::Text | Self::String => true,
            Self::Integer => matches!(data_type, DataType::Integer | DataType::BigInteger),
            Self::Decimal => data_type.is_number(),
            Self::Date => data_type == DataType::DateTime,
            Self::Boolean => data_type == DataType::Boolean,
        }
    }

    /// Reads a value of an entity or of a filter, so that equal values have one form.
    pub(super) fn parse(self, input: &Json) -> Result<Option<Value>, String> {
        let data_type = match self {
            Self::Text | Self::String => DataType::String,
            Self::Integer => DataType::BigInteger,
            Self::Decimal => DataType::Decimal,
            Self::Date => DataType::DateTime,
            Self::Boolean => DataType::Boolean,
        };
        Ok(data_type.parse(input)?.map(|value| match value {
            Value::Text(text) => Value::Text(text.chars().take(Self::MAX_STRING_CHARS).collect()),
            Value::Decimal(number) => Value::Decimal(number.normalize()),
            other => other,
        }))
    }
}
