//! Builds the tree, within limits.

use std::collections::HashMap;
use std::sync::LazyLock;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use regex::Regex;

use super::encoding::{decode, is_xml_character, line_at};
use super::{Attribute, Document, Element, Node};

const MAX_DEPTH: usize = 64;
const MAX_NODES: usize = 500_000;
const MAX_ATTRIBUTES: usize = 256;
const MAX_ENTITY_DEPTH: usize = 8;
/// The most bytes that all references to entities may stand for.
const MAX_EXPANSION: usize = 1 << 20;

impl Document {
    /// An error starts with the line at fault.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        let text = decode(bytes)?;
        let mut reader = Reader::from_str(&text);
        build(&mut reader).map_err(|fault| {
            let offset = Some(reader.error_position()).filter(|at| *at > 0).unwrap_or(reader.buffer_position());
            format!("line {}: {fault}", line_at(&text, offset as usize))
        })
    }
}

fn build(reader: &mut Reader<&[u8]>) -> Result<Document, String> {
    let mut entities = Entities::default();
    let (mut declares_encoding, mut has_late_declaration) = (false, false);
    let mut open: Vec<Element> = Vec::new();
    let mut root = None;
    for count in 0..MAX_NODES {
        let node = match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(_) if open.len() == MAX_DEPTH => return Err(format!("elements nest over {MAX_DEPTH} deep")),
            Event::Start(tag) => {
                open.push(element(&tag, &mut entities)?);
                continue;
            }
            Event::Decl(declaration) => {
                (declares_encoding, has_late_declaration) = (declaration.encoding().is_some(), count > 0);
                continue;
            }
            Event::DocType(doctype) => {
                entities.declare(&doctype.into_inner());
                continue;
            }
            Event::End(_) => Node::Element(open.pop().ok_or("this closes an element that is not open")?),
            Event::Empty(tag) => Node::Element(element(&tag, &mut entities)?),
            Event::Text(text) => Node::Text(text.into_inner().into()),
            Event::CData(text) => Node::CData(text.into_inner().into()),
            Event::Comment(text) => Node::Comment(text.into_inner().into()),
            Event::PI(text) => Node::Instruction(text.into_inner().into()),
            Event::GeneralRef(reference) => entities.node(&reference.into_inner())?,
            Event::Eof => {
                return match (open.last(), root) {
                    (Some(element), _) => Err(format!("<{}> is never closed", element.name)),
                    (None, Some(root)) => Ok(Document { root, declares_encoding, has_late_declaration }),
                    (None, None) => Err("the file holds no XML element".into()),
                };
            }
        };
        match (open.last_mut(), node) {
            (Some(parent), node) => parent.children.push(node),
            (None, Node::Element(_)) if root.is_some() => return Err("there is a second root element".into()),
            (None, Node::Element(element)) => root = Some(element),
            (None, _) => {}
        }
    }
    Err(format!("there are more than {MAX_NODES} tags and texts"))
}

fn element(tag: &BytesStart, entities: &mut Entities) -> Result<Element, String> {
    let mut element = Element::new(tag.name().0);
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|error| format!("<{}>: {error}", element.name))?;
        if element.attributes.len() == MAX_ATTRIBUTES {
            return Err(format!("<{}> has more than {MAX_ATTRIBUTES} attributes", element.name));
        }
        let written = attribute.value.replace(['\n', '\t'], " ");
        let (value, written) =
            if written.contains('&') { (entities.expand(&written, 0)?, Some(written.into())) } else { (written, None) };
        element.attributes.push(Attribute { name: attribute.key.0.into(), value, written });
    }
    Ok(element)
}

/// The entities that the DOCTYPE spells out. One that names a file or a URL stays undefined.
#[derive(Default)]
struct Entities {
    declared: HashMap<String, String>,
    expanded_bytes: usize,
}

impl Entities {
    fn declare(&mut self, doctype: &str) {
        static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r#"<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)')"#).expect("the pattern is valid")
        });
        for (_, [name, text]) in DECLARATION.captures_iter(doctype).map(|captures| captures.extract()) {
            self.declared.entry(name.into()).or_insert(text.into());
        }
    }

    fn node(&mut self, name: &str) -> Result<Node, String> {
        let text = self.resolve(name, 0)?;
        Ok(if self.declared.contains_key(name) { Node::Entity { name: name.into(), text } } else { Node::Text(text) })
    }

    fn expand(&mut self, text: &str, depth: usize) -> Result<String, String> {
        let mut parts = text.split('&');
        let mut expanded = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (name, rest) = part.split_once(';').ok_or("write \"&\" as \"&amp;\"")?;
            expanded.extend([&self.resolve(name, depth)?, rest]);
        }
        Ok(expanded)
    }

    fn resolve(&mut self, name: &str, depth: usize) -> Result<String, String> {
        let Some(text) = self.declared.get(name).cloned() else {
            let reference = format!("&{name};");
            let character = unescape(&reference).ok().filter(|text| text.chars().all(is_xml_character));
            return character.map(Into::into).ok_or_else(|| format!("{reference} is not defined in XML"));
        };
        self.expanded_bytes += text.len();
        if depth == MAX_ENTITY_DEPTH || self.expanded_bytes > MAX_EXPANSION {
            return Err(format!("entities nest over {MAX_ENTITY_DEPTH} deep or expand to over {MAX_EXPANSION} bytes"));
        }
        if text.contains('<') {
            return Err(format!("the entity &{name}; holds markup; only text is supported"));
        }
        self.expand(&text, depth + 1)
    }
}
