//! Copies what is known to be harmless out of an SVG document, and nothing else.

use super::NAMESPACE;
use super::css::{self, Variables};
use crate::icon::xml::{Element, Node};

#[rustfmt::skip]
pub(super) const ELEMENTS: &[&str] = &[
    "svg", "g", "path", "circle", "ellipse", "line", "polygon", "polyline", "rect", "defs", "symbol", "use", "switch",
    "title", "desc", "style", "text", "tspan", "textPath", "image", "clipPath", "mask", "marker", "pattern",
    "linearGradient", "radialGradient", "stop", "animate", "animateMotion", "animateTransform", "mpath", "set",
    "filter", "feBlend", "feColorMatrix", "feComponentTransfer", "feComposite", "feConvolveMatrix",
    "feDiffuseLighting", "feDisplacementMap", "feDistantLight", "feDropShadow", "feFlood", "feFuncA", "feFuncB",
    "feFuncG", "feFuncR", "feGaussianBlur", "feImage", "feMerge", "feMergeNode", "feMorphology", "feOffset",
    "fePointLight", "feSpecularLighting", "feSpotLight", "feTile", "feTurbulence",
];

pub(super) const EMBEDDED_IMAGES: &[&str] =
    &["data:image/png;", "data:image/gif;", "data:image/jpeg;", "data:image/webp;"];

/// The result has one namespace and no prefixes, so it is valid whatever the source declared.
pub(super) fn document(root: &Element) -> Element {
    let sheets = root.descendants().filter(|element| element.local_name() == "style").map(Element::text);
    let styles = root.descendants().filter_map(|element| element.get("style")).map(String::from);
    let cleaner = Cleaner { root, variables: Variables::declared_in(sheets.chain(styles)) };
    let mut svg = Element::new("svg");
    svg.set("xmlns", NAMESPACE);
    cleaner.copy(root, svg)
}

pub(super) fn is_href(attribute: &str) -> bool {
    attribute.rsplit(':').next().is_some_and(|name| name.eq_ignore_ascii_case("href"))
}

/// Whether a browser might read the attribute's value as CSS.
pub(super) fn is_css(attribute: &str) -> bool {
    !(matches!(attribute, "id" | "class" | "href" | "xmlns")
        || attribute.starts_with("aria-")
        || attribute.starts_with("data-"))
}

pub(super) fn is_plain(attribute: &str) -> bool {
    let is_handler = attribute.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("on"));
    attribute.starts_with(|c: char| c.is_ascii_alphabetic())
        && attribute.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
        && !is_handler
        && !is_href(attribute)
        && !matches!(attribute, "xmlns" | "src")
}

struct Cleaner<'a> {
    root: &'a Element,
    variables: Variables,
}

impl Cleaner<'_> {
    fn element(&self, source: &Element, parent: &str) -> Option<Element> {
        let is_svg = source.prefix().is_none_or(|prefix| {
            prefix == "svg"
                || self.root.prefix() == Some(prefix)
                || self.root.get(&format!("xmlns:{prefix}")) == Some(NAMESPACE)
        });
        let name = match source.local_name() {
            // A link goes, and what it holds stays.
            "a" if matches!(parent, "text" | "tspan" | "textPath") => "tspan",
            "a" => "g",
            name => ELEMENTS.iter().find(|known| known.eq_ignore_ascii_case(name))?,
        };
        // An animation could set an attribute that we would have removed or cleaned.
        let mut animated = source.attributes.iter().filter(|a| a.name.eq_ignore_ascii_case("attributeName"));
        (is_svg && animated.all(|target| is_plain(target.value.trim()))).then(|| self.copy(source, Element::new(name)))
    }

    fn copy(&self, source: &Element, mut copy: Element) -> Element {
        for attribute in &source.attributes {
            let (name, value) = (attribute.name.as_str(), attribute.value.as_str());
            if is_href(name) {
                let target = value.trim();
                let is_embedded = matches!(&*copy.name, "image" | "feImage")
                    && EMBEDDED_IMAGES.iter().any(|start| target.starts_with(start));
                if (target.starts_with('#') || is_embedded) && (name == "href" || copy.get("href").is_none()) {
                    copy.set("href", target);
                }
            } else if is_plain(name) || matches!(name, "xml:space" | "xml:lang") {
                // HTML forgives `viewbox`, so icons made for inlining have it.
                let name = if name.eq_ignore_ascii_case("viewBox") { "viewBox" } else { name };
                copy.set(name, if is_css(name) { css::clean(value, &self.variables) } else { value.into() });
            }
        }
        let child = |node: &Node| match node {
            Node::Element(element) => self.element(element, &copy.name).map(Node::Element),
            other => other.as_text().map(|text| Node::Text(text.into())),
        };
        copy.children = match &*copy.name {
            "style" => vec![Node::Text(css::clean(&source.text(), &self.variables))],
            // Inlined in a page, elements inside these two would be HTML.
            "title" | "desc" => vec![Node::Text(source.text())],
            "text" | "tspan" | "textPath" => source.children.iter().filter_map(child).collect(),
            _ => source.children.iter().filter(|node| node.as_element().is_some()).filter_map(child).collect(),
        };
        copy
    }
}
