//! Absolute URIs.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{DataType, Item, ItemDefinition, Violations};
use crate::field::{FieldType, length_between};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<Uri>("uri", "URI");

/// An absolute URI, of any scheme that cannot run script.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Uri {}

impl FieldType for Uri {
    fn item(&self) -> ItemDefinition {
        ItemDefinition::scalar(DataType::String)
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        let uri = item.text("value").unwrap_or_default().trim().to_owned();
        violations.check("length", length_between(&uri, None, Some(2048)));
        match url::Url::parse(&uri) {
            Ok(url) if !["javascript", "vbscript", "data", "blob"].contains(&url.scheme()) => {
                item.set("value", uri.into())
            }
            Ok(url) => violations.add("uri", format!("cannot be a {:?} address", url.scheme())),
            Err(_) => {
                violations.add("uri", "must be an absolute URI, such as https://example.com or urn:isbn:0451450523")
            }
        }
    }

    fn is_case_sensitive(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn any_scheme_passes_that_cannot_run_script() {
        assert_eq!(try_item::<Uri>(json!({}), json!("urn:isbn:1")), Ok(json!("urn:isbn:1")));
        for uri in ["java\tscript:alert(1)", "/relative"] {
            assert!(try_item::<Uri>(json!({}), json!(uri)).is_err(), "{uri}");
        }
    }
}
