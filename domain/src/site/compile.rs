//! The one place where each part of the domain gets its share of the configuration.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{ActiveConfiguration, Site, Snapshot};
use crate::access::{Account, Principal};
use crate::config::{Configuration, Json, Place, Problems, SITE_FILE, Source};
use crate::content::Editorial;
use crate::language::Languages;
use crate::model::{FieldIds, Model};
use crate::plugin::{Discovery, Registry};
use crate::{display, field, icon, model, search};

/// `quoin.yml`.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct SiteKeys {
    name: Option<String>,
    /// The first is the default.
    languages: Json,
}

/// The keys of a file in `types/` that features above the model read.
const BUNDLE_FEATURES: &[&str] = &[];

/// Turns configurations into snapshots. `A` is the API that is generated from a site.
pub struct Compiler<A> {
    pub registry: Registry,
    pub icon_files: Arc<dyn icon::Files>,
    /// Gives nothing only if it adds an error.
    pub api: Box<ApiBuilder<A>>,
}

type ApiBuilder<A> = dyn Fn(&Site, &mut Problems) -> Option<A> + Send + Sync;

/// Quoin's own plugins, registered as any other crate's would be.
pub fn built_in_plugins() -> Registry {
    let mut registry = Registry::default();
    let quoin = &mut registry.provider("quoin");
    field::register(quoin);
    model::register(quoin);
    icon::register(quoin);
    search::register(quoin);
    registry
}

impl<A> Compiler<A> {
    /// Compiles `documents` as the successor of `before`.
    pub fn successor(&self, before: &ActiveConfiguration, documents: Configuration) -> Result<Snapshot<A>, Problems> {
        self.compile(ActiveConfiguration {
            version: before.version + 1,
            documents,
            field_ids: before.field_ids.clone(),
        })
    }

    /// The error holds every problem, warnings too.
    pub fn compile(&self, mut active: ActiveConfiguration) -> Result<Snapshot<A>, Problems> {
        let mut problems = Problems::default();
        let documents = &active.documents;
        let keys: SiteKeys = site_file(documents).decode(&mut problems).unwrap_or_default();
        let mut discovery = Discovery::new(&self.registry, documents, &mut problems);
        let model = Arc::new(compile_model(documents, &active.field_ids, &mut discovery, &mut problems));
        let formats = Arc::new(display::Formats);
        let editorial =
            Arc::new(Editorial { version: active.version, model: model.clone(), formats, listeners: Vec::new() });
        let icons = Arc::new(icon::Packs::compile(&mut discovery, self.icon_files.clone(), &mut problems));
        let visitor = Account::new(Principal::Visitor);
        let indexes = Arc::new(search::Indexes::compile(documents, &model, &visitor, &mut discovery, &mut problems));
        let plugins = discovery.finish(&mut problems);

        active.field_ids = model.field_ids().clone();
        let name = keys.name.unwrap_or_else(|| "Quoin".into());
        let mut site = Site { name, active, model, editorial, icons, indexes, plugins, warnings: Problems::default() };
        match (self.api)(&site, &mut problems) {
            Some(api) if !problems.has_errors() => {
                site.warnings = problems;
                Ok(Snapshot { site, api })
            }
            _ => Err(problems),
        }
    }

    /// As much of a configuration's model as still compiles, to plan the way from it.
    pub(super) fn model(&self, active: &ActiveConfiguration) -> Model {
        let problems = &mut Problems::default();
        let mut discovery = Discovery::new(&self.registry, &active.documents, problems);
        compile_model(&active.documents, &active.field_ids, &mut discovery, problems)
    }
}

fn compile_model(
    documents: &Configuration,
    ids: &FieldIds,
    discovery: &mut Discovery,
    problems: &mut Problems,
) -> Model {
    let languages = Languages::compile(&site_file(documents).get("languages"), problems);
    Model::compile(documents, languages, ids, BUNDLE_FEATURES, discovery, problems)
}

fn site_file(documents: &Configuration) -> Source<'_> {
    documents.get(SITE_FILE).unwrap_or_else(|| Source::empty(Place::file(SITE_FILE)))
}
