//! Turns a pack's `sources` into files and URLs, by Drupal's rules.

use std::fmt;

use globset::{GlobBuilder, GlobMatcher};
use percent_encoding::percent_decode_str;
use smol_str::SmolStr;
use url::Url;

use super::files::{Entry, FileError, Files, Kind};
use crate::config::{Place, Problems};

/// The endings of images, in the order in which a later one hides an earlier one.
const ENDINGS: &[&str] = &["gif", "png", "svg"];
const SCHEMES: &[&str] =
    &["http", "https", "ftp", "news", "nntp", "tel", "telnet", "mailto", "irc", "ssh", "sftp", "webcal", "rtsp"];
/// The most folders that one source may match.
const MAX_FOLDERS: usize = 10_000;
const ICON_ID: &str = "{icon_id}";
const GROUP: &str = "{group}";

/// What an extractor has to find one pack's icons with.
pub struct Finder<'a> {
    pub files: &'a dyn Files,
    /// The folder of the pack's extension.
    pub(super) folder: &'a str,
    /// Where the pack's `config.sources` stands.
    pub(super) place: Place,
    pub(super) problems: &'a mut Problems,
}

/// One file or URL that a source names.
pub struct Found {
    pub id: SmolStr,
    pub group: Option<SmolStr>,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Location {
    /// A path from the site folder, with a leading `/`, neither normalised nor encoded.
    File(SmolStr),
    /// Never fetched.
    Url(SmolStr),
}

#[derive(Default)]
struct Folder {
    path: String,
    group: Option<SmolStr>,
}

impl Finder<'_> {
    /// The images that the sources name, in override order. A source that gives none gets a warning.
    pub fn images(&mut self, sources: &[String]) -> Vec<Found> {
        if sources.is_empty() {
            self.warn("list at least one source, such as \"icons/*.svg\"");
        }
        let mut found = Vec::new();
        for (index, source) in sources.iter().enumerate() {
            let images = match Url::parse(source) {
                Ok(url) => remote(source, &url).map(|image| vec![image]),
                Err(_) => self.local(source),
            };
            match images {
                Ok(images) => found.extend(images),
                Err(fault) => self.problems.warn(&self.place.index(index), format!("{source:?}: {fault}")),
            }
        }
        found
    }

    /// Like [`Self::images`], for an extractor that must open what it finds.
    pub fn local_images(&mut self, sources: &[String]) -> Vec<Found> {
        let (local, remote): (Vec<_>, Vec<_>) =
            self.images(sources).into_iter().partition(|found| matches!(found.location, Location::File(_)));
        for found in remote {
            self.warn(format!("{}: only the extractor \"path\" takes URLs", found.location));
        }
        local
    }

    pub fn warn(&mut self, message: impl fmt::Display) {
        self.problems.warn(&self.place, message);
    }

    fn local(&mut self, source: &str) -> Result<Vec<Found>, String> {
        let source_less_slash = source.trim_end_matches('/');
        let (folders, name) = source_less_slash.rsplit_once('/').unwrap_or(("", source_less_slash));
        let (stem, endings) = match name.rsplit_once('.') {
            None => (name, ENDINGS.to_vec()),
            Some((stem, "*")) => (stem, ENDINGS.to_vec()),
            Some((stem, ending)) if ENDINGS.contains(&ending) => (stem, vec![ending]),
            Some(_) => return Err("a source must end in .svg, .png, .gif or .*, in lower case".into()),
        };
        if folders.contains(ICON_ID) {
            return Err(format!("{ICON_ID} can stand only in the file's name; for a folder, use {GROUP} or *"));
        }
        let stems = glob(stem)?;
        let base = if source.starts_with('/') { "" } else { self.folder };

        let mut found = Vec::new();
        for folder in self.folders(base, folders)? {
            for entry in self.list(&folder.path)? {
                if let Some((file_stem, ending)) = entry.name.rsplit_once('.')
                    && let Some(rank) = endings.iter().position(|wanted| *wanted == ending)
                    && (file_stem == stem || stems.is_match(file_stem))
                    && self.accepts(&folder, &entry, Kind::File)
                {
                    let location = Location::File(format!("{}/{}", folder.path, entry.name).into());
                    let id = icon_id(stem, file_stem).into();
                    found.push((rank, Found { id, group: folder.group.clone(), location }));
                }
            }
        }
        if found.is_empty() {
            return Err("no file matches".into());
        }
        found.sort_by_key(|(rank, _)| *rank);
        Ok(found.into_iter().map(|(_, found)| found).collect())
    }

