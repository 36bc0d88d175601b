//! Extensions: folders whose files are named `NAME.KIND.yml`, as in Drupal.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{Configuration, FOLDERS, Place, Problems, Source, split};

const KINDS: &[&str] =
    &["info", "plugins", "alter", "icons", "permissions", "links.menu", "links.task", "links.action"];

/// The files that share one name in one folder.
#[derive(Clone, Debug)]
pub struct Extension<'a> {
    pub name: &'a str,
    /// Below the site folder; empty for the site folder itself.
    pub folder: &'a str,
    files: BTreeMap<&'a str, Source<'a>>,
}

impl<'a> Extension<'a> {
    /// The extension's `NAME.{kind}.yml`.
    pub fn file(&self, kind: &str) -> Option<&Source<'a>> {
        self.files.get(kind)
    }
}

/// What we read of `NAME.info.yml`. Drupal's other keys may stand beside these.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Info {
    r#type: Option<String>,
    dependencies: Vec<String>,
    #[serde(rename = "base theme")]
    base_theme: super::Json,
}

impl Configuration {
    /// The extensions in the order in which they load, so that a later one overrides an earlier one: modules before
    /// themes, then by name, and each after those it depends on.
    pub fn extensions(&self, problems: &mut Problems) -> Vec<Extension<'_>> {
        let mut found = BTreeMap::new();
        for (file, document) in self.documents() {
            if let Some((folder, name, kind)) = parse(file) {
                let extension =
                    found.entry((name, folder)).or_insert(Extension { name, folder, files: BTreeMap::new() });
                extension.files.insert(kind, Source::new(document, Place::file(file)));
            }
        }
        let mut waiting: Vec<(Extension, Info)> = found
            .into_values()
            .map(|extension| {
                let info = problems.leniently(|problems| extension.file("info")?.decode(problems));
                (extension, info.unwrap_or_default())
            })
            .collect();
        waiting.sort_by_key(|(_, info)| info.r#type.as_deref() == Some("theme"));

        let mut ordered = Vec::new();
        while !waiting.is_empty() {
            let is_waiting = |name: &str| waiting.iter().any(|(extension, _)| extension.name == name);
            let ready = waiting.iter().position(|(_, info)| !info.needs().any(is_waiting));
            let (extension, _) = waiting.remove(ready.unwrap_or(0));
            if let (None, Some(info)) = (ready, extension.file("info")) {
                problems.warn(&info.place.key("dependencies"), "these dependencies form a circle");
            }
            ordered.push(extension);
        }
        ordered
    }
}

impl Info {
    /// Drupal writes a dependency as `project:name (>=1.0)`.
    fn needs(&self) -> impl Iterator<Item = &str> {
        let names = self.dependencies.iter().filter_map(|entry| entry.split([' ', '(']).next()?.rsplit(':').next());
        names.chain(self.base_theme.as_str())
    }
}

/// The folder, name and kind of an extension's file.
pub(super) fn parse(file: &str) -> Option<(&str, &str, &str)> {
    let (folder, stem) = split(file)?;
    let (name, kind) = stem.split_once('.')?;
    // `types/node.info.yml` is a bundle called "info".
    (!name.is_empty() && KINDS.contains(&kind) && !FOLDERS.contains(&folder)).then_some((folder, name, kind))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn modules_load_before_themes_and_after_their_dependencies() {
        let configuration = Configuration::from_iter([
            ("themes/admin/admin.info.yml", json!({ "type": "theme" })),
            ("modules/blog/blog.info.yml", json!({ "dependencies": ["drupal:zone (>=1.0)", "absent"] })),
            ("modules/zone/zone.icons.yml", json!({})),
        ]);
        let mut problems = Problems::default();
        let names: Vec<_> = configuration.extensions(&mut problems).iter().map(|extension| extension.name).collect();
        assert_eq!(names, ["zone", "blog", "admin"]);
        assert!(problems.is_empty());
    }
}
