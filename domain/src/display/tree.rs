//! Safe HTML as a tree, for filters to rewrite.

use html5gum::{DefaultEmitter, Token, Tokenizer};

use super::{Html, Tag};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    Text(String),
    Element(Tag, Vec<Node>),
    /// Markup that later filters leave alone.
    Finished(Html),
}

/// Deeper elements lose their tags, so that a walk of the tree cannot overflow the stack.
const MAX_DEPTH: usize = 64;

impl Node {
    /// As [`Html`] is well-formed, each end tag belongs to the last start tag that is still open.
    pub fn parse(html: &Html) -> Vec<Self> {
        let string = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut open: Vec<(Tag, Vec<Self>)> = Vec::new();
        let (mut siblings, mut too_deep) = (Vec::new(), 0_usize);
        for Ok(token) in Tokenizer::new_with_emitter(html.as_str(), DefaultEmitter::<usize>::new_with_span()) {
            match token {
                Token::String(text) => match siblings.last_mut() {
                    Some(Self::Text(before)) => before.push_str(&string(&text)),
                    _ => siblings.push(Self::Text(string(&text))),
                },
                Token::StartTag(start) => {
                    let mut attributes = Vec::from_iter(&start.attributes);
                    attributes.sort_by_key(|(_, value)| value.span.start);
                    let attributes = attributes.into_iter().map(|(name, value)| (string(name), string(value)));
                    match Tag::sanitized(string(&start.name), attributes.collect()) {
                        tag if tag.is_void() => siblings.push(Self::Element(tag, Vec::new())),
                        _ if open.len() == MAX_DEPTH => too_deep += 1,
                        tag => open.push((tag, std::mem::take(&mut siblings))),
                    }
                }
                Token::EndTag(_) if too_deep > 0 => too_deep -= 1,
                Token::EndTag(_) => {
                    if let Some((tag, outer)) = open.pop() {
                        let children = std::mem::replace(&mut siblings, outer);
                        siblings.push(Self::Element(tag, children));
                    }
                }
                _ => {}
            }
        }
        siblings
    }

    pub fn write(nodes: &[Self]) -> Html {
        let write = |node: &Self| match node {
            Self::Text(text) => Html::text(text),
            Self::Element(tag, children) => tag.around(Self::write(children)),
            Self::Finished(html) => html.clone(),
        };
        nodes.iter().map(write).collect()
    }

    /// Visits every node, each after those inside it.
    pub fn visit(nodes: &mut [Self], visit: &mut impl FnMut(&mut Self)) {
        for node in nodes {
            if let Self::Element(_, children) = node {
                Self::visit(children, visit);
            }
            visit(node);
        }
    }

    pub fn visit_tags(nodes: &mut [Self], mut visit: impl FnMut(&mut Tag)) {
        Self::visit(nodes, &mut |node| {
            if let Self::Element(tag, _) = node {
                visit(tag);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::sanitizer::{Sanitizer, tag_soup};
    use super::*;

    #[test]
    fn what_is_nested_too_deeply_keeps_its_text() {
        let html = Sanitizer::lenient().clean(&format!("{}deep", "<span>".repeat(500)));
        let expected = format!("{}deep{}", "<span>".repeat(MAX_DEPTH), "</span>".repeat(MAX_DEPTH));
        assert_eq!(Node::write(&Node::parse(&html)).as_str(), expected);
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn a_tree_reads_back_as_it_was_written(source in tag_soup()) {
            let nodes = Node::parse(&Sanitizer::lenient().clean(&source));
            prop_assert_eq!(Node::parse(&Node::write(&nodes)), nodes);
        }
    }
}
