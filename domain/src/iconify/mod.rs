//! Iconify's HTTP API over a site's packs. An answer follows from the address alone, so it can be kept by it.

mod browse;
mod collection;
mod css;
mod data;
mod names;
mod parameters;
mod svg;

use std::sync::Arc;

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;
use serde::Serialize;
use serde_json::ser::{PrettyFormatter, Serializer};
use smol_str::SmolStr;

use self::collection::Collection;
use self::names::Names;
use self::parameters::Parameters;
use crate::config::{Json, Problems};
use crate::icon::{IconError, Image, Packs};

const JSON: &str = "application/json; charset=utf-8";

pub struct Iconify {
    packs: Arc<Packs>,
    prefixes: Names,
    collections: IndexMap<SmolStr, Collection>,
}

/// Cheap to clone.
#[derive(Clone)]
pub struct Answer {
    pub media_type: &'static str,
    pub content: Image,
    /// The name to save it under, if it is a download. It needs no escaping.
    pub file_name: Option<SmolStr>,
}

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("Not found")]
    NotFound,
    /// An unknown prefix, or no `icons`. For JSON, clients expect the answer `404`.
    #[error("Not found")]
    NoData,
    #[error("{0}")]
    Bad(String),
    #[error("{0}")]
    Broken(IconError),
}

/// Counts the markup in one answer.
#[derive(Default)]
struct Budget(usize);

impl Iconify {
    /// Reads nothing.
    pub fn new(packs: Arc<Packs>) -> Self {
        let ids: Vec<_> = packs.iter().map(|pack| pack.definition.id.as_str()).collect();
        let prefixes = Names::new(ids.into_iter());
        let collections = packs.iter().map(|pack| Collection::new(prefixes.name(&pack.definition.id), pack, &packs));
        let collections = collections.map(|collection| (collection.prefix.clone(), collection)).collect();
        Self { packs, prefixes, collections }
    }

    pub fn generation(&self) -> u64 {
        self.packs.generation()
    }

    /// Warns of each pack and icon that cannot have its plain name. Blocks.
    pub fn check(&self, problems: &mut Problems) {
        for collection in self.collections.values().filter(|collection| collection.listed().next().is_some()) {
            let definition = &collection.pack.definition;
            let of_pack = self.prefixes.collisions.iter().filter(|(id, _)| id == definition.id.as_str());
            of_pack.chain(&collection.names().collisions).for_each(|(_, text)| problems.warn(&definition.place, text));
        }
    }

    /// The name by which Iconify's clients know an icon, as `prefix:name`, if it is a vector. May block.
    pub fn name(&self, pack: &str, id: &str) -> Option<String> {
        let collection = self.collection(pack)?;
        let icon = collection.pack.icon(id).filter(|icon| collection.is_vector(icon))?;
        Some(format!("{}:{}", collection.prefix, collection.names().name(&icon.id)))
    }

    /// Answers an address below the API's root, such as `mdi.json?icons=home`. May block.
    pub fn answer(&self, address: &str) -> Result<Answer, Refusal> {
        let (path, query) = address.split_once('?').unwrap_or((address, ""));
        let (path, parameters) = (percent_decode_str(path).decode_utf8_lossy(), &Parameters::new(query));
        let json = |value| Ok(Answer::new(JSON, write(&value, parameters)));
        let (stem, ending) = path.rsplit_once('.').unwrap_or((&path, ""));
        let prefix = stem.strip_suffix("/icons").unwrap_or(stem);
        let collection = || self.collection(prefix).ok_or(Refusal::NoData);
        let data = || match collection().and_then(|collection| data::answer(collection, prefix, parameters)) {
            Err(Refusal::NoData) => Ok(Json::from(404)),
            data => data,
        };
        let file = |media_type, text, name: &str| {
            let file_name = parameters.flag("download").then(|| format!("{name}.{ending}").into());
            Ok(Answer { file_name, ..Answer::new(media_type, text) })
        };
        match (stem, ending) {
            ("collections", "") => json(self.collections(parameters)),
            ("collection", "") => {
                let collection = parameters.text("prefix").and_then(|prefix| self.collection(prefix));
                json(collection.ok_or(Refusal::NotFound)?.describe(parameters)?)
            }
            ("search", "") => json(self.search(parameters)?),
            ("keywords", "") => json(self.keywords(parameters)?),
            ("last-modified", "") => json(self.last_modified(parameters)),
            (_, "json") => json(data()?),
            (_, "js") => {
                let callback = parameters.plain("callback", "_.$")?.unwrap_or("SimpleSVG._loaderCallback");
                let script = format!("{callback}({});", write(&data()?, parameters));
                Ok(Answer::new("application/javascript; charset=utf-8", script))
            }
            (_, "css") => {
                let collection = collection()?;
                file("text/css; charset=utf-8", css::answer(collection, parameters)?, &collection.prefix)
            }
            (_, "svg") => {
                let (collection, name) = self.locate(stem).ok_or(Refusal::NotFound)?;
                let svg = svg::answer(collection.drawing(name)?, parameters)?;
                file("image/svg+xml; charset=utf-8", svg, collection.names().name(name))
            }
            _ => Err(Refusal::NotFound),
        }
    }

    /// By its prefix, or by its pack's id.
    fn collection(&self, prefix: &str) -> Option<&Collection> {
        self.collections.get(self.prefixes.name(prefix))
    }

    /// Splits `prefix/name`, `prefix:name` or `prefix-name`.
    fn locate<'a>(&self, text: &'a str) -> Option<(&Collection, &'a str)> {
        text.match_indices(['/', ':', '-']).find_map(|(at, _)| {
            let (collection, name) = (self.collection(&text[..at])?, &text[at + 1..]);
            collection.icon(name).map(|_| (collection, name))
        })
    }
}

impl Answer {
    fn new(media_type: &'static str, text: String) -> Self {
        Self { media_type, content: Image::new(text.into_bytes()), file_name: None }
    }
}

impl From<IconError> for Refusal {
    fn from(error: IconError) -> Self {
        if matches!(error, IconError::Broken { .. }) { Self::Broken(error) } else { Self::NotFound }
    }
}

impl Budget {
    const MAX_BYTES: usize = 16 << 20;

    fn spend(&mut self, body: &str) {
        self.0 += body.len();
    }

    fn check(&self) -> Result<(), Refusal> {
        if self.0 <= Self::MAX_BYTES {
            return Ok(());
        }
        Err(Refusal::Bad(format!("icons: together they are over {} MiB; ask for fewer", Self::MAX_BYTES >> 20)))
    }
}

fn write(value: &Json, parameters: &Parameters) -> String {
    if !parameters.flag("pretty") {
        return value.to_string();
    }
    let mut bytes = Vec::new();
    value.serialize(&mut Serializer::with_formatter(&mut bytes, PrettyFormatter::with_indent(b"    "))).ok();
    String::from_utf8_lossy(&bytes).into_owned()
}
