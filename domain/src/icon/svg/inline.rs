//! An SVG file's parts as a template gets them: spelt as Drupal spells them, less whatever is unsafe in a page.

use std::fmt::Write;

use quick_xml::escape::partial_escape;

use super::clean::{ELEMENTS, EMBEDDED_IMAGES, is_css, is_href, is_plain};
use super::css;
use crate::icon::xml::{Attribute, Document, Element, Node};
use crate::icon::{Content, Variables};

/// Elements that do nothing in a page, and that editors leave behind.
const INERT: &[&str] = &["metadata", "view"];
/// An HTML parser reads what is inside these by other rules, so they may hold only text.
const TEXT_ONLY: &[&str] = &["style", "title", "desc"];
/// What a prefix could turn into live markup, were the page read as XML.
const LIVE: &[&str] =
    &["script", "foreignObject", "iframe", "object", "embed", "link", "meta", "base", "style", "form"];

/// The root's unprefixed attributes and child elements.
pub(in crate::icon) fn variables(document: &Document) -> Variables {
    let Document { root, declares_encoding, .. } = document;
    let mut writer = Writer { markup: String::new(), keeps_unicode: *declares_encoding };
    let mut children = root.elements().filter(|child| child.prefix().is_none()).peekable();
    let is_blank = children.peek().is_none() || document.has_late_declaration;
    children.for_each(|child| writer.element(child));
    let attributes =
        root.attributes.iter().filter(|a| !a.name.contains(':') && a.name != "xmlns" && is_harmless(a, root));
    Variables {
        content: Some(Content::Markup(writer.markup)),
        attributes: attributes.map(|attribute| (attribute.name.to_string(), attribute.value.clone())).collect(),
        source: None,
        is_blank,
    }
}

/// Writes as libxml2 does.
struct Writer {
    markup: String,
    keeps_unicode: bool,
}

impl Writer {
    fn element(&mut self, element: &Element) {
        let is = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(element.local_name()));
        let is_known = match element.prefix() {
            Some(prefix) => is_name(prefix) && is_name(element.local_name()) && !is(LIVE),
            None => is(ELEMENTS) || is(INERT),
        };
        let mut animated = element.attributes.iter().filter(|a| a.name.eq_ignore_ascii_case("attributeName"));
        if is(&["a"]) {
            return element.elements().for_each(|child| self.element(child));
        } else if !is_known || !animated.all(|target| is_plain(target.value.trim())) {
            return;
        }

        self.markup.extend(["<", &element.name]);
        // Namespace declarations come first, wherever they were written.
        let kept = element.attributes.iter().filter(|attribute| is_harmless(attribute, element));
        let (declarations, others): (Vec<_>, Vec<_>) = kept.partition(|attribute| is_declaration(&attribute.name));
        declarations.into_iter().chain(others).for_each(|attribute| self.attribute(attribute));
        if element.children.is_empty() {
            return self.markup.push_str("/>");
        }
        self.markup.push('>');
        if is(&["style"]) && css::reaches_outside(&element.text()) {
            self.markup.push_str(&partial_escape(css::clean(&element.text(), &css::Variables::default())));
        } else {
            element.children.iter().for_each(|child| self.node(child, is(TEXT_ONLY)));
        }
        self.markup.extend(["</", &element.name, ">"]);
    }

    fn node(&mut self, node: &Node, is_text_only: bool) {
        match node {
            Node::Element(element) if !is_text_only => self.element(element),
            // HTML ends a comment in more ways than XML does.
            Node::Comment(text) if !is_text_only && !text.starts_with(['>', '-']) && !text.contains("--") => {
                self.markup.extend(["<!--", text, "-->"]);
            }
            Node::CData(text) if !text.contains(['<', '&']) => self.markup.extend(["<![CDATA[", text, "]]>"]),
            Node::Entity { name, .. } if !is_text_only && is_private(name) => self.markup.extend(["&", name, ";"]),
            other => self.markup.push_str(&partial_escape(other.as_text().unwrap_or_default()).replace('\r', "&#13;")),
        }
    }

    fn attribute(&mut self, Attribute { name, value, written }: &Attribute) {
        let names =
            |written: &&str| written.split('&').skip(1).all(|rest| rest.split(';').next().is_some_and(is_private));
        let unexpanded = written.as_deref().filter(names);
        self.markup.extend([" ", name, "=\""]);
        for c in unexpanded.unwrap_or(value).chars() {
            _ = match c {
                '&' if unexpanded.is_none() => self.markup.write_str("&amp;"),
                '<' => self.markup.write_str("&lt;"),
                '>' => self.markup.write_str("&gt;"),
                '"' => self.markup.write_str("&quot;"),
                '\t' | '\n' | '\r' => write!(self.markup, "&#{};", u32::from(c)),
                '\u{80}'.. if !self.keeps_unicode => write!(self.markup, "&#x{:X};", u32::from(c)),
                _ => self.markup.write_char(c),
            };
        }
        self.markup.push('"');
    }
}

fn is_harmless(Attribute { name, value, .. }: &Attribute, element: &Element) -> bool {
    let (prefix, local_name) = name.split_once(':').unwrap_or(("unprefixed", name));
    let target = value.trim();
    if !is_name(prefix) || !is_name(local_name) {
        false
    } else if is_declaration(name) {
        !target.ends_with("/xhtml")
    } else if is_href(name) {
        let is_image = ["image", "feImage"].contains(&element.name.as_str());
        target.starts_with('#') || (is_image && EMBEDDED_IMAGES.iter().any(|start| target.starts_with(start)))
    } else {
        is_plain(local_name) && name != "xml:base" && !(is_css(name) && css::reaches_outside(value))
    }
}

fn is_declaration(attribute: &str) -> bool {
    attribute == "xmlns" || attribute.starts_with("xmlns:")
}

fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

/// Whether an entity is one of the file's own, to which HTML gives no other meaning.
fn is_private(entity: &str) -> bool {
    let reference = format!("&{entity};");
    is_name(entity) && html_escape::decode_html_entities(&reference) == reference
}
