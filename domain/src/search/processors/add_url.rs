//! Adds the address of an entity's page.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::Problems;
use crate::content::{Error, Reader, View};
use crate::data::{DataType, Value};
use crate::plugin::Plugin;
use crate::search::{Processor, Property, Scope, Values, Wanted};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<AddUrl>("add_url", "URL").with(
    || json!({ "stages": { "add_properties": 0 }, "properties": ["search_api_url"], "locked": true, "hidden": true }),
);

/// Adds the property `search_api_url`: the address of the item's page, if it has one.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct AddUrl {}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Url {
    absolute: bool,
}

impl Processor for AddUrl {
    fn property(&self, wanted: &Wanted, scope: &Scope, problems: &mut Problems) -> Option<Property> {
        let url: Url = wanted.settings(problems)?;
        if url.absolute && scope.site.origin.is_empty() {
            let place = wanted.configuration.place.key("absolute");
            problems.warn(&place, "the URL is only a path until quoin.yml has an \"origin\"");
        }
        Some(Property::new(url, Some(DataType::String)))
    }
}

#[async_trait]
impl Values for Url {
    async fn of(&self, view: &View, reader: &Reader) -> Result<Vec<Value>, Error> {
        let site = reader.editorial();
        let origin = if self.absolute { site.origin.as_str() } else { "" };
        Ok(Vec::from_iter(site.addresses.of(view).map(|path| format!("{origin}{path}").into())))
    }
}
