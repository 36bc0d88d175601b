//! An icon for each SVG file.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::icon::{Artwork, Extractor, Files, Finder, Icon, IconError, Origin, Svg};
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
        let bytes = files.read(icon.source.as_str()).map_err(|error| icon.broken(error))?;
        Svg::read(&bytes).map(Artwork::Vector).map_err(|fault| icon.broken(fault))
    }
}
