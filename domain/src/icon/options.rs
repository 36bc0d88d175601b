//! What a caller may ask of an icon's image. Each value is checked and canonical, so it can key a cache.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Svg,
    Png,
    Webp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// Without it, the icon keeps its own size.
    pub size: Option<Size>,
    /// Stands for `currentColor`, and paints shapes that have no fill of their own.
    pub color: Option<Color>,
    pub background: Option<Color>,
    /// Pixels left free on each side: within the size if there is one, and then under half of it.
    pub padding: u32,
    /// Degrees clockwise, under 360. The icon is flipped first.
    pub rotate: u32,
    pub flip: Option<Flip>,
}

/// The side, in pixels, of the square in which an icon is centred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size(u32);

/// Red, green, blue and alpha. It prints in hexadecimal, which is safe anywhere in SVG and CSS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color(pub [u8; 4]);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flip {
    /// Left and right change places.
    Horizontal,
    Vertical,
    Both,
}

impl Format {
    pub fn from_ending(ending: &str) -> Option<Self> {
        [Self::Svg, Self::Png, Self::Webp].into_iter().find(|format| format.ending().eq_ignore_ascii_case(ending))
    }

    pub fn ending(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Webp => "webp",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Svg => "image/svg+xml",
            Self::Png => "image/png",
            Self::Webp => "image/webp",
        }
    }
}

impl Options {
    /// Reads the names and values that a caller wrote. Empty values and unknown names are passed over.
    pub fn parse(parameters: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Self, String> {
        let mut options = Self::default();
        for (name, text) in parameters {
            let (name, text) = (name.as_ref(), text.as_ref().trim());
            options.set(name, text).map_err(|fault| format!("{name}: {fault}"))?;
        }
        match options.size {
            Some(Size(size)) if 2 * options.padding >= size => {
                Err(format!("padding: {} on each side leaves nothing of a size of {size}", options.padding))
            }
            _ => Ok(options),
        }
    }

    fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
        match name {
            _ if text.is_empty() => {}
            "size" => self.size = Some(text.parse()?),
            "color" => self.color = Some(text.parse()?),
            "background" => self.background = Some(text.parse()?),
            "padding" => self.padding = pixels(text, 0..=Size::MAX / 2)?,
            "rotate" => self.rotate = degrees(text)?,
            "flip" => self.flip = Some(text.parse()?),
            _ => {}
        }
        Ok(())
    }

    /// Whether more is asked than a size and a colour.
    pub(super) fn needs_frame(self) -> bool {
        self != Self { size: self.size, color: self.color, ..Self::default() }
    }

    /// As the end of a URL: empty, or `?` and the parameters.
    pub(super) fn query_string(self) -> String {
        let number = |number: u32| (number > 0).then(|| number.to_string());
        let color = |color: Color| color.to_string().replace('#', "");
        let parameters = [
            ("size", self.size.map(Size::get).and_then(number)),
            ("color", self.color.map(color)),
            ("background", self.background.map(color)),
            ("padding", number(self.padding)),
            ("rotate", number(self.rotate)),
            ("flip", self.flip.map(|flip| flip.name().into())),
        ];
        let pairs = parameters.into_iter().filter_map(|(name, value)| Some(format!("&{name}={}", value?)));
        pairs.collect::<String>().replacen('&', "?", 1)
    }
}

impl Flip {
    fn name(self) -> &'static str {
        match self {
            Self::Horizontal => "horizontal",
            Self::Vertical => "vertical",
            Self::Both => "both",
        }
    }
}

impl FromStr for Flip {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut flips = [Self::Horizontal, Self::Vertical, Self::Both].into_iter();
        flips
            .find(|flip| flip.name().eq_ignore_ascii_case(text))
            .ok_or_else(|| expected("horizontal, vertical or both", text))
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
        pixels(text, 1..=Self::MAX).map(Self)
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
        color
            .map(|color| Self([color.red, color.green, color.blue, color.alpha]))
            .ok_or_else(|| expected("a colour such as teal, 0a7f8c, #0a7f8c or rgb(10,127,140)", text))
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

fn pixels(text: &str, range: RangeInclusive<u32>) -> Result<u32, String> {
    let pixels = text.trim_end_matches("px").parse().ok().filter(|pixels| range.contains(pixels));
    pixels.ok_or_else(|| expected(&format!("a whole number of pixels from {} to {}", range.start(), range.end()), text))
}

fn degrees(text: &str) -> Result<u32, String> {
    let degrees =
        text.trim_end_matches("deg").parse::<i32>().map_err(|_| expected("a whole number of degrees", text))?;
    Ok(degrees.rem_euclid(360).unsigned_abs())
}

/// The message for a value that is not what it should be.
pub(super) fn expected(what: &str, found: &str) -> String {
    format!("expected {what}, found {:?}", found.chars().take(40).collect::<String>())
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
    fn options_have_one_spelling_in_a_url() {
        let written = [("flip", "Both"), ("v", "2"), ("rotate", "-90deg"), ("color", ""), ("background", "red")];
        assert_eq!(Options::parse(&written).unwrap().query_string(), "?background=ff0000&rotate=270&flip=both");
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
