//! Links, to the web or within the site.

use schemars::JsonSchema;
use serde::Deserialize;
use url::Url;

use crate::data::{DataType, Item, ItemDefinition, Origin, Property, Value, Violations};
use crate::field::{FieldType, length_between};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<Link>("link", "Link");

/// Schemes that cannot run script in a reader's browser.
const SCHEMES: &[&str] = &["http", "https", "mailto", "tel", "sms", "ftp", "sftp", "webcal"];
const MAX_LENGTH: usize = 2048;

/// An address with an optional title.
#[derive(Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Link {
    /// Allows paths within the site, such as `/about`.
    internal: bool,
    /// Allows full URLs.
    external: bool,
}

impl Default for Link {
    fn default() -> Self {
        Self { internal: true, external: true }
    }
}

impl FieldType for Link {
    fn item(&self) -> ItemDefinition {
        let others = [
            Property::stored("title", DataType::String),
            Property::derived("url", DataType::String, Origin::Address("uri".into())),
            Property::derived("internal", DataType::Boolean, Origin::Computed),
        ];
        ItemDefinition::compound("Link", Property::stored("uri", DataType::String).required().aliased("url"), others)
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        let Some(uri) = item.text("uri").map(|uri| uri.trim().to_owned()) else { return };
        violations.within("uri", |violations| {
            violations.check("length", length_between(&uri, None, Some(MAX_LENGTH)));
            violations.check("link", self.allows(&uri));
        });
        item.set("uri", uri.into());
    }

    fn compute(&self, _internal: &str, item: &Item) -> Option<Value> {
        Some(Value::Boolean(is_internal(item.text("uri")?)))
    }
}

impl Link {
    fn allows(&self, uri: &str) -> Result<(), String> {
        if uri.contains(char::is_control) {
            return Err("an address cannot hold control characters".into());
        }
        match (is_internal(uri), Url::parse(uri)) {
            (true, _) if self.internal => Ok(()),
            (true, _) => Err("must be a full URL, such as https://example.com".into()),
            (false, _) if !self.external => Err("must be a path within the site, such as /about".into()),
            (false, Ok(url)) if SCHEMES.contains(&url.scheme()) => Ok(()),
            (false, Ok(url)) => {
                Err(format!("cannot be a {:?} address; use one of {}", url.scheme(), SCHEMES.join(", ")))
            }
            (false, Err(_)) => Err("must be a full URL such as https://example.com, or a path such as /about".into()),
        }
    }
}

fn is_internal(uri: &str) -> bool {
    // Browsers read a second slash or a backslash as the start of another host.
    uri.starts_with(['/', '#', '?']) && !uri.starts_with("//") && !uri.starts_with("/\\")
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn a_link_is_a_safe_url_or_a_path() {
        let link = |uri| try_item::<Link>(json!({}), json!({ "url": uri }));
        for uri in ["https://example.com/a?b#c", "/about", "#top", "mailto:a@example.com"] {
            assert_eq!(link(uri), Ok(json!({ "uri": uri })));
        }
        for uri in
            ["javascript:alert(1)", " JavaScript:alert(1)", "data:text/html,x", "//example.com", "/\t/x", "about"]
        {
            assert!(link(uri).is_err(), "{uri}");
        }
    }
}
