//! A field of an index: where its values come from, what they become, and who may search them.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::{FieldLayout, Property, Scope, Surroundings, Wanted};
use crate::access::{Account, Principal};
use crate::config::{Json, Name, Problems, Source, did_you_mean};
use crate::data::{DataType, PropertyPath, Value};
use crate::entity::Extent;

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
    /// The settings of a property that a processor adds.
    #[serde(default, rename = "configuration")]
    _configuration: Json,
    /// How many times a word in this text field counts.
    boost: Option<f32>,
    /// Whether searches can count its values.
    #[serde(default)]
    facet: bool,
}

pub struct IndexField {
    pub name: Name,
    pub kind: Kind,
    pub boost: f32,
    pub facet: bool,
    pub property: Property,
}

impl IndexField {
    const MAX_BOOST: f32 = 1000.0;
    /// They cannot change how an entity is shown, except for roles, which count through the reader's permissions.
    const IRRELEVANT_FOLDERS: &[&str] = &["indexes/", "menus/", "roles/"];

    pub(super) fn compile(name: &str, source: &Source, scope: &Scope, problems: &mut Problems) -> Option<Self> {
        let name = problems.check(&source.place, Name::checked(name));
        let FieldKeys { r#type: kind, path, boost, facet, .. } = source.decode(problems)?;
        if boost.is_some() && kind != Kind::Text {
            problems.error(&source.place.key("boost"), "only a field of type text has a boost");
        } else if boost.is_some_and(|boost| !(boost > 0.0 && boost <= Self::MAX_BOOST)) {
            problems.error(&source.place.key("boost"), format!("must be above 0 and at most {}", Self::MAX_BOOST));
        }
        if facet && kind == Kind::Text {
            problems.error(&source.place.key("facet"), "a text field cannot be a facet; use the type string");
        }
        // Without a bundle every path is wrong, which would only bury the fault in `sources`.
        let name = name.filter(|_| !scope.bundles.is_empty())?;
        let place = if path.is_some() { source.place.key("path") } else { source.place.clone() };
        let path = path.unwrap_or_else(|| PropertyPath::from_iter([(&name).into()]));
        let wanted = Wanted { path: &path, place: &place, configuration: &source.get("configuration") };
        let property = scope.property(&wanted, problems)?;
        if let Some(found) = property.data_type.filter(|found| !kind.takes(*found)) {
            let (found, kind) = (format!("{found:?}").to_lowercase(), format!("{kind:?}").to_lowercase());
            problems.error(&source.place.key("type"), format!("\"{path}\" gives {found} values, which are not {kind}"));
        }
        Some(Self { name, kind, boost: boost.unwrap_or(1.0), facet, property })
    }

    /// The field with this name, for a processor whose settings name it.
    pub fn find<'a>(fields: &'a mut [Self], name: &str) -> Result<&'a mut Self, String> {
        let hint = did_you_mean(name, fields.iter().map(|field| &field.name));
        fields.iter_mut().find(|field| field.name == name).ok_or(format!("the index has no field {name:?}{hint}"))
    }

    /// Whether the account could load every value that the index has for this field, on items that it can see.
    ///
    /// Every account has a visitor's rights, so only what [`Self::read_as`] adds to those needs checking.
    pub fn is_open_to(&self, account: &Account) -> bool {
        self.property.reads.iter().all(|field| account.can_view_field(field))
            && self.property.requires.iter().all(|required| account.has_rights_of(required))
    }

    /// The entity type whose ids the values are, if they are ids.
    pub fn target_type(&self) -> Option<&Name> {
        self.property.target_type.as_ref().filter(|_| self.kind == Kind::String)
    }

    /// The account whose view is indexed: the least that may search the field. A query can leave out a hidden field,
    /// but not one hidden value of a field.
    pub(super) fn read_as(&self, visitor: &Account) -> Account {
        self.property.requires.first().unwrap_or(visitor).revealing(&self.property.reads)
    }

    /// All of the configuration, outside the index's own file, that can change the field's values.
    pub(super) fn fingerprint(&self, site: &Surroundings) -> Json {
        let Property { reads, referrers, is_stored, depends_on, .. } = &self.property;
        let account = self.read_as(&site.roles.account(Principal::Visitor));
        let targets = reads.iter().filter_map(|field| field.target.as_ref());
        let entered = targets.flat_map(|target| site.model.bundles_of(&target.entity_type));
        // Only the exceptions, so that one more public bundle changes nothing.
        let unusual = entered.chain(referrers.iter().map(|(bundle, _)| bundle)).filter_map(|bundle| {
            let seen = account.visibility(bundle);
            let extents = [seen.published == Extent::Any, seen.unpublished == Extent::Any];
            (extents != [true, false]).then(|| json!([bundle.to_string(), extents]))
        });
        let fields = reads.iter().map(|field| json!([format!("{:?}", field.id), field.name, field.document]));
        let presentation = (!is_stored).then(|| {
            let counts = |file: &str| !Self::IRRELEVANT_FOLDERS.iter().any(|folder| file.starts_with(folder));
            let documents = site.configuration.documents().filter(|(file, _)| counts(file));
            json!([Vec::from_iter(documents), account.permissions_key().to_string()])
        });
        json!([Vec::from_iter(fields), Vec::from_iter(unusual), presentation, depends_on])
    }

    pub(super) fn layout(&self) -> FieldLayout {
        FieldLayout { name: self.name.clone(), kind: self.kind, facet: self.facet }
    }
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
