//! A glyph as SVG.

use ttf_parser::{Face, GlyphId, OutlineBuilder, Tag, loca};

use crate::icon::Svg;
use crate::icon::xml::{Element, Node};

/// The most glyphs that one may be composed of, counting itself and each use of another.
const MAX_PARTS: usize = 64;

/// The box is the glyph's advance by the font's line, as in a page, and grows if the glyph reaches out of it.
pub fn draw(face: &Face, glyph: GlyphId) -> Result<Svg, String> {
    check_parts(face, glyph)?;
    let mut data = PathData::default();
    let advance = face.glyph_hor_advance(glyph).filter(|advance| *advance > 0).unwrap_or(face.units_per_em());
    let (mut left, mut right) = (0, i32::from(advance));
    let (mut bottom, mut top) = (i32::from(face.descender()), i32::from(face.ascender()));
    if let Some(ink) = face.tables().glyf.and_then(|glyphs| glyphs.outline(glyph, &mut data)) {
        (left, right) = (left.min(ink.x_min.into()), right.max(ink.x_max.into()));
        (bottom, top) = (bottom.min(ink.y_min.into()), top.max(ink.y_max.into()));
    }
    let (mut svg, mut path) = (Element::new("svg"), Element::new("path"));
    svg.set("viewBox", format!("{left} {} {} {}", -top, right - left, (top - bottom).max(1)));
    path.set("d", data.0);
    svg.children.push(Node::Element(path));
    Svg::new(&svg)
}

/// Drawing cannot be interrupted, and a few glyphs that each use the next twice would take for ever.
fn check_parts(face: &Face, glyph: GlyphId) -> Result<(), String> {
    let table = |tag| face.raw_face().table(Tag::from_bytes(tag));
    let (count, format) = (face.tables().maxp.number_of_glyphs, face.tables().head.index_to_location_format);
    let places = table(b"loca").and_then(|places| loca::Table::parse(count, format, places));
    let (places, glyphs) = places.zip(table(b"glyf")).ok_or("the font has no TrueType outlines")?;
    let mut waiting = vec![glyph];
    for _ in 0..=MAX_PARTS {
        let Some(glyph) = waiting.pop() else { return Ok(()) };
        waiting.extend(parts(places.glyph_range(glyph).and_then(|range| glyphs.get(range)).unwrap_or_default()));
    }
    Err(format!("it is composed of more than {MAX_PARTS} glyphs"))
}

/// The glyphs that a composite glyph uses. The sizes are those by which `ttf_parser` steps.
fn parts(glyph: &[u8]) -> impl Iterator<Item = GlyphId> {
    const WORDS: u16 = 0x01;
    const OFFSETS: u16 = 0x02;
    const MORE: u16 = 0x20;
    const TRANSFORMS: [(u16, usize); 3] = [(0x80, 8), (0x40, 4), (0x08, 2)];
    let is_composite = glyph.first().is_some_and(|contours| *contours >= 0x80);
    let mut rest = glyph.get(10..).filter(|_| is_composite);
    let parts = std::iter::from_fn(move || {
        let (&[a, b, c, d], after) = rest?.split_first_chunk()?;
        let has = |flag: u16| u16::from_be_bytes([a, b]) & flag != 0;
        let offsets = usize::from(has(OFFSETS)) * if has(WORDS) { 4 } else { 2 };
        let transform = TRANSFORMS.iter().find(|(flag, _)| has(*flag)).map_or(0, |(_, size)| *size);
        rest = after.get(offsets + transform..).filter(|_| has(MORE));
        Some(GlyphId(u16::from_be_bytes([c, d])))
    });
    parts.take(MAX_PARTS)
}

#[derive(Default)]
struct PathData(String);

impl PathData {
    /// A font's y grows upwards, and SVG's downwards.
    fn add(&mut self, command: char, points: &[(f32, f32)]) {
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x} {}", 0.0 - y)).collect();
        self.0.push(command);
        self.0.push_str(&points.join(" "));
    }
}

impl OutlineBuilder for PathData {
    fn move_to(&mut self, x: f32, y: f32) {
        self.add('M', &[(x, y)]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add('L', &[(x, y)]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.add('Q', &[(x1, y1), (x, y)]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.add('C', &[(x1, y1), (x2, y2), (x, y)]);
    }

    fn close(&mut self) {
        self.add('Z', &[]);
    }
}
