//! Adds the languages in which a translation is served.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::Problems;
use crate::content::{Error, Reader, View};
use crate::data::{DataType, Value};
use crate::plugin::Plugin;
use crate::search::{Processor, Property, Scope, Values, Wanted};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<LanguageWithFallback>("language_with_fallback", "Language with fallback").with(|| {
    json!({ "stages": { "add_properties": 0 }, "properties": ["language_with_fallback"], "locked": true, "hidden": true })
});

/// Adds the property `language_with_fallback`: the item's language, and each one in which a visitor is served the item.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct LanguageWithFallback {}

impl Processor for LanguageWithFallback {
    fn property(&self, wanted: &Wanted, _: &Scope, problems: &mut Problems) -> Option<Property> {
        Some(Property::new(wanted.settings::<Self>(problems)?, Some(DataType::String)))
    }
}

#[async_trait]
impl Values for LanguageWithFallback {
    async fn of(&self, view: &View, reader: &Reader) -> Result<Vec<Value>, Error> {
        let others = reader.model().languages.iter().map(|language| &language.id).filter(|id| **id != view.langcode);
        let falling_back = others.filter(|id| {
            let served = reader.view(view.entity.clone(), &reader.lens_for(id));
            served.is_some_and(|served| served.langcode == view.langcode)
        });
        Ok([&view.langcode].into_iter().chain(falling_back).map(|id| id.as_str().into()).collect())
    }
}
