//! An IconifyJSON file, of which only the names and the offsets of the bodies are kept in memory.

mod drawing;
mod record;
mod skeleton;
mod text;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Number;
use smol_str::SmolStr;

pub use self::drawing::{Canvas, Drawing, Turn};
pub use self::record::Record;
use self::text::Text;
use super::{Artwork, Files, Found, Icon, IconError, Location, Origin, Svg, Variables};
use crate::config::{JsonMap, Name};

/// The most aliases between a name and its body.
const MAX_ALIAS_DEPTH: usize = 16;

pub struct IconSet {
    pack: Name,
    pub(super) path: SmolStr,
    text: Text,
    /// Sorted by name.
    entries: Vec<Entry>,
    /// The categories of the icons that have several, less the first.
    pub(super) further_groups: HashMap<SmolStr, Vec<SmolStr>>,
    /// The box of icons that give none.
    pub defaults: Record,
    /// The name, author, licence and so on.
    pub info: JsonMap,
    /// In seconds since 1970.
    pub last_modified: Option<u64>,
    pub variants: Variants,
    /// The name of the icon for each character code.
    pub chars: Option<IndexMap<SmolStr, SmolStr>>,
}

/// Titles for the starts and ends of names that mark a style.
#[derive(Default, Deserialize)]
pub struct Variants {
    pub prefixes: Option<JsonMap>,
    pub suffixes: Option<JsonMap>,
}

/// How an icon is offered. Any of them can be had by its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Listed,
    /// Another name for a listed icon.
    Alias,
    Hidden,
}

struct Entry {
    name: SmolStr,
    body: Option<[u32; 2]>,
    /// Most icons have nothing but a body.
    record: Option<Box<Record>>,
}

type Categories = IndexMap<SmolStr, Vec<SmolStr>>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a map with \"icons\"")]
struct File {
    icons: BTreeMap<SmolStr, Record>,
    #[serde(default)]
    aliases: BTreeMap<SmolStr, Record>,
    categories: Option<Categories>,
    info: Option<JsonMap>,
    last_modified: Option<u64>,
    chars: Option<IndexMap<SmolStr, SmolStr>>,
    prefixes: Option<JsonMap>,
    suffixes: Option<JsonMap>,
    left: Option<Number>,
    top: Option<Number>,
    width: Option<Number>,
    height: Option<Number>,
}

#[derive(Default, Deserialize)]
struct Metadata {
    categories: Option<Categories>,
    #[serde(flatten)]
    variants: Variants,
}

impl IconSet {
    /// Reads a set for a pack, and hands over its icons. What is wrong with one of them goes to `faults`. Blocks.
    pub(super) fn read(
        files: &dyn Files,
        pack: &Name,
        path: &SmolStr,
        faults: &mut Vec<String>,
        mut add: impl FnMut(Icon, Standing),
    ) -> Result<Arc<Self>, String> {
        let (text, file): (_, File) = Text::scan(files, path)?;
        let metadata: Metadata = beside(files, path, "metadata.json", faults).unwrap_or_default();
        let mut groups: HashMap<SmolStr, Vec<SmolStr>> = HashMap::new();
        for (category, names) in file.categories.or(metadata.categories).unwrap_or_default() {
            names.into_iter().for_each(|name| groups.entry(name).or_default().push(category.clone()));
        }
        let (mut records, mut icons) = (file.aliases, file.icons);
        records.append(&mut icons);
        let further = groups.iter().filter_map(|(name, groups)| Some((name, groups.split_first()?.1)));
        let set = Arc::new(Self {
            pack: pack.clone(),
            path: path.clone(),
            entries: records.into_iter().map(Entry::new).collect(),
            further_groups: further.filter(|(_, rest)| !rest.is_empty()).map(|(n, r)| (n.clone(), r.into())).collect(),
            defaults: Record::sized([file.left, file.top, file.width, file.height]),
            info: file.info.or_else(|| beside(files, path, "info.json", faults)).unwrap_or_default(),
            last_modified: file.last_modified.or(text.modified()),
            variants: Variants {
                prefixes: file.prefixes.or(metadata.variants.prefixes),
                suffixes: file.suffixes.or(metadata.variants.suffixes),
            },
            chars: file.chars.or_else(|| beside(files, path, "chars.json", faults)),
            text,
        });

        for entry in &set.entries {
            let lineage = || set.lineage(entry);
            if lineage().all(|entry| entry.body.is_none()) {
                faults.push(format!("{path}: {:?} has no body, and no parent that leads to one", entry.name));
                continue;
            }
            let standing = match &entry.record {
                _ if lineage().any(|entry| entry.record.as_ref().is_some_and(|r| r.hidden)) => Standing::Hidden,
                Some(record) if entry.body.is_none() && !record.transforms() => Standing::Alias,
                _ => Standing::Listed,
            };
            let group = lineage().find_map(|entry| groups.get(&entry.name)?.first().cloned());
            let found = Found { id: entry.name.clone(), group, location: Location::File(path.clone()) };
            add(Icon::new(found, set.clone()), standing);
        }
        Ok(set)
    }