    /// The folders that match a pattern, sorted. A wildcard stays within one level.
    fn folders(&mut self, base: &str, pattern: &str) -> Result<Vec<Folder>, String> {
        let path = if base.is_empty() { String::new() } else { format!("/{base}") };
        let mut folders = vec![Folder { path, group: None }];
        for part in pattern.split('/').filter(|part| !part.is_empty()) {
            if !part.contains(['*', '?', '[', '{']) {
                folders.iter_mut().for_each(|folder| folder.path.extend(["/", part]));
                continue;
            }
            let names = glob(part)?;
            for parent in std::mem::take(&mut folders) {
                let entries = self.list(&parent.path)?;
                let is_literal = entries.iter().any(|entry| entry.name == part);
                for entry in entries {
                    let matches = if is_literal { entry.name == part } else { names.is_match(&entry.name) };
                    if matches && self.accepts(&parent, &entry, Kind::Folder) {
                        let group =
                            parent.group.clone().or_else(|| (part == GROUP).then(|| entry.name.as_str().into()));
                        folders.push(Folder { path: format!("{}/{}", parent.path, entry.name), group });
                    }
                }
                if folders.len() > MAX_FOLDERS {
                    return Err(format!("more than {MAX_FOLDERS} folders match"));
                }
            }
        }
        Ok(folders)
    }

    /// A folder's entries, sorted and without dot files. A missing folder has none.
    fn list(&self, folder: &str) -> Result<Vec<Entry>, String> {
        let mut entries = match self.files.list(folder) {
            Ok(entries) => entries,
            Err(FileError::Missing) => Vec::new(),
            Err(error) => return Err(format!("the folder {folder}: {error}")),
        };
        entries.retain(|entry| !entry.name.starts_with('.'));
        entries.sort();
        Ok(entries)
    }

    fn accepts(&mut self, folder: &Folder, entry: &Entry, wanted: Kind) -> bool {
        if entry.kind == Kind::Outside {
            self.warn(format!("{}/{}: {}", folder.path, entry.name, FileError::Outside));
        }
        entry.kind == wanted
    }
}

fn remote(source: &str, url: &Url) -> Result<Found, String> {
    if !SCHEMES.contains(&url.scheme()) {
        return Err(format!("the scheme {:?} is not allowed; use https", url.scheme()));
    }
    let name = url.path().rsplit('/').find(|part| !part.is_empty()).ok_or("the URL names no file")?.replace('+', " ");
    let name = percent_decode_str(&name).decode_utf8_lossy();
    let id = name.rsplit_once('.').map_or(&*name, |(stem, _)| stem);
    Ok(Found { id: id.into(), group: None, location: Location::Url(source.into()) })
}

fn glob(pattern: &str) -> Result<GlobMatcher, String> {
    const MAX_LENGTH: usize = 255;
    if pattern.len() > MAX_LENGTH {
        return Err(format!("a part of the path is longer than {MAX_LENGTH} bytes"));
    }
    let pattern = pattern.replace(ICON_ID, "*").replace(GROUP, "*");
    let glob = GlobBuilder::new(&pattern).empty_alternates(true).build().map_err(|error| error.kind().to_string())?;
    Ok(glob.compile_matcher())
}

/// What `{icon_id}` captures of a file's stem, as much as it can; failing that, the whole stem.
fn icon_id<'a>(pattern: &str, stem: &'a str) -> &'a str {
    let captured = || {
        let pattern = pattern.replace('*', "");
        let (before, after) = pattern.split_once(ICON_ID)?;
        let (_, rest) = stem.split_once(before)?;
        rest.rsplit_once(after).map(|(id, _)| id).filter(|id| !id.is_empty())
    };
    captured().unwrap_or(stem)
}

impl Location {
    /// What Drupal calls the icon's `source`.
    pub fn as_str(&self) -> &str {
        let (Self::File(text) | Self::Url(text)) = self;
        text
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
