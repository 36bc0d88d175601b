//! An icon for each SVG file.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::icon::svg::inline;
use crate::icon::xml::Document;
use crate::icon::{Artwork, Extractor, Files, Finder, Icon, IconError, Origin, Svg, Variables};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Extractor> = Plugin::new::<SvgFiles>("svg", "SVG");

/// Makes an icon of each SVG file.
#[derive(Deserialize, JsonSchema)]
struct SvgFiles {
    /// File patterns such as `icons/{group}/{icon_id}.svg`.
    sources: Vec<String>,
}

impl Extractor for SvgFiles {
    fn discover(&self, finder: &mut Finder) -> Vec<Icon> {
        let origin = Arc::new(SvgFile);
        finder.local_images(&self.sources).into_iter().map(|found| Icon::new(found, origin.clone())).collect()
    }
}

struct SvgFile;

impl Origin for SvgFile {
    fn load(&self, icon: &Icon, files: &dyn Files) -> Result<Artwork, IconError> {
        Svg::new(&read(icon, files)?.root).map(Artwork::Vector).map_err(|fault| icon.broken(fault))
    }

    fn variables(&self, icon: &Icon, files: &dyn Files) -> Result<Variables, IconError> {
        read(icon, files).map(|document| inline::variables(&document))
    }
}

fn read(icon: &Icon, files: &dyn Files) -> Result<Document, IconError> {
    let bytes = files.read(icon.source.as_str()).map_err(|error| icon.broken(error))?;
    Document::read(&bytes).map_err(|fault| icon.broken(fault))
}
