//! What a caller may ask of an icon's image. Each value is checked and canonical, so it can key a cache.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Svg,
    Png,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// Without it, the icon keeps its own size.
    pub size: Option<Size>,
    /// Stands for `currentColor`, and paints shapes that have no fill of their own.
    pub color: Option<Color>,
}

/// The side, in pixels, of the square in which an icon is centred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size(u32);

/// Red, green, blue and alpha. It prints in hexadecimal, which is safe anywhere in SVG and CSS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color([u8; 4]);

impl Format {
    pub fn from_ending(ending: &str) -> Option<Self> {
        [Self::Svg, Self::Png].into_iter().find(|format| format.ending().eq_ignore_ascii_case(ending))
    }

    pub fn ending(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Svg => "image/svg+xml",
            Self::Png => "image/png",
        }
    }
}

impl Options {
    /// Reads what a caller wrote. An empty value is one that was not given.
    pub fn parse(size: Option<&str>, color: Option<&str>) -> Result<Self, String> {
        Ok(Self {
            size: size.filter(|text| !text.is_empty()).map(str::parse).transpose()?,
            color: color.filter(|text| !text.is_empty()).map(str::parse).transpose()?,
        })
    }

    /// As the end of a URL: empty, or `?` and the parameters.
    pub(super) fn query_string(self) -> String {
        let size = self.size.map(|size| format!("size={}", size.get()));
        let color = self.color.map(|color| format!("color={color}").replace('#', ""));
        ["?", "&"].into_iter().zip(size.into_iter().chain(color)).map(|(mark, pair)| format!("{mark}{pair}")).collect()
    }
}

impl Size {
    pub const MAX: u32 = 2048;

    pub fn get(self) -> u32 {
        self.0
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().trim_end_matches("px").parse() {
            Ok(pixels @ 1..=Self::MAX) => Ok(Self(pixels)),
            _ => Err(format!("size: expected a whole number of pixels from 1 to {}, found {}", Self::MAX, quote(text))),
        }
    }
}

impl FromStr for Color {
    type Err = String;

    /// Reads a CSS colour. Hexadecimal needs no `#`, which is awkward in a URL.
    fn from_str(text: &str) -> Result<Self, String> {
        const MAX_LENGTH: usize = 64;
        let parse = |text: &str| svgtypes::Color::from_str(text).ok();
        let color = Some(text.trim()).filter(|text| text.is_ascii() && text.len() <= MAX_LENGTH);
        let color = color.and_then(|text| parse(text).or_else(|| parse(&format!("#{text}"))));
        color.map(|color| Self([color.red, color.green, color.blue, color.alpha])).ok_or_else(|| {
            format!("color: expected a colour such as teal, 0a7f8c, #0a7f8c or rgb(10,127,140), found {}", quote(text))
        })
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            [red, green, blue, u8::MAX] => write!(f, "#{red:02x}{green:02x}{blue:02x}"),
            channels => write!(f, "#{:08x}", u32::from_be_bytes(channels)),
        }
    }
}

fn quote(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_colour_is_one_colour() {
        for text in ["red", "RED", "f00", "#F00", " ff0000 ", "rgb(255, 0, 0)", "hsl(0, 100%, 50%)"] {
            assert_eq!(text.parse::<Color>().unwrap().to_string(), "#ff0000", "{text}");
        }
        assert_eq!("0a7f8c80".parse::<Color>().unwrap().to_string(), "#0a7f8c80");
    }

    #[test]
    fn markup_is_no_colour() {
        for text in ["", "red\"/><script>", "url(#a)", "red;x:y", "#12", "é"] {
            assert!(text.parse::<Color>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_size_is_whole_and_within_the_limit() {
        assert_eq!(["1", "2048", "24px"].map(|text| text.parse().map(Size::get)), [Ok(1), Ok(2048), Ok(24)]);
        for text in ["0", "2049", "-1", "1.5", "big", "99999999999999999999"] {
            assert!(text.parse::<Size>().unwrap_err().contains("from 1 to 2048"), "{text}");
        }
    }
}
