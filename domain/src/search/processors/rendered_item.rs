//! Adds an entity's HTML in a view mode.

use std::collections::HashMap;
use std::sync::Arc;

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Json, Name, Problems, Source};
use crate::content::{Error, Reader, View};
use crate::data::{DataType, Value};
use crate::display::{DEFAULT_MODE, Displays};
use crate::plugin::Plugin;
use crate::search::{Processor, Property, Scope, Values, Wanted};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<RenderedItem>("rendered_item", "Rendered item").with(
    || json!({ "stages": { "add_properties": 0 }, "properties": ["rendered_item"], "locked": true, "hidden": true }),
);

/// Adds the property `rendered_item`: the item as HTML, in a view mode and as some roles see it.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct RenderedItem {}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Configuration {
    roles: Vec<Name>,
    /// One for all bundles, or a map by entity type and then by bundle.
    #[serde(rename = "view_mode")]
    _view_mode: Json,
}

struct Rendering {
    displays: Arc<Displays>,
    /// By the index of each bundle. One without a mode, or with the empty one, is not rendered.
    modes: HashMap<usize, Name>,
}

/// Stands for the bundles of an entity type that are not named.
const OTHER_BUNDLES: &str = ":default";

impl Processor for RenderedItem {
    fn property(&self, wanted: &Wanted, scope: &Scope, problems: &mut Problems) -> Option<Property> {
        let Configuration { roles, .. } = wanted.settings(problems)?;
        let modes = modes(&wanted.configuration.get("view_mode"), scope, problems);
        let account = problems.check(&wanted.configuration.place.key("roles"), scope.site.roles.anyone_with(&roles))?;
        let rendering = Rendering { displays: scope.site.displays.clone(), modes };
        Some(Property { requires: vec![account], ..Property::new(rendering, Some(DataType::Html)) })
    }
}

fn modes(written: &Source, scope: &Scope, problems: &mut Problems) -> HashMap<usize, Name> {
    let mut modes = HashMap::new();
    if written.value.is_null() || written.value.is_string() {
        let mode = if written.value.is_null() { DEFAULT_MODE.into() } else { mode(written, scope, problems) };
        return scope.bundles.iter().map(|bundle| (bundle.index, mode.clone())).collect();
    }
    for (entity_type, by_bundle) in written.entries(problems) {
        let Some(bundles) = problems.check(&by_bundle.place, scope.source(entity_type)) else { continue };
        for (bundle, source) in by_bundle.entries(problems) {
            let mode = mode(&source, scope, problems);
            if bundle == OTHER_BUNDLES {
                for bundle in &bundles {
                    modes.entry(bundle.index).or_insert_with(|| mode.clone());
                }
            } else {
                let named = scope.site.model.find_bundle(&format!("{entity_type}.{bundle}"));
                modes.extend(problems.check(&source.place, named).map(|bundle| (bundle.index, mode)));
            }
        }
    }
    modes
}

fn mode(written: &Source, scope: &Scope, problems: &mut Problems) -> Name {
    let mode: Name = written.decode(problems).unwrap_or_default();
    if !mode.is_empty() {
        problems.check(&written.place, scope.site.displays.check_view_mode(&mode));
    }
    mode
}

#[async_trait]
impl Values for Rendering {
    async fn of(&self, view: &View, reader: &Reader) -> Result<Vec<Value>, Error> {
        Ok(match self.modes.get(&view.bundle.index).filter(|mode| !mode.is_empty()) {
            Some(mode) => vec![self.displays.render(view, mode, reader).await?.as_str().into()],
            None => Vec::new(),
        })
    }
}
