//! A site's icon packs, with the icons that their extractors found.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use indexmap::IndexMap;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::html::Templates;
use super::sources::Sources;
use super::{Artwork, Extractor, Files, Finder, Format, Found, IconError, Location, Options, Origin, Variables};
use crate::config::{Json, JsonMap, Name, Problems, Source};
use crate::plugin::{Declared, Definition, Discovery, Manager, PluginType};

/// The plugin type of packs, which are all definition.
pub struct IconPack;

impl PluginType for IconPack {
    const ID: &str = "icon_pack";
    const NOUN: &str = "icon pack";
    const DECLARED_IN: Option<Declared> = Some(Declared::Extensions("icons"));
    type Details = PackDetails;
    type Context = ();
}

/// A pack's keys besides its label and description. As in Drupal, any others are allowed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PackDetails {
    pub extractor: Name,
    /// The extractor's settings.
    #[serde(default)]
    pub config: Json,
    /// A pack that is not enabled stays defined, and has no icons.
    pub enabled: Option<bool>,
    pub version: Option<String>,
    pub license: Option<License>,
    #[serde(default)]
    pub links: Vec<Link>,
    /// A JSON Schema for each setting of the template.
    #[serde(default)]
    pub settings: JsonMap,
    pub template: Option<String>,
    #[serde(flatten)]
    pub others: JsonMap,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct License {
    pub name: Option<String>,
    pub url: Option<String>,
    pub gpl_compatible: Option<bool>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a URL, or a map with \"title\" and \"url\"")]
pub enum Link {
    Url(String),
    Titled { title: Option<String>, url: String },
}

/// Every enabled pack of one configuration.
pub struct Packs {
    packs: IndexMap<Name, Arc<Pack>>,
    pub(super) files: Arc<dyn Files>,
    pub(super) sources: Sources,
    generation: u64,
    /// What stands before a path of this server in an address. It may be empty.
    pub origin: String,
}

pub struct Pack {
    pub definition: Definition<PackDetails>,
    pub(super) templates: Templates,
    /// Sorted by id.
    icons: Vec<Icon>,
}

/// Cheap to clone.
#[derive(Clone)]
pub struct Icon {
    pub id: SmolStr,
    pub group: Option<SmolStr>,
    pub source: Location,
    origin: Arc<dyn Origin>,
}

impl Packs {
    /// Finds every pack's icons, which blocks. Whatever is wrong with a pack is a warning.
    pub fn compile(discovery: &mut Discovery, files: Arc<dyn Files>, origin: &str, problems: &mut Problems) -> Self {
        static GENERATIONS: AtomicU64 = AtomicU64::new(0);
        let extractors = discovery.manager::<dyn Extractor>(&(), problems);
        let definitions = discovery.manager::<IconPack>(&(), problems);
        let enabled = definitions.definitions().filter(|definition| definition.details.enabled != Some(false));
        let mut sources = Sources::default();
        let packs = enabled.filter_map(|definition| {
            let pack = problems
                .leniently(|problems| Pack::compile(definition, &extractors, &*files, &mut sources, problems))?;
            Some((definition.id.clone(), Arc::new(pack)))
        });
        Self {
            packs: packs.collect(),
            sources,
            files,
            origin: origin.into(),
            generation: GENERATIONS.fetch_add(1, Ordering::Relaxed),
        }
    }

