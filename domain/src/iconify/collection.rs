//! A pack as Iconify's clients see it: its vector icons, by their names.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use serde_json::json;
use smol_str::SmolStr;

use super::names::Names;
use super::{Parameters, Refusal};
use crate::config::{Json, JsonMap};
use crate::icon::{Drawing, Icon, IconError, IconSet, Location, Pack, Packs};

/// How many icons with one file ending are opened in looking for a vector among them.
const PROBES: usize = 16;

/// Its methods may block.
pub(super) struct Collection {
    pub prefix: SmolStr,
    pub pack: Arc<Pack>,
    pub packs: Arc<Packs>,
    names: OnceLock<Names>,
    vector_endings: OnceLock<BTreeSet<SmolStr>>,
}

impl Collection {
    pub fn new(prefix: &str, pack: &Arc<Pack>, packs: &Arc<Packs>) -> Self {
        let (names, vector_endings) = Default::default();
        Self { prefix: prefix.into(), pack: pack.clone(), packs: packs.clone(), names, vector_endings }
    }

    pub fn names(&self) -> &Names {
        self.names.get_or_init(|| Names::new(self.pack.contents().all().map(|icon| icon.id.as_str())))
    }

    pub fn icon(&self, name: &str) -> Option<&Icon> {
        self.pack.icon(self.names().id(name))
    }

    pub fn drawing(&self, name: &str) -> Result<Drawing, IconError> {
        let (drawing, turn) = self.packs.drawing(&self.pack, self.icon(name).ok_or(IconError::Unknown)?)?;
        Ok(drawing.turned(turn))
    }

    /// The set that the pack consists of, if it is one set.
    pub fn set(&self) -> Option<&IconSet> {
        if let [set] = &self.pack.contents().sets[..] { Some(set) } else { None }
    }

    pub fn last_modified(&self) -> Option<u64> {
        self.pack.contents().sets.iter().filter_map(|set| set.last_modified).max()
    }

    /// Judged by the ending of the icon's file, so that a list need not open them all.
    pub fn is_vector(&self, icon: &Icon) -> bool {
        self.pack.has_sets() || ending(icon).is_some_and(|ending| self.vector_endings().contains(ending))
    }

    pub fn listed(&self) -> impl Iterator<Item = &Icon> {
        self.pack.icons().iter().filter(|icon| self.is_vector(icon))
    }

    /// What `/collections` says of it.
    pub fn info(&self) -> JsonMap {
        let definition = &self.pack.definition;
        let mut info = self.set().map(|set| set.info.clone()).unwrap_or_default();
        let license = definition.details.license.as_ref();
        let title = license.and_then(|license| license.name.as_deref()).unwrap_or_default();
        let samples: Vec<_> = self.listed().take(3).map(|icon| self.names().name(&icon.id)).collect();
        let own = [
            ("name", json!(self.pack.label())),
            ("version", json!(definition.details.version)),
            ("author", json!({ "name": definition.provider })),
            ("license", present(json!({ "title": title, "url": license.and_then(|license| license.url.as_ref()) }))),
            ("samples", json!(samples)),
        ];
        for (key, value) in own.into_iter().filter(|(_, value)| !value.is_null()) {
            info.entry(key).or_insert(value);
        }
        info.insert("total".into(), self.listed().count().into());
        info
    }

    /// The answer of `/collection`.
    pub fn describe(&self, parameters: &Parameters) -> Result<Json, Refusal> {
        let (contents, names) = (self.pack.contents(), self.names());
        let (mut uncategorized, mut categories) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for icon in self.listed() {
            let name = names.name(&icon.id);
            contents.groups_of(icon).for_each(|group| categories.entry(group).or_default().push(name));
            uncategorized.extend(icon.group.is_none().then_some(name));
        }
        let aliases = contents.aliases.iter().filter_map(|alias| {
            Some((names.name(&alias.id), names.name(contents.set_of(alias)?.original(&alias.id)?)))
        });
        let (info, set) = (self.info(), self.set());
        if info["total"] == 0 {
            return Err(Refusal::NotFound);
        }
        Ok(present(json!({
            "prefix": self.prefix,
            "total": info["total"],
            "title": info["name"],
            "info": parameters.flag("info").then_some(&info),
            "uncategorized": uncategorized,
            "categories": categories,
            "hidden": contents.hidden.iter().map(|icon| names.name(&icon.id)).collect::<Vec<_>>(),
            "aliases": aliases.collect::<BTreeMap<_, _>>(),
            "chars": set.filter(|_| parameters.flag("chars")).map(|set| &set.chars),
            "prefixes": set.map(|set| &set.variants.prefixes),
            "suffixes": set.map(|set| &set.variants.suffixes),
        })))
    }

    fn vector_endings(&self) -> &BTreeSet<SmolStr> {
        self.vector_endings.get_or_init(|| {
            let icons = self.pack.icons();
            let is_vector = |wanted: &&str| {
                let mut probes = icons.iter().filter(|icon| ending(icon) == Some(wanted)).take(PROBES);
                probes.any(|icon| self.packs.drawing(&self.pack, icon).is_ok())
            };
            let endings: BTreeSet<_> = icons.iter().filter_map(ending).collect();
            endings.into_iter().filter(is_vector).map(SmolStr::from).collect()
        })
    }
}

fn ending(icon: &Icon) -> Option<&str> {
    if let Location::File(path) = &icon.source { path.rsplit('.').next() } else { None }
}

/// A map less its keys that hold nothing.
fn present(mut map: Json) -> Json {
    if let Some(map) = map.as_object_mut() {
        map.retain(|_, value| !value.is_null() && *value != json!([]) && *value != json!({}));
    }
    map
}
