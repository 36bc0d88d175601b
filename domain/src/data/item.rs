//! Items, which are what a field holds, and their definitions.

use super::{DataType, Value, Violations};
use crate::config::{Json, JsonMap, Label, Name, did_you_mean};

/// The stored properties of one item of a field. A property without a value is absent.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Item(Vec<(Name, Value)>);

/// The properties that items of a field have. There is at least one, and the first is the main one.
#[derive(Clone, Debug, PartialEq)]
pub struct ItemDefinition {
    /// Names the type of an item that is more than its main value, such as `Link`. Equal names mean equal properties.
    pub shape: Option<Name>,
    properties: Vec<Property>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Property {
    pub name: Name,
    pub label: Label,
    pub data_type: DataType,
    pub origin: Origin,
    /// An item without it is a violation.
    pub required: bool,
    /// Filters and sorts can use it.
    pub queryable: bool,
    /// Another name that input may use.
    pub alias: Option<Name>,
}

/// Where a property's value comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    Stored,
    /// The field type works it out from the item.
    Computed,
    /// The named property, run through the text format that the item names in `format`.
    Processed(Name),
    /// The address that the URI in the named property leads to.
    Address(Name),
    /// The named field of the entity that the item refers to.
    Target(Name),
    /// The same, for a field that holds a path on this server. The site's origin is put before it.
    TargetUrl(Name),
}

impl Item {
    pub fn of(property: &Name, value: Value) -> Self {
        Self(vec![(property.clone(), value)])
    }

    pub fn get(&self, property: &str) -> Option<&Value> {
        self.0.iter().find(|(name, _)| *name == property).map(|(_, value)| value)
    }

    pub fn text(&self, property: &str) -> Option<&str> {
        self.get(property)?.as_str()
    }

    pub fn set(&mut self, property: &str, value: Value) {
        match self.0.iter_mut().find(|(name, _)| *name == property) {
            Some((_, old)) => *old = value,
            None => self.0.push((property.into(), value)),
        }
    }

    pub fn remove(&mut self, property: &str) {
        self.0.retain(|(name, _)| *name != property);
    }

    pub fn properties(&self) -> impl Iterator<Item = (&Name, &Value)> {
        self.0.iter().map(|(name, value)| (name, value))
    }
}

impl From<Vec<(Name, Value)>> for Item {
    fn from(properties: Vec<(Name, Value)>) -> Self {
        Self(properties)
    }
}

impl FromIterator<(Name, Value)> for Item {
    fn from_iter<I: IntoIterator<Item = (Name, Value)>>(properties: I) -> Self {
        Self(properties.into_iter().collect())
    }
}

impl ItemDefinition {
    /// An item that is just a `value`.
    pub fn scalar(data_type: DataType) -> Self {
        Self::single(Property::stored("value", data_type))
    }

    pub fn single(property: Property) -> Self {
        Self { shape: None, properties: vec![property.required()] }
    }

    pub fn compound(shape: &str, main: Property, others: impl IntoIterator<Item = Property>) -> Self {
        Self { shape: Some(shape.into()), properties: [main].into_iter().chain(others).collect() }
    }

    pub fn main(&self) -> &Property {
        &self.properties[0]
    }

    pub fn property(&self, name: &str) -> Option<&Property> {
        self.properties.iter().find(|property| property.name == name)
    }

    pub fn properties(&self) -> &[Property] {
        &self.properties
    }

    pub fn stored(&self) -> impl Iterator<Item = &Property> {
        self.properties.iter().filter(|property| property.origin == Origin::Stored)
    }

    /// Reads an item from a map of its properties, or from its main value alone. One with no value is no item.
    pub fn parse(&self, input: &Json, violations: &mut Violations) -> Option<Item> {
        match input {
            Json::Object(properties) if self.shape.is_some() => self.parse_properties(properties, violations),
            _ => Some(Item::of(&self.main().name, violations.check("type", self.main().data_type.parse(input))??)),
        }
    }

    fn parse_properties(&self, input: &JsonMap, violations: &mut Violations) -> Option<Item> {
        let is_known = |key: &str| self.properties.iter().any(|p| p.name == key || p.alias.as_deref() == Some(key));
        for key in input.keys().filter(|key| !is_known(key)) {
            let hint = did_you_mean(key, self.stored().map(|property| &property.name));
            violations.add_at(key.as_str(), "unknown", format!("unknown property {key:?}{hint}"));
        }
        let mut is_sound = true;
        let values = self.stored().filter_map(|property| {
            let names = [Some(&property.name), property.alias.as_ref()].into_iter().flatten();
            let given = names.filter_map(|name| input.get(name.as_str())).find(|given| !given.is_null())?;
            let value = violations.within(&property.name, |v| v.check("type", property.data_type.parse(given)));
            is_sound &= value.is_some();
            Some((property.name.clone(), value??))
        });
        Some(values.collect::<Item>()).filter(|item| is_sound && !item.0.is_empty())
    }

    /// The item as input spells it, so that [`Self::parse`] reads it back.
    pub fn to_json(&self, item: &Item) -> Json {
        match self.shape {
            Some(_) => item.properties().map(|(name, value)| (name.to_string(), value.to_json())).collect(),
            None => item.get(&self.main().name).map(Value::to_json).unwrap_or_default(),
        }
    }
}

impl Property {
    pub fn stored(name: &str, data_type: DataType) -> Self {
        let queryable = data_type != DataType::Json;
        Self { queryable, ..Self::derived(name, data_type, Origin::Stored) }
    }

    pub fn derived(name: &str, data_type: DataType, origin: Origin) -> Self {
        let label = Label::from_name(name);
        Self { name: name.into(), label, data_type, origin, required: false, queryable: false, alias: None }
    }

    pub fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub fn unqueryable(self) -> Self {
        Self { queryable: false, ..self }
    }

    pub fn aliased(self, alias: &str) -> Self {
        Self { alias: Some(alias.into()), ..self }
    }
}
