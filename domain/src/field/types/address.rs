//! Postal addresses.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, Item, ItemDefinition, Property, Violations};
use crate::field::{FieldType, length_between};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<Address>("address", "Postal address");

#[rustfmt::skip]
const PARTS: &[&str] = &[
    "administrative_area", "locality", "dependent_locality", "postal_code", "sorting_code", "address_line1",
    "address_line2", "address_line3", "organization", "given_name", "additional_name", "family_name",
];

/// A postal address. Only its country is required.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Address {
    /// Two-letter codes. By default, any country.
    available_countries: Vec<String>,
}

impl FieldType for Address {
    fn item(&self) -> ItemDefinition {
        let parts = PARTS.iter().map(|part| Property::stored(part, DataType::String));
        ItemDefinition::compound("Address", Property::stored("country_code", DataType::String).required(), parts)
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        for (part, value) in item.properties() {
            violations.within(part, |v| {
                v.check("length", length_between(value.as_str().unwrap_or_default(), None, Some(255)))
            });
        }
        let Some(country) = item.text("country_code").map(|code| code.trim().to_ascii_uppercase()) else { return };
        let available = &self.available_countries;
        if country.len() != 2 || !country.bytes().all(|letter| letter.is_ascii_uppercase()) {
            violations.add_at("country_code", "country", "must be a two-letter country code, such as US");
        } else if !available.is_empty() && !available.iter().any(|code| code.eq_ignore_ascii_case(&country)) {
            violations.add_at("country_code", "country", format!("must be one of {}", available.join(", ")));
        }
        item.set("country_code", country.into());
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn the_country_is_a_code_in_upper_case() {
        let address =
            |country| try_item::<Address>(json!({ "available_countries": ["NO"] }), json!({ "country_code": country }));
        assert_eq!(address("no"), Ok(json!({ "country_code": "NO" })));
        assert_eq!(address("SE"), Err("country_code: must be one of NO".into()));
        assert!(address("Norway").is_err());
    }
}
