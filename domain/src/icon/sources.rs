//! The files that packs found, as the server gives them at their own paths.

use std::collections::HashMap;

use percent_encoding::percent_decode_str;
use smol_str::SmolStr;

use super::{Format, IconError, Options, Packs, Svg};

const SVG: &str = "image/svg+xml";
/// Endings, with their media types. Files of other kinds, such as a font's list of names, are not served.
const KINDS: &[(&str, &str)] =
    &[(".svg", SVG), (".png", "image/png"), (".gif", "image/gif"), (".ttf", "font/ttf"), (".woff", "font/woff")];

/// Each file's `source`, by the path that a browser makes of it. A request is only ever looked up here.
#[derive(Default)]
pub(super) struct Sources(HashMap<SmolStr, SmolStr>);

/// A file that a pack found.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SourceFile {
    path: SmolStr,
    pub media_type: &'static str,
}

impl Sources {
    pub fn add(&mut self, source: &str) {
        let mut parts = Vec::new();
        for part in source.split('/') {
            match part {
                "" | "." => {}
                ".." => drop(parts.pop()),
                _ => parts.push(part),
            }
        }
        self.0.insert(parts.into_iter().flat_map(|part| ["/", part]).collect(), source.into());
    }

    fn find(&self, requested: &str) -> Option<SourceFile> {
        // A template prints `source` unencoded, so a `%` in a file's name arrives as it is.
        let decoded = percent_decode_str(requested).decode_utf8_lossy();
        let (_, media_type) = KINDS.iter().find(|(ending, _)| decoded.ends_with(ending))?;
        let path = self.0.get(&*decoded).or_else(|| self.0.get(requested))?;
        Some(SourceFile { path: path.clone(), media_type })
    }
}

impl Packs {
    /// The file at a request's path, which is percent-encoded. The address of an icon's image is never a source's.
    pub fn source_at(&self, requested: &str) -> Option<SourceFile> {
        let icon = || {
            let (pack, name) = requested.strip_prefix("/icons/")?.split_once('/')?;
            let (id, _) = name.rsplit_once('.').filter(|(_, ending)| Format::from_ending(ending).is_some())?;
            self.icon(pack, &percent_decode_str(id).decode_utf8_lossy())
        };
        self.sources.find(requested).filter(|_| icon().is_none())
    }

    /// An SVG is cleaned, and keeps its ids. Blocks.
    pub(super) fn read_source(&self, file: &SourceFile) -> Result<Vec<u8>, IconError> {
        let bytes = self.files.read(&file.path).map_err(|error| file.broken(error))?;
        Ok(match file.media_type {
            SVG => Svg::read(&bytes).map_err(|fault| file.broken(fault))?.finish(Options::default()).into_bytes(),
            _ => bytes,
        })
    }
}

impl SourceFile {
    fn broken(&self, fault: impl ToString) -> IconError {
        IconError::Broken { file: self.path.clone(), fault: fault.to_string() }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::icon::tests::seeded())]

        #[test]
        fn a_source_is_found_where_a_browser_asks_for_it(source in r"(/(\.|\.\.|[aé +]{1,3})){0,4}/[aé +]{1,3}\.svg") {
            let mut sources = Sources::default();
            sources.add(&source);
            let url = url::Url::parse("https://site.test").unwrap().join(&source).unwrap();
            prop_assert_eq!(sources.find(url.path()).map(|file| file.path), Some(source.into()));
        }
    }
}
