//! SVG that is valid on its own and safe to serve or to inline.

mod clean;
mod css;
pub(super) mod inline;
#[cfg(test)]
mod tests;

use std::str::FromStr;

use svgtypes::{Length, LengthUnit, ViewBox};

use super::Options;
use super::xml::{Document, Element, Node};

const NAMESPACE: &str = "http://www.w3.org/2000/svg";

/// A drawing with no scripts, no event handlers and no references to anything outside itself.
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
        if root.get("fill").is_none() {
            root.set("fill", "currentColor");
            keep_masks_black(&mut root);
        }
        Ok(Self { root })
    }

    pub fn write(&self, options: Options) -> String {
        let mut root = self.root.clone();
        if let Some(size) = options.size.filter(|_| root.get("viewBox").is_some()) {
            root.set("width", size.get().to_string());
            root.set("height", size.get().to_string());
            if let Some(style) = root.get("style") {
                root.set("style", css::without(style, &["width", "height"]));
            }
        }
        if let Some(color) = options.color {
            paint(&mut root, &color.to_string());
        }
        root.to_string()
    }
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

/// In a mask, the default black means "hide", so it must not follow the icon's colour.
fn keep_masks_black(parent: &mut Element) {
    for child in &mut parent.children {
        match child {
            Node::Element(element) if element.get("fill").is_some() => {}
            Node::Element(mask) if mask.name == "mask" => mask.set("fill", "#000"),
            Node::Element(element) => keep_masks_black(element),
            _ => {}
        }
    }
}

fn paint(element: &mut Element, color: &str) {
    for attribute in element.attributes.iter_mut().filter(|attribute| clean::is_css(&attribute.name)) {
        attribute.value = css::paint(&attribute.value, color);
    }
    for child in &mut element.children {
        match child {
            Node::Element(element) => paint(element, color),
            Node::Text(sheet) if element.name == "style" => *sheet = css::paint(sheet, color),
            _ => {}
        }
    }
}
