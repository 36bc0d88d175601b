//! An XML tree that keeps what was written: prefixes, the order of attributes, comments, CDATA and entity references.
//!
//! Namespaces are not resolved, since icon files so often leave them undeclared.

mod encoding;
mod read;

use std::fmt::{self, Write};

use quick_xml::escape::partial_escape;
use smol_str::SmolStr;

#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    pub root: Element,
    pub declares_encoding: bool,
    /// Something stands before the XML declaration, which strict parsers refuse.
    pub has_late_declaration: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    /// With its prefix.
    pub name: SmolStr,
    pub attributes: Vec<Attribute>,
    pub children: Vec<Node>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    pub name: SmolStr,
    pub value: String,
    /// The value as it was written, if it holds references.
    pub written: Option<Box<str>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Element(Element),
    Text(String),
    CData(String),
    Comment(String),
    Instruction(String),
    /// A reference to an entity of the DOCTYPE, and the text that it stands for.
    Entity {
        name: SmolStr,
        text: String,
    },
}

impl Element {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), attributes: Vec::new(), children: Vec::new() }
    }

    pub fn prefix(&self) -> Option<&str> {
        self.name.split_once(':').map(|(prefix, _)| prefix)
    }

    pub fn local_name(&self) -> &str {
        self.name.split_once(':').map_or(&self.name, |(_, name)| name)
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.name == name).map(|attribute| attribute.value.as_str())
    }

    /// An attribute that exists keeps its position.
    pub fn set(&mut self, name: &str, value: impl Into<String>) {
        let attribute = Attribute { name: name.into(), value: value.into(), written: None };
        match self.attributes.iter_mut().find(|attribute| attribute.name == name) {
            Some(existing) => *existing = attribute,
            None => self.attributes.push(attribute),
        }
    }

    pub fn remove(&mut self, name: &str) {
        self.attributes.retain(|attribute| attribute.name != name);
    }

    pub fn elements(&self) -> impl DoubleEndedIterator<Item = &Self> {
        self.children.iter().filter_map(Node::as_element)
    }

    /// This element and all those inside it, in the document's order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || waiting.pop().inspect(|element| waiting.extend(element.elements().rev())))
    }

    /// The text directly inside this element.
    pub fn text(&self) -> String {
        self.children.iter().filter_map(Node::as_text).collect()
    }
}

impl Node {
    pub fn as_element(&self) -> Option<&Element> {
        if let Self::Element(element) = self { Some(element) } else { None }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) | Self::CData(text) | Self::Entity { text, .. } = self { Some(text) } else { None }
    }
}

/// Writes elements and text alone, which XML and HTML parsers read alike.
impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "<{}", self.name)?;
        for Attribute { name, value, .. } in &self.attributes {
            write!(f, " {name}=\"")?;
            write_attribute_value(value, f)?;
            f.write_char('"')?;
        }
        if self.children.is_empty() {
            return f.write_str("/>");
        }
        f.write_str(">")?;
        for child in &self.children {
            match child {
                Node::Element(element) => element.fmt(f)?,
                other => f.write_str(&partial_escape(other.as_text().unwrap_or_default()))?,
            }
        }
        write!(f, "</{}>", self.name)
    }
}

/// A parser would turn a literal tab or line break into a space.
fn write_attribute_value(value: &str, f: &mut fmt::Formatter) -> fmt::Result {
    value.chars().try_for_each(|c| match c {
        '&' => f.write_str("&amp;"),
        '<' => f.write_str("&lt;"),
        '>' => f.write_str("&gt;"),
        '"' => f.write_str("&quot;"),
        '\t' | '\n' | '\r' => write!(f, "&#{};", u32::from(c)),
        _ => f.write_char(c),
    })
}
