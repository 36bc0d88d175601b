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
            Self::Bitmap(bitmap) => bitmap.to_svg(options),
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

    fn to_svg(&self, options: Options) -> String {
        let Self { media_type, width, height, .. } = *self;
        let (outer_width, outer_height) = options.size.map_or((width, height), |size| (size.get(), size.get()));
        let data = BASE64_STANDARD.encode(&self.bytes);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{outer_width}\" height=\"{outer_height}\" \
             viewBox=\"0 0 {width} {height}\"><image width=\"{width}\" height=\"{height}\" \
             href=\"data:{media_type};base64,{data}\"/></svg>"
        )
    }
}
