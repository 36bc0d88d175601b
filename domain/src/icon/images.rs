//! Finished images of icons, and the ports that draw and keep them.

use std::sync::Arc;

use async_trait::async_trait;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use bytes::Bytes;
use sha2::{Digest, Sha256};
use smol_str::SmolStr;
use url::Url;

use super::{Artwork, Bitmap, Format, Options, Packs, Size};

/// Gives the images of icons to request handlers.
///
/// A call never blocks its thread, and never answers from packs other than the ones it was given.
#[async_trait]
pub trait Images: Send + Sync {
    async fn image(
        &self,
        packs: &Arc<Packs>,
        pack: &str,
        icon: &str,
        format: Format,
        options: Options,
    ) -> Result<Image, IconError>;
}

/// Draws artwork as PNG. Calls may block.
///
/// With a size, the result is a square with the artwork centred in it. Without, it has the artwork's own size, scaled
/// down if that is over [`Size::MAX`]. Nothing but the given artwork is read. What would take too long to draw is
/// refused at once, with the reason.
pub trait Rasterizer: Send + Sync {
    fn draw_svg(&self, svg: &str, size: Option<Size>) -> Result<Vec<u8>, String>;

    fn draw_bitmap(&self, bitmap: &Bitmap, size: Option<Size>) -> Result<Vec<u8>, String>;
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
    /// Reads and draws an icon. This blocks, so request handlers go through [`Images`].
    pub fn render(
        &self,
        pack: &str,
        icon: &str,
        format: Format,
        options: Options,
        rasterizer: &dyn Rasterizer,
    ) -> Result<Image, IconError> {
        let icon = self.icon(pack, icon).ok_or(IconError::Unknown)?;
        let bytes = match (format, self.artwork(icon)?) {
            (Format::Svg, artwork) => Ok(artwork.to_svg(options).into_bytes()),
            (Format::Png, Artwork::Vector(svg)) => rasterizer.draw_svg(&svg.write(options), options.size),
            (Format::Png, Artwork::Bitmap(bitmap)) => rasterizer.draw_bitmap(&bitmap, options.size),
        };
        bytes.map(Image::new).map_err(|fault| icon.broken(fault))
    }
}

impl Image {
    pub(super) fn new(bytes: Vec<u8>) -> Self {
        let hash = BASE64_URL_SAFE_NO_PAD.encode(&Sha256::digest(&bytes)[..15]);
        // Spare capacity would be memory that a cache does not count.
        Self { bytes: bytes.into_boxed_slice().into(), etag: format!("\"{hash}\"").into() }
    }
}
