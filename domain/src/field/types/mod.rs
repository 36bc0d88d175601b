//! The field types that Quoin ships.

mod address;
mod boolean;
pub(super) mod compound;
mod daterange;
mod datetime;
mod decimal;
mod email;
mod entity_reference;
mod float;
mod integer;
mod json;
pub(super) mod link;
mod list;
mod metatag;
mod string;
mod telephone;
mod text;
mod uri;

use crate::plugin::Provider;

pub(super) fn register(provider: &mut Provider) {
    provider
        .add(string::SHORT)
        .add(string::LONG)
        .add(text::SHORT)
        .add(text::LONG)
        .add(text::WITH_SUMMARY)
        .add(integer::PLUGIN)
        .add(decimal::PLUGIN)
        .add(float::PLUGIN)
        .add(boolean::PLUGIN)
        .add(email::PLUGIN)
        .add(datetime::DATETIME)
        .add(datetime::TIMESTAMP)
        .add(list::STRING)
        .add(list::INTEGER)
        .add(link::PLUGIN)
        .add(uri::PLUGIN)
        .add(telephone::PLUGIN)
        .add(daterange::PLUGIN)
        .add(address::PLUGIN)
        .add(json::PLUGIN)
        .add(metatag::PLUGIN)
        .add(compound::PLUGIN)
        .add(entity_reference::PLUGIN)
        .add(entity_reference::REVISIONS);
}

/// What a field type with these settings makes of one item of input: the stored item, or the violations.
#[cfg(test)]
fn try_item<T>(settings: crate::config::Json, input: crate::config::Json) -> Result<crate::config::Json, String>
where
    T: super::FieldType + serde::de::DeserializeOwned,
{
    let field_type: T = serde_json::from_value(settings).unwrap();
    let mut violations = crate::data::Violations::default();
    let mut item = field_type.item().parse(&input, &mut violations).unwrap_or_default();
    field_type.check(&mut item, &mut violations);
    if violations.is_empty() { Ok(field_type.item().to_json(&item)) } else { Err(violations.to_string()) }
}