    /// Opens every icon's file, which compiling does not, and warns of those that are broken.
    pub fn check(&self, problems: &mut Problems) {
        for pack in self.iter() {
            let place = pack.definition.place.key("config").key("sources");
            for icon in &pack.icons {
                if let Err(error @ IconError::Broken { .. }) = self.artwork(icon) {
                    problems.warn(&place, error);
                }
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Pack>> {
        self.packs.values()
    }

    pub fn get(&self, pack: &str) -> Option<&Arc<Pack>> {
        self.packs.get(pack)
    }

    pub fn icon(&self, pack: &str, id: &str) -> Option<&Icon> {
        self.get(pack)?.icon(id)
    }

    /// May block.
    pub fn artwork(&self, icon: &Icon) -> Result<Artwork, IconError> {
        icon.origin.load(icon, &*self.files)
    }

    /// May block.
    pub(super) fn variables(&self, icon: &Icon) -> Result<Variables, IconError> {
        icon.origin.variables(icon, &*self.files)
    }

    /// Differs between any two compilations in one process, so a cache keyed by it holds nothing stale.
    pub fn generation(&self) -> u64 {
        self.generation
    }
}

impl Pack {
    fn compile(
        definition: &Definition<PackDetails>,
        extractors: &Manager<dyn Extractor>,
        files: &dyn Files,
        sources: &mut Sources,
        problems: &mut Problems,
    ) -> Option<Self> {
        let Definition { id, details, place, folder, .. } = definition;
        if id.is_empty() || !id.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_')) {
            problems.error(place, "a pack's id may hold only lower-case letters, digits and \"_\"");
            return None;
        }
        let at_fault = if extractors.definition(&details.extractor).is_some() { "config" } else { "extractor" };
        let config = Source::new(&details.config, place.key(at_fault));
        let extractor = extractors.create(&details.extractor, &config, problems)?;

        let mut finder = Finder { files, folder, place: config.place.key("sources"), problems, sources };
        let mut icons = BTreeMap::new();
        let mut hidden = Vec::new();
        for icon in extractor.discover(&mut finder) {
            let source = icon.source.clone();
            if let Some(earlier) = icons.insert(icon.id.clone(), icon).filter(|earlier| earlier.source != source) {
                hidden.push(format!("{source} hides the icon {:?} of {}", earlier.id, earlier.source));
            }
        }
        match &hidden[..] {
            [] => {}
            [only] => finder.warn(only),
            [first, more @ ..] => finder.warn(format!("{first}; {} more are hidden in the same way", more.len())),
        }
        Some(Self {
            definition: definition.clone(),
            templates: Templates::compile(definition, problems),
            icons: icons.into_values().collect(),
        })
    }

    /// Sorted by id.
    pub fn icons(&self) -> &[Icon] {
        &self.icons
    }

    /// The icons of one group or of all, from after an id that need not exist.
    pub fn list<'a>(&'a self, group: Option<&'a str>, after: Option<&str>) -> impl Iterator<Item = &'a Icon> {
        let start = self.icons.partition_point(|icon| Some(icon.id.as_str()) <= after);
        self.icons[start..].iter().filter(move |icon| group.is_none() || icon.group.as_deref() == group)
    }

    pub fn groups(&self) -> BTreeSet<&str> {
        self.icons.iter().filter_map(|icon| icon.group.as_deref()).collect()
    }

    pub fn icon(&self, id: &str) -> Option<&Icon> {
        self.icons.binary_search_by(|icon| icon.id.as_str().cmp(id)).ok().map(|index| &self.icons[index])
    }
}

impl Icon {
    pub fn new(found: Found, origin: Arc<dyn Origin>) -> Self {
        Self { id: found.id, group: found.group, source: found.location, origin }
    }

    /// The id in words: `arrow-left` reads "Arrow Left".
    pub fn label(&self) -> String {
        heck::AsTitleCase(&self.id).to_string()
    }

    /// The path at which the server gives this icon of `pack`, or its source if that is a URL.
    pub fn url(&self, pack: &str, format: Format, options: Options) -> String {
        const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
        let id = utf8_percent_encode(&self.id, RESERVED);
        match &self.source {
            Location::File(_) => format!("/icons/{pack}/{id}.{}{}", format.ending(), options.query_string()),
            Location::Url(url) => url.to_string(),
        }
    }

    /// The error for something wrong with this icon's source.
    pub fn broken(&self, fault: impl fmt::Display) -> IconError {
        IconError::Broken { file: self.source.as_str().into(), fault: fault.to_string() }
    }
}
