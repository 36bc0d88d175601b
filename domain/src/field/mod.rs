//! Field types and constraints, both of them plugins.
//!
//! A new field type is one file in `types` and one line in its `register`. No other code may ask a field for its type
//! id: what it needs to know, it learns from the [`ItemDefinition`].

mod constraints;
mod target;
mod types;

use std::any::Any;

pub(crate) use self::constraints::regex::pattern;
pub use self::target::{OnDelete, Target};
pub use self::types::link::Uri;
use crate::config::{Json, Label, Name};
use crate::data::{DataType, Item, ItemDefinition, Value, Violations};
use crate::plugin::{Declared, NoDetails, Provider};
use crate::plugin_type;

/// Says what a field's items are, and which of them are valid. An instance holds one field's settings.
pub trait FieldType: Any + Send + Sync {
    fn item(&self) -> ItemDefinition;

    /// Refuses settings that contradict each other.
    fn check_settings(&self) -> Result<(), String> {
        Ok(())
    }

    /// Brings an item to its one stored form, and reports what is wrong with it. Its values have the right types.
    fn check(&self, _item: &mut Item, _violations: &mut Violations) {}

    /// Whether an item says nothing, though it has some property. It is then left out.
    fn is_empty(&self, _item: &Item) -> bool {
        false
    }

    /// The value of a property whose origin is [`Computed`](crate::data::Origin::Computed).
    fn compute(&self, _property: &str, _item: &Item) -> Option<Value> {
        None
    }

    /// What the items refer to, if their main property is a reference.
    fn target(&self) -> Option<Target> {
        None
    }

    /// The values allowed, if they are a fixed list.
    fn options(&self) -> Vec<(Value, Label)> {
        Vec::new()
    }

    /// Whether filters tell upper from lower case.
    fn is_case_sensitive(&self) -> bool {
        false
    }
}

plugin_type!(FieldType {
    const ID: &str = "field_type";
    const NOUN: &str = "field type";
    type Details = NoDetails;
    /// The site's entity types.
    type Context = [(Name, Label)];
    const DECLARED_IN: Option<Declared> = Some(Declared::Folder("field_types"));

    fn expand(id: &str, file: &Json) -> Json {
        types::compound::expand(id, file)
    }
});

/// A further rule for the main value of a field's items.
pub trait Constraint: Send + Sync {
    /// Names the violation for programs.
    fn code(&self) -> &'static str;

    fn applies_to(&self, data_type: DataType) -> bool;

    fn check(&self, value: &Value) -> Result<(), String>;

    /// Asks storage to keep the value from every other entity.
    fn uniqueness(&self) -> Option<Uniqueness> {
        None
    }
}

plugin_type!(Constraint {
    const ID: &str = "constraint";
    const NOUN: &str = "constraint";
    type Details = NoDetails;
    type Context = ();
});

/// Among which values a value must be the only one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Uniqueness {
    /// Fields with the same scope share their values. Without one, the field stands alone.
    pub scope: Option<Name>,
    pub per_language: bool,
}

pub fn register(provider: &mut Provider) {
    types::register(provider);
    constraints::register(provider);
}

/// Checks a number or a length against optional bounds. `unit` follows the bound in the message.
fn between<T: PartialOrd + std::fmt::Display>(
    found: T,
    min: Option<T>,
    max: Option<T>,
    unit: &str,
) -> Result<(), String> {
    match (min, max) {
        (Some(min), _) if found < min => Err(format!("must be at least {min}{unit}, but is {found}")),
        (_, Some(max)) if found > max => Err(format!("must be at most {max}{unit}, but is {found}")),
        _ => Ok(()),
    }
}

pub(crate) fn length_between(text: &str, min: Option<usize>, max: Option<usize>) -> Result<(), String> {
    between(text.chars().count(), min, max, " characters long")
}

fn ordered<T: PartialOrd>(min: Option<T>, max: Option<T>) -> Result<(), String> {
    if min.zip(max).is_some_and(|(min, max)| min > max) { Err("\"min\" is above \"max\"".into()) } else { Ok(()) }
}
