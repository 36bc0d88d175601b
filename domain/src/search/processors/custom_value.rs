//! Adds text that is filled in from tokens.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::Problems;
use crate::content::{Error, Reader, View};
use crate::data::Value;
use crate::model::Bundle;
use crate::plugin::Plugin;
use crate::search::{Processor, Property, Scope, Values, Wanted};
use crate::token::{Subject, Template};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<CustomValue>("custom_value", "Custom value").with(
    || json!({ "stages": { "add_properties": 0 }, "properties": ["custom_value"], "locked": true, "hidden": true }),
);

/// Adds the property `custom_value`: a text with tokens, such as `[node:title] by [node:writer]`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct CustomValue {}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Configuration {
    value: String,
}

struct Filling(Template);

impl Processor for CustomValue {
    fn property(&self, wanted: &Wanted, scope: &Scope, problems: &mut Problems) -> Option<Property> {
        let Configuration { value } = wanted.settings(problems)?;
        let types = scope.bundles.chunk_by(|a, b| a.entity_type.id == b.entity_type.id);
        let subjects = types.flat_map(|bundles| names(&bundles[0]).map(|name| Subject { name, bundles }));
        let template = Template::compile(&value, &Vec::from_iter(subjects), scope.site.model);
        let template = problems.check(&wanted.configuration.place.key("value"), template)?;
        let reads = template.tokens().flat_map(|token| token.fields.clone()).collect();
        Some(Property { reads, ..Property::new(Filling(template), None) })
    }
}

#[async_trait]
impl Values for Filling {
    async fn of(&self, view: &View, reader: &Reader) -> Result<Vec<Value>, Error> {
        let filled = self.0.fill(&names(&view.bundle).map(|name| (name, view)), reader, str::to_owned).await?;
        Ok(Vec::from_iter(Some(filled.text.trim()).filter(|text| !text.is_empty()).map(Value::from)))
    }
}

fn names(bundle: &Bundle) -> [&str; 2] {
    [bundle.entity_type.id.as_str(), bundle.entity_type.short_name.as_str()]
}