    /// What the file says of a name. Only an alias has a parent.
    pub fn record(&self, name: &str) -> Option<Record> {
        Some(self.entry(name)?.record.as_deref().cloned().unwrap_or_default())
    }

    pub(super) fn is_alias(&self, name: &str) -> bool {
        self.entry(name).is_some_and(|entry| entry.body.is_none())
    }

    /// The listed icon for which a plain alias stands.
    pub fn original(&self, alias: &str) -> Option<&SmolStr> {
        let is_original = |entry: &&Entry| entry.body.is_some() || entry.record.iter().any(|r| r.transforms());
        self.lineage(self.entry(alias)?).find(is_original).map(|entry| &entry.name)
    }

    /// An icon's markup as the file has it, so not yet safe, and the turn that it is to be given. May block.
    pub(super) fn drawing(&self, icon: &Icon, files: &dyn Files) -> Result<(Drawing, Turn), IconError> {
        let lineage = || self.entry(&icon.id).into_iter().flat_map(|entry| self.lineage(entry));
        let place = lineage().find_map(|entry| entry.body).ok_or(IconError::Unknown)?;
        let body = self.text.string(files, &self.path, place).map_err(|fault| broken(icon, fault))?;
        let records = lineage().filter_map(|entry| entry.record.as_deref());
        let record = records.chain([&self.defaults]).fold(Record::default(), Record::over);
        Ok((Drawing { body, frame: record.frame() }, record.turn()))
    }

    fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.get(self.entries.binary_search_by(|entry| entry.name.as_str().cmp(name)).ok()?)
    }

    /// An entry, its parent, and so on.
    fn lineage<'a>(&'a self, entry: &'a Entry) -> impl Iterator<Item = &'a Entry> {
        let parent = move |entry: &&'a Entry| self.entry(entry.record.as_ref()?.parent.as_ref()?);
        std::iter::successors(Some(entry), parent).take(1 + MAX_ALIAS_DEPTH)
    }
}

impl Entry {
    fn new((name, mut record): (SmolStr, Record)) -> Self {
        let body = record.body.take();
        record.parent.take_if(|_| body.is_some());
        Self { name, body, record: (record != Record::default()).then(|| Box::new(record)) }
    }
}

impl Origin for IconSet {
    fn load(&self, icon: &Icon, files: &dyn Files) -> Result<Artwork, IconError> {
        let (drawing, turn) = self.drawing(icon, files)?;
        let Drawing { body, frame } = drawing.turned(turn);
        let svg = format!(r#"<svg viewBox="{frame}" width="{}" height="{}">{body}</svg>"#, frame.width, frame.height);
        Svg::read(svg.as_bytes()).map(Artwork::Vector).map_err(|fault| broken(icon, fault))
    }

    /// Drupal's templates for these packs add the parameters of Iconify's API to `source`.
    fn variables(&self, icon: &Icon, _: &dyn Files) -> Result<Variables, IconError> {
        let source = format!("/iconify/{}/{}.svg", self.pack, icon.encoded_id());
        Ok(Variables { source: Some(source), ..Variables::default() })
    }
}

pub(super) fn broken(icon: &Icon, fault: String) -> IconError {
    icon.broken(format!("the icon {:?}: {fault}", icon.id))
}

/// A package of `@iconify-json` keeps all but the icons in files beside its `icons.json`.
fn beside<T: for<'a> Deserialize<'a>>(files: &dyn Files, set: &str, name: &str, faults: &mut Vec<String>) -> Option<T> {
    let path = format!("{}/{name}", set.strip_suffix("/icons.json")?);
    text::optional(files, &path).map_err(|fault| faults.push(format!("{path}: {fault}"))).ok()?
}
