//! The icons of IconifyJSON files, which are found where npm puts them or where the pack says.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;
use smol_str::{SmolStr, format_smolstr};

use crate::config::did_you_mean;
use crate::icon::files::{FileError, Kind};
use crate::icon::{Extractor, Finder, Found, Icon, Sets};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Extractor> = Plugin::new::<Iconify>("iconify", "Iconify");

/// Takes icons from local IconifyJSON files.
#[derive(Deserialize, JsonSchema)]
struct Iconify {
    /// Prefixes such as `mdi`, of sets installed as `@iconify-json/mdi` or with `@iconify/json`. `*` is all of them.
    #[serde(default)]
    collections: Vec<String>,
    /// File patterns such as `sets/*.json`.
    #[serde(default)]
    sources: Vec<String>,
    /// Makes a pack of each set, in place of this one.
    #[serde(default)]
    split: bool,
}

impl Extractor for Iconify {
    fn discover(&self, _: &mut Finder) -> Vec<Icon> {
        Vec::new()
    }

    fn sets(&self, finder: &mut Finder) -> Sets {
        let mut files = Vec::new();
        if !self.collections.is_empty() {
            files = self.collections(finder);
        }
        if !self.sources.is_empty() {
            files.extend(finder.local_files(&self.sources, &["json"]).into_iter().map(named));
        } else if self.collections.is_empty() {
            finder
                .warn("list at least one source, such as \"sets/*.json\", or one of \"collections\", such as \"mdi\"");
        }
        Sets { files, split: self.split }
    }
}

impl Iconify {
    fn collections(&self, finder: &mut Finder) -> Vec<(SmolStr, SmolStr)> {
        let (installed, obstacle) = installed(finder);
        let mut config = finder.place.clone();
        config.keys.pop();
        let place = config.key("collections");
        let mut files = Vec::new();
        for (index, wanted) in self.collections.iter().enumerate() {
            let before = files.len();
            let matching = installed.iter().filter(|(name, _)| wanted == "*" || *name == wanted);
            files.extend(matching.map(|(name, path)| (name.clone(), path.clone())));
            if files.len() == before {
                let advice = obstacle.clone().unwrap_or_else(|| {
                    let package =
                        if wanted == "*" { "@iconify/json".into() } else { format!("@iconify-json/{wanted}") };
                    format!(
                        "run \"npm install {package}\" in the site folder{}",
                        did_you_mean(wanted, installed.keys())
                    )
                });
                finder.problems.warn(&place.index(index), format!("{wanted:?} is not installed: {advice}"));
            }
        }
        files
    }
}

/// The path of each installed set, and why a folder of the site could not be looked into, if one could not.
///
/// As in Node, the `node_modules` nearest to the extension wins.
fn installed(finder: &Finder) -> (BTreeMap<SmolStr, SmolStr>, Option<String>) {
    const ABOVE: &str = "/..";
    let mut folders = vec![ABOVE.to_owned(), String::new()];
    for part in finder.folder.split('/').filter(|part| !part.is_empty()) {
        folders.push(format!("{}/{part}", folders[folders.len() - 1]));
    }
    let (mut sets, mut obstacle) = (BTreeMap::new(), None);
    for folder in folders {
        for (package, kind) in [("@iconify/json/json", Kind::File), ("@iconify-json", Kind::Folder)] {
            let path = format!("{folder}/node_modules/{package}");
            let entries = finder.files.list(&path).unwrap_or_else(|error| {
                if error != FileError::Missing && folder != ABOVE {
                    obstacle = Some(format!("the folder {path}: {error}"));
                }
                Vec::new()
            });
            for entry in entries.into_iter().filter(|entry| !entry.name.starts_with('.')) {
                let file = format_smolstr!("{path}/{}", entry.name);
                match entry.kind {
                    Kind::Outside => obstacle = Some(format!("{file}: {}", FileError::Outside)),
                    other if other != kind => {}
                    Kind::File => sets.extend(entry.name.strip_suffix(".json").map(|name| (name.into(), file))),
                    Kind::Folder => sets.extend([(entry.name.into(), format_smolstr!("{file}/icons.json"))]),
                }
            }
        }
    }
    (sets, obstacle)
}

/// A file `icons.json` is named for its folder.
fn named(Found { id, location, .. }: Found) -> (SmolStr, SmolStr) {
    let folder = location.as_str().strip_suffix("/icons.json").and_then(|folder| folder.rsplit('/').next());
    (folder.filter(|name| !name.is_empty()).map_or(id, SmolStr::from), location.as_str().into())
}
