//! What an icon looks like, before it is given a size, a colour and a format.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Files, Icon, IconError, Options, Svg, Variables};

/// Where an extractor's icons get their artwork. One origin may serve many icons.
pub trait Origin: Send + Sync {
    /// May block.
    fn load(&self, icon: &Icon, files: &dyn Files) -> Result<Artwork, IconError>;

    /// What the pack's template is told of the icon. May block.
    fn variables(&self, _icon: &Icon, _files: &dyn Files) -> Result<Variables, IconError> {
        Ok(Variables::default())
    }
}

pub enum Artwork {
    Vector(Svg),
    Bitmap(Bitmap),
}

/// A PNG or GIF file, not yet decoded.
pub struct Bitmap {
    pub bytes: Vec<u8>,
    media_type: &'static str,
    width: u32,
    height: u32,
}

impl Artwork {
    /// A standalone SVG document.
    pub fn to_svg(&self, options: Options) -> String {
        match self {
            Self::Vector(svg) => svg.write(options),
            Self::Bitmap(bitmap) => bitmap.to_svg().write(options),
        }
    }

    pub(super) fn into_svg(self) -> Svg {
        match self {
            Self::Vector(svg) => svg,
            Self::Bitmap(bitmap) => bitmap.to_svg(),
        }
    }
}

impl Bitmap {
    /// The longest side of a source, in pixels.
    pub const MAX_SIDE: u32 = 4096;

    pub fn read(bytes: Vec<u8>) -> Result<Self, String> {
        let (media_type, width, height) = match *bytes {
            [0x89, b'P', b'N', b'G', _, _, _, _, _, _, _, _, b'I', b'H', b'D', b'R', a, b, c, d, e, f, g, h, ..] => {
                ("image/png", u32::from_be_bytes([a, b, c, d]), u32::from_be_bytes([e, f, g, h]))
            }
            [b'G', b'I', b'F', b'8', _, b'a', a, b, c, d, ..] => {
                ("image/gif", u16::from_le_bytes([a, b]).into(), u16::from_le_bytes([c, d]).into())
            }
            _ => return Err("it is not a PNG or GIF image".into()),
        };
        if ![width, height].iter().all(|side| (1..=Self::MAX_SIDE).contains(side)) {
            return Err(format!("it is {width} by {height} pixels; a side must be 1 to {}", Self::MAX_SIDE));
        }
        Ok(Self { bytes, media_type, width, height })
    }

    pub(super) fn dimensions(&self) -> [f32; 2] {
        [self.width as f32, self.height as f32]
    }

    fn to_svg(&self) -> Svg {
        Svg::embedding(
            format!("data:{};base64,{}", self.media_type, BASE64_STANDARD.encode(&self.bytes)),
            self.dimensions(),
        )
    }
}
