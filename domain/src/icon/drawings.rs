//! The safe drawing of any vector icon, in the form that Iconify has: markup without a root, and a box.

use svgtypes::ViewBox;

use super::xml::{Document, Element};
use super::{Artwork, Canvas, Drawing, Icon, IconError, Options, Pack, Packs, Svg, Turn, set};

/// What belongs to an `<svg>` as a document. Its other attributes are inherited by what it holds.
const OF_THE_ROOT: &[&str] =
    &["xmlns", "version", "viewBox", "x", "y", "width", "height", "preserveAspectRatio", "role", "focusable"];

impl Packs {
    /// An icon's drawing and the turn that it is to be given. A bitmap or a URL is unknown here. May block.
    pub fn drawing(&self, pack: &Pack, icon: &Icon) -> Result<(Drawing, Turn), IconError> {
        if let Some(set) = pack.contents().set_of(icon) {
            let (Drawing { body, frame }, turn) = set.drawing(icon, &*pack.files)?;
            // A root with a fill is not given one, so the body keeps its colours.
            let clean = Svg::read(format!("<svg fill=\"#000\">{body}</svg>").as_bytes()).and_then(|svg| root(&svg));
            let clean = clean.map_err(|fault| set::broken(icon, fault))?;
            return Ok((Drawing { body: inside(&clean), frame }, turn));
        }
        let mut root = match self.artwork(icon) {
            Ok(Artwork::Vector(svg)) => root(&svg).map_err(|fault| icon.broken(fault))?,
            Ok(Artwork::Bitmap(_)) | Err(IconError::Remote(_)) => return Err(IconError::Unknown),
            Err(error) => return Err(error),
        };
        let view_box = root.get("viewBox").and_then(|text| text.parse().ok());
        let frame =
            view_box.map(|ViewBox { x, y, w, h }| Canvas { left: x, top: y, width: w, height: h }).unwrap_or_default();
        root.attributes.retain(|a| !OF_THE_ROOT.contains(&&*a.name) && !a.name.starts_with("aria-"));
        root.name = "g".into();
        Ok((Drawing { body: root.to_string(), frame }, Turn::default()))
    }
}

fn root(svg: &Svg) -> Result<Element, String> {
    Ok(Document::read(svg.write(Options::default()).as_bytes())?.root)
}

fn inside(root: &Element) -> String {
    root.elements().map(Element::to_string).collect()
}
