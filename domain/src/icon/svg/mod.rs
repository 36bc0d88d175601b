//! SVG that is valid on its own and safe to serve or to inline.

mod clean;
mod color;
mod css;
pub(super) mod inline;
mod scope;
#[cfg(test)]
mod tests;

use std::str::FromStr;

use svgtypes::{Length, LengthUnit, ViewBox};

use self::scope::Scope;
use super::xml::{Document, Element, Node};
use super::{Frame, Options};

const NAMESPACE: &str = "http://www.w3.org/2000/svg";

/// A drawing with no scripts, no event handlers and no references to anything outside itself.
#[derive(Clone)]
pub struct Svg {
    root: Element,
}

impl Svg {
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        Self::new(&Document::read(bytes)?.root)
    }

    pub fn new(root: &Element) -> Result<Self, String> {
        if !root.local_name().eq_ignore_ascii_case("svg") {
            return Err(format!("the root element is <{}>, not <svg>", root.name));
        }
        let mut root = clean::document(root);
        // Without a viewBox, another size would crop the drawing instead of scaling it.
        if root.get("viewBox").is_none_or(|view_box| ViewBox::from_str(view_box).is_err()) {
            match (pixels(&root, "width"), pixels(&root, "height")) {
                (Some(width), Some(height)) => root.set("viewBox", format!("0 0 {width} {height}")),
                _ => root.remove("viewBox"),
            }
        }
        color::prepare(&mut root);
        Ok(Self { root })
    }

    /// A drawing of nothing but the bitmap in a `data:` URL.
    pub(super) fn embedding(url: String, dimensions: [f32; 2]) -> Self {
        let mut image = sized("image", dimensions);
        image.set("href", url);
        Self { root: document(dimensions, [image]) }
    }

    /// A standalone document.
    pub fn write(&self, options: Options) -> String {
        self.clone().finish(options)
    }

    pub(super) fn finish(mut self, options: Options) -> String {
        if let Some(color) = options.color {
            color::apply(&mut self.root, &color.to_string());
        }
        let square = options.size.map(|size| [size.get() as f32; 2]);
        if options.needs_frame() {
            let frame = Frame::around(square.unwrap_or_else(|| self.dimensions()), options);
            return self.framed(&frame).to_string();
        }
        if let Some(square) = square {
            self.resize(square);
        }
        self.root.to_string()
    }

    /// A `<symbol>` that can stand beside any other, and takes the size of the place where it is used.
    pub(super) fn into_symbol(mut self, id: &str) -> String {
        Scope::confine(&mut self.root, id);
        self.strip(&["xmlns", "version", "x", "y", "width", "height"]);
        self.root.name = "symbol".into();
        self.root.set("id", id);
        self.root.to_string()
    }

    fn framed(mut self, frame: &Frame) -> Element {
        // The drawing's style rules must not reach the frame.
        if self.root.descendants().any(|element| element.name == "style") {
            Scope::confine(&mut self.root, "");
        }
        self.strip(&["xmlns", "x", "y"]);
        self.resize(frame.artwork);
        let background = frame.background.map(|color| {
            let mut rectangle = sized("rect", frame.canvas);
            rectangle.set("fill", color.to_string());
            rectangle
        });
        let mut placed = Element { children: vec![Node::Element(self.root)], ..Element::new("g") };
        placed.set("transform", format!("matrix({})", frame.matrix.map(|number| number.to_string()).join(" ")));
        document(frame.canvas, background.into_iter().chain([placed]))
    }

    /// Its own width and height.
    fn dimensions(&self) -> [f32; 2] {
        const BROWSERS_DEFAULT: [f64; 2] = [300.0, 150.0];
        let view_box = self.root.get("viewBox").and_then(|view_box| ViewBox::from_str(view_box).ok());
        let [across, down] = view_box.map_or(BROWSERS_DEFAULT, |view_box| [view_box.w, view_box.h]);
        let dimensions = match (pixels(&self.root, "width"), pixels(&self.root, "height")) {
            (Some(width), Some(height)) => [width, height],
            (Some(width), None) => [width, width * down / across],
            (None, Some(height)) => [height * across / down, height],
            (None, None) => [across, down],
        };
        dimensions.map(|side| side as f32)
    }

    fn resize(&mut self, dimensions: [f32; 2]) {
        self.strip(&[]);
        set_size(&mut self.root, dimensions);
    }

    /// Takes these attributes from the root, and any size from its style.
    fn strip(&mut self, attributes: &[&str]) {
        self.root.attributes.retain(|attribute| !attributes.contains(&attribute.name.as_str()));
        if let Some(style) = self.root.get("style") {
            self.root.set("style", css::without(style, &["width", "height"]));
        }
    }
}

fn document([width, height]: [f32; 2], children: impl IntoIterator<Item = Element>) -> Element {
    let mut root = Element { children: children.into_iter().map(Node::Element).collect(), ..Element::new("svg") };
    root.set("xmlns", NAMESPACE);
    set_size(&mut root, [width, height]);
    root.set("viewBox", format!("0 0 {width} {height}"));
    root
}

fn sized(name: &str, dimensions: [f32; 2]) -> Element {
    let mut element = Element::new(name);
    set_size(&mut element, dimensions);
    element
}

fn set_size(element: &mut Element, [width, height]: [f32; 2]) {
    element.set("width", width.to_string());
    element.set("height", height.to_string());
}

/// The ids that an element and those inside it refer to.
pub(super) fn references(element: &Element) -> Vec<String> {
    let mut ids = Vec::new();
    for element in element.descendants() {
        for attribute in &element.attributes {
            if clean::is_href(&attribute.name) {
                ids.extend(attribute.value.trim().strip_prefix('#').map(String::from));
            } else {
                ids.extend(css::references(&attribute.value));
            }
        }
        if element.local_name() == "style" {
            ids.extend(css::references(&element.text()));
        }
    }
    ids
}

fn pixels(element: &Element, attribute: &str) -> Option<f64> {
    let length = Length::from_str(element.get(attribute)?.trim()).ok()?;
    let per_unit = match length.unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::In => 96.0,
        LengthUnit::Cm => 96.0 / 2.54,
        LengthUnit::Mm => 96.0 / 25.4,
        LengthUnit::Pt => 96.0 / 72.0,
        LengthUnit::Pc | LengthUnit::Em => 16.0,
        _ => return None,
    };
    Some(length.number * per_unit).filter(|pixels| pixels.is_normal() && *pixels > 0.0)
}

/// Rewrites every style sheet, and every attribute that may be CSS.
fn edit_css(element: &mut Element, edit: &dyn Fn(&str) -> String) {
    for attribute in element.attributes.iter_mut().filter(|attribute| clean::is_css(&attribute.name)) {
        attribute.value = edit(&attribute.value);
    }
    for child in &mut element.children {
        match child {
            Node::Element(element) => edit_css(element, edit),
            Node::Text(sheet) if element.name == "style" => *sheet = edit(sheet),
            _ => {}
        }
    }
}
