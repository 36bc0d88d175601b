//! Writes an image in another format.

use schemars::JsonSchema;
use serde::Deserialize;

use super::ImageEffect;
use crate::media::ImageFormat;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn ImageEffect> = Plugin::new::<Convert>("image_convert", "Convert");

/// Writes the image as WebP, PNG or JPEG.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Convert {
    extension: ImageFormat,
}

impl ImageEffect for Convert {
    fn format(&self) -> Option<ImageFormat> {
        Some(self.extension)
    }
}
