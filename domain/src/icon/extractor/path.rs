//! An icon for each image file or URL.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::icon::{Artwork, Bitmap, Extractor, Files, Finder, Icon, IconError, Location, Origin, Svg};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Extractor> = Plugin::new::<Path>("path", "Path or URL");

/// Makes an icon of each SVG, PNG or GIF file, and of each URL.
#[derive(Deserialize, JsonSchema)]
struct Path {
    /// File patterns such as `icons/{group}/*.png`, or URLs.
    sources: Vec<String>,
}

impl Extractor for Path {
    fn discover(&self, finder: &mut Finder) -> Vec<Icon> {
        let origin = Arc::new(ImageFile);
        finder.images(&self.sources).into_iter().map(|found| Icon::new(found, origin.clone())).collect()
    }
}

struct ImageFile;

impl Origin for ImageFile {
    fn load(&self, icon: &Icon, files: &dyn Files) -> Result<Artwork, IconError> {
        let bytes = match &icon.source {
            Location::File(path) => files.read(path).map_err(|error| icon.broken(error))?,
            Location::Url(url) => return Err(url.parse().map_or_else(|error| icon.broken(error), IconError::Remote)),
        };
        let artwork = if icon.source.as_str().ends_with(".svg") {
            Svg::read(&bytes).map(Artwork::Vector)
        } else {
            Bitmap::read(bytes).map(Artwork::Bitmap)
        };
        artwork.map_err(|fault| icon.broken(fault))
    }
}
