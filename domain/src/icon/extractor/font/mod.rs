//! An icon for each name in an icon font, or in a list of its glyphs.

mod list;
mod outline;
#[cfg(test)]
mod tests;
mod typeface;
mod woff;

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::IndexSet;
use schemars::JsonSchema;
use serde::Deserialize;
use smol_str::SmolStr;
use ttf_parser::GlyphId;

use self::list::Entry;
use self::typeface::Typeface;
use crate::icon::{Artwork, Content, Extractor, Files, Finder, Found, Icon, IconError, Location, Origin, Variables};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Extractor> = Plugin::new::<Font>("font", "Web font");

const FONTS: &[&str] = &["woff", "ttf"];
const ENDINGS: &[&str] = &["codepoints", "json", "yml", "yaml", "woff", "ttf"];
/// The glyphs that fonts have for their own sake.
const NOT_ICONS: &[&str] = &[".notdef", ".null", "nonmarkingreturn"];

/// Makes an icon of each name in a `.codepoints`, JSON, YAML, TTF or WOFF file.
#[derive(Deserialize, JsonSchema)]
struct Font {
    /// File patterns such as `fonts/icons.codepoints` or `fonts/*.ttf`.
    sources: Vec<String>,
    /// How many names to skip, counted through all sources.
    #[serde(default)]
    offset: usize,
}

/// What a pack's sources hold.
#[derive(Default)]
struct Contents {
    /// In the order of the sources.
    names: IndexSet<SmolStr>,
    /// Those that gave names, or that stand beside a list.
    fonts: Vec<(Location, Arc<Typeface>)>,
    glyphs: Vec<Icon>,
    lists: Vec<(Found, Vec<Entry>)>,
}

struct Glyph {
    outline: Option<(Arc<Typeface>, GlyphId)>,
    content: Option<SmolStr>,
}

impl Extractor for Font {
    fn discover(&self, finder: &mut Finder) -> Vec<Icon> {
        let mut contents = Contents::default();
        let files = finder.local_files(&self.sources, ENDINGS);
        for file in &files {
            if let Err(fault) = contents.add(file, finder.files) {
                finder.warn(format!("{}: {fault}", file.location));
            }
        }
        let lists: Vec<_> = contents.lists.iter().map(|(list, _)| list.location.clone()).collect();
        for beside in lists.iter().filter_map(|list| finder.beside(list, FONTS)).collect::<Vec<_>>() {
            if files.iter().all(|file| file.location != beside) {
                match Typeface::open(finder.files, beside.as_str()) {
                    Ok(font) => contents.fonts.insert(0, (beside, font)),
                    Err(fault) => finder.warn(format!("{beside}: {fault}")),
                }
            }
        }
        let (count, has_fonts) = (contents.names.len(), !contents.fonts.is_empty());
        let icons = contents.into_icons(self.offset);
        if (1..=self.offset).contains(&count) {
            finder.warn(format!("\"offset\" skips all {count} names"));
        } else if icons.is_empty() && has_fonts {
            finder.warn("the font names no icon; add a .codepoints, JSON or YAML file that does");
        }
        icons
    }
}

impl Contents {
    fn add(&mut self, file: &Found, files: &dyn Files) -> Result<(), String> {
        let path = file.location.as_str();
        if FONTS.iter().any(|ending| path.ends_with(ending)) {
            let font = Typeface::open(files, path)?;
            for (name, glyph) in font.names() {
                self.names.insert(name.clone());
                let glyph = Glyph { outline: Some((font.clone(), glyph)), content: None };
                self.glyphs.push(Icon::new(Found { id: name.clone(), ..file.clone() }, Arc::new(glyph)));
            }
            self.fonts.push((file.location.clone(), font));
        } else {
            let entries = list::read(files, path)?;
            self.names.extend(entries.iter().map(|entry| entry.name.clone()));
            self.lists.push((file.clone(), entries));
        }
        Ok(())
    }

    /// A listed name has the last font that draws it as its source, and takes the place of that font's own icon.
    fn into_icons(self, offset: usize) -> Vec<Icon> {
        let Self { names, fonts, glyphs: mut icons, lists } = self;
        for (list, entries) in lists {
            for Entry { name, character, content } in entries {
                let drawn =
                    fonts.iter().rev().find_map(|(source, font)| Some((source, font, font.find(&name, character)?)));
                let location = drawn.map_or(&list.location, |(source, ..)| source).clone();
                let glyph = Glyph { outline: drawn.map(|(_, font, glyph)| (font.clone(), glyph)), content };
                icons.push(Icon::new(Found { id: name, group: list.group.clone(), location }, Arc::new(glyph)));
            }
        }
        let skipped: HashSet<&str> =
            names.iter().take(offset).map(SmolStr::as_str).chain(NOT_ICONS.iter().copied()).collect();
        icons.retain(|icon| !skipped.contains(icon.id.as_str()));
        icons
    }
}

impl Origin for Glyph {
    fn load(&self, icon: &Icon, _: &dyn Files) -> Result<Artwork, IconError> {
        let (font, glyph) = self.outline.as_ref().ok_or(IconError::Unknown)?;
        let drawn = font.face().and_then(|face| outline::draw(&face, *glyph));
        drawn.map(Artwork::Vector).map_err(|fault| icon.broken(format!("the glyph {:?}: {fault}", icon.id)))
    }

    fn variables(&self, _: &Icon, _: &dyn Files) -> Result<Variables, IconError> {
        Ok(Variables {
            content: self.content.as_deref().map(|text| Content::Text(text.into())),
            ..Variables::default()
        })
    }
}
