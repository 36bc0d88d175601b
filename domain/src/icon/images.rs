//! Finished images, HTML and sprites of icons, and the ports that draw and keep them.

use std::sync::Arc;

use async_trait::async_trait;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use bytes::Bytes;
use sha2::{Digest, Sha256};
use smol_str::SmolStr;
use url::Url;

use super::{Artwork, Bitmap, Format, Frame, Options, Packs, Settings, SourceFile, Sprite};
use crate::config::Name;

/// Gives request handlers what they ask of icons.
///
/// A call never blocks its thread, and never answers from packs other than the ones it was given.
#[async_trait]
pub trait Images: Send + Sync {
    async fn get(&self, packs: &Arc<Packs>, output: Output) -> Result<Image, IconError>;
}

/// Draws artwork as PNG or WebP. Calls may block.
///
/// The result has the size of the SVG or the frame, scaled down if that is over [`Size::MAX`](super::Size::MAX).
/// Nothing but the given artwork is read. What would take too long to draw is refused at once, with the reason.
pub trait Rasterizer: Send + Sync {
    fn draw_svg(&self, svg: &str, format: Format) -> Result<Vec<u8>, String>;

    fn draw_bitmap(&self, bitmap: &Bitmap, frame: &Frame, format: Format) -> Result<Vec<u8>, String>;
}

/// Something to make of icons. The same packs give the same bytes for equal outputs.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Output {
    Image { pack: Name, icon: Name, format: Format, options: Options },
    Html { pack: Name, icon: Name, settings: Settings },
    Preview { pack: Name, icon: Name, settings: Settings },
    Sprite(Sprite),
    Source(SourceFile),
}

/// Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub bytes: Bytes,
    /// A strong entity tag with its quotes: a hash of the bytes, so the same on every server.
    pub etag: SmolStr,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum IconError {
    #[error("there is no such icon")]
    Unknown,
    #[error("the icon is at {0}, and URLs are never fetched")]
    Remote(Url),
    #[error("{file}: {fault}")]
    Broken { file: SmolStr, fault: String },
}

impl Packs {
    /// Reads and draws. This blocks, so request handlers go through [`Images`].
    pub fn render(&self, output: &Output, rasterizer: &dyn Rasterizer) -> Result<Image, IconError> {
        let bytes = match output {
            Output::Image { pack, icon, format, options } => self.draw(pack, icon, *format, *options, rasterizer)?,
            Output::Html { pack, icon, settings } => self.html(pack, icon, &settings.to_map())?.into(),
            Output::Preview { pack, icon, settings } => self.preview(pack, icon, &settings.to_map())?.into(),
            Output::Sprite(sprite) => sprite.write(self)?.into(),
            Output::Source(file) => self.read_source(file)?,
        };
        Ok(Image::new(bytes))
    }

    fn draw(
        &self,
        pack: &str,
        icon: &str,
        format: Format,
        options: Options,
        rasterizer: &dyn Rasterizer,
    ) -> Result<Vec<u8>, IconError> {
        let icon = self.icon(pack, icon).ok_or(IconError::Unknown)?;
        let bytes = match (format, self.artwork(icon)?) {
            (Format::Svg, artwork) => Ok(artwork.into_svg().finish(options).into_bytes()),
            (_, Artwork::Vector(svg)) => rasterizer.draw_svg(&svg.finish(options), format),
            (_, Artwork::Bitmap(bitmap)) => {
                rasterizer.draw_bitmap(&bitmap, &Frame::around(bitmap.dimensions(), options), format)
            }
        };
        bytes.map_err(|fault| icon.broken(fault))
    }
}

impl Output {
    /// Whether it takes a [`Rasterizer`].
    pub fn is_raster(&self) -> bool {
        matches!(self, Self::Image { format: Format::Png | Format::Webp, .. })
    }

    /// About how many bytes it holds besides its own size.
    pub fn weight(&self) -> usize {
        match self {
            Self::Image { icon, .. } => icon.len(),
            Self::Html { icon, settings, .. } | Self::Preview { icon, settings, .. } => icon.len() + settings.weight(),
            Self::Sprite(sprite) => sprite.weight(),
            Self::Source(_) => 0,
        }
    }
}

impl Image {
    pub(crate) fn new(bytes: Vec<u8>) -> Self {
        let hash = BASE64_URL_SAFE_NO_PAD.encode(&Sha256::digest(&bytes)[..15]);
        // Spare capacity would be memory that a cache does not count.
        Self { bytes: bytes.into_boxed_slice().into(), etag: format!("\"{hash}\"").into() }
    }
}
