//! Links, to the web or within the site.

use std::str::FromStr;

use schemars::JsonSchema;
use serde::Deserialize;
use url::Url;

use crate::config::Name;
use crate::data::{DataType, EntityId, Item, ItemDefinition, Origin, Property, Value, Violations};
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
        Some(Value::Boolean(item.text("uri")?.parse::<Uri>().ok()?.is_internal()))
    }
}

impl Link {
    fn allows(&self, uri: &str) -> Result<(), String> {
        match uri.parse::<Uri>().map(|uri| uri.is_internal()) {
            Ok(true) if !self.internal => Err("must be a full URL, such as https://example.com".into()),
            Ok(false) if !self.external => Err("must be a path within the site, such as /about".into()),
            checked => checked.map(drop),
        }
    }
}

/// Where a link leads.
#[derive(Clone, Debug, PartialEq)]
pub enum Uri {
    External(String),
    /// `/about`, `internal:/about`, `?page=2` or `#top`.
    Path(String),
    /// `entity:UUID`.
    Entity(EntityId),
    /// `entity:node/12`.
    Serial(Name, u64),
    /// `route:<nolink>`, for a heading in a menu.
    Nowhere,
}

impl Uri {
    pub fn is_internal(&self) -> bool {
        !matches!(self, Self::External(_))
    }

    fn entity(name: &str) -> Option<Self> {
        match name.split_once('/') {
            Some((entity_type, serial)) => Some(Self::Serial(Name::checked(entity_type).ok()?, serial.parse().ok()?)),
            None => name.parse().ok().map(Self::Entity),
        }
    }
}

impl FromStr for Uri {
    type Err = String;

    fn from_str(uri: &str) -> Result<Self, String> {
        if uri.contains(char::is_control) {
            return Err("an address cannot hold control characters".into());
        }
        if let Some(name) = uri.strip_prefix("entity:") {
            return Self::entity(name).ok_or("must name an entity as entity:node/12 or entity:UUID".into());
        }
        let path = uri.strip_prefix("internal:").unwrap_or(uri);
        // Browsers read a second slash or a backslash as the start of another host.
        if path.starts_with(['/', '#', '?']) && !path.starts_with("//") && !path.starts_with("/\\") {
            return Ok(Self::Path(path.to_owned()));
        }
        match (uri, Url::parse(path)) {
            ("route:<front>", _) => Ok(Self::Path("/".into())),
            ("route:<nolink>" | "route:<none>" | "route:<button>", _) => Ok(Self::Nowhere),
            (_, Ok(url)) if SCHEMES.contains(&url.scheme()) => Ok(Self::External(path.to_owned())),
            (_, Ok(url)) => Err(format!("cannot be a {:?} address; use one of {}", url.scheme(), SCHEMES.join(", "))),
            (_, Err(_)) => Err("must be a full URL such as https://example.com, or a path such as /about".into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::super::try_item;
    use super::*;

    #[test]
    fn a_link_is_a_safe_url_or_a_path() {
        let link = |uri| try_item::<Link>(json!({}), json!({ "url": uri }));
        for uri in
            ["https://example.com/a?b#c", "/about", "#top", "entity:node/12", "internal:/x", "mailto:a@example.com"]
        {
            assert_eq!(link(uri), Ok(json!({ "uri": uri })));
        }
        for uri in [
            "javascript:alert(1)",
            " JavaScript:alert(1)",
            "data:text/html,x",
            "//example.com",
            "/\t/x",
            "about",
            "internal://example.com",
            "internal:javascript:x",
            "entity:node/x",
        ] {
            assert!(link(uri).is_err(), "{uri}");
        }
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn a_path_never_leaves_the_site(text in "(internal:)?[/\\\\\t a.:@?#]{0,8}") {
            if let Ok(Uri::Path(path)) = text.parse() {
                let url = Url::parse("https://site.test/").unwrap().join(&path).unwrap();
                prop_assert_eq!(url.host_str(), Some("site.test"));
            }
        }
    }
}
