//! Turns line breaks into markup.

use std::sync::LazyLock;

use regex::Regex;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::display::{Node, Tag, TextFilter};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn TextFilter> = Plugin::new::<Paragraphs>("filter_autop", "Turn line breaks into HTML");

/// Makes paragraphs of text between blank lines, and `<br>` of other line breaks.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Paragraphs {}

#[rustfmt::skip]
const BLOCKS: &[&str] = &[
    "address", "article", "aside", "audio", "blockquote", "caption", "center", "col", "colgroup", "dd", "details", "div",
    "dl", "drupal-media", "dt", "figcaption", "figure", "footer", "h1", "h2", "h3", "h4", "h5", "h6", "header", "hgroup",
    "hr", "li", "nav", "ol", "p", "pre", "section", "summary", "table", "tbody", "td", "tfoot", "th", "thead", "tr",
    "ul", "video",
];

impl TextFilter for Paragraphs {
    fn rewrite(&self, nodes: &mut Vec<Node>) {
        let (mut blocks, mut paragraph) = (Vec::new(), Vec::new());
        for mut node in nodes.drain(..) {
            match &mut node {
                Node::Text(text) => {
                    static BLANK_LINE: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"\n\s*\n").ok());
                    for (index, part) in BLANK_LINE.iter().flat_map(|blank| blank.split(text)).enumerate() {
                        if index > 0 {
                            blocks.extend(close(&mut paragraph));
                        }
                        paragraph.push(Node::Text(part.into()));
                    }
                    continue;
                }
                Node::Element(tag, children) if tag.name() == "blockquote" => self.rewrite(children),
                other => break_lines_within(other),
            }
            if is_block(&node) {
                blocks.extend(close(&mut paragraph).into_iter().chain([node]));
            } else {
                paragraph.push(node);
            }
        }
        blocks.extend(close(&mut paragraph));
        nodes.extend(blocks.into_iter().flat_map(|block| [Node::Text("\n".into()), block]).skip(1));
    }
}

/// Takes what has been gathered as a paragraph, unless it is blank.
fn close(gathered: &mut Vec<Node>) -> Option<Node> {
    if let Some(Node::Text(first)) = gathered.first_mut() {
        *first = first.trim_start().into();
    }
    if let Some(Node::Text(last)) = gathered.last_mut() {
        *last = last.trim_end().into();
    }
    gathered.retain(|node| !matches!(node, Node::Text(text) if text.is_empty()));
    (!gathered.is_empty()).then(|| Node::Element(Tag::new("p"), break_lines(std::mem::take(gathered))))
}

fn break_lines_within(node: &mut Node) {
    if let Node::Element(tag, children) = node
        && tag.name() != "pre"
    {
        children.iter_mut().for_each(break_lines_within);
        *children = break_lines(std::mem::take(children));
    }
}

/// A line break beside a block or a `<br>`, or at either end, only lays out the source.
fn break_lines(nodes: Vec<Node>) -> Vec<Node> {
    let breaks = |node: &Node| is_block(node) || matches!(node, Node::Element(tag, _) if tag.name() == "br");
    let (mut broken, mut nodes) = (Vec::new(), nodes.into_iter().peekable());
    while let Some(node) = nodes.next() {
        let Node::Text(text) = node else {
            broken.push(node);
            continue;
        };
        let start = if broken.last().is_none_or(breaks) { text.len() - text.trim_start().len() } else { 0 };
        let end = if nodes.peek().is_none_or(breaks) { text.trim_end().len() } else { text.len() };
        let mut from = 0;
        for (at, _) in text.match_indices('\n').filter(|(at, _)| (start..end).contains(at)) {
            broken.extend([Node::Text(text[from..at].into()), Node::Element(Tag::new("br"), Vec::new())]);
            from = at;
        }
        broken.push(Node::Text(text[from..].into()));
    }
    broken
}

fn is_block(node: &Node) -> bool {
    matches!(node, Node::Element(tag, children) if BLOCKS.contains(&tag.name()) || children.iter().any(is_block))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::display::formats::apply;

    #[test]
    fn lines_become_paragraphs_and_breaks_outside_of_blocks() {
        for (source, html) in [
            ("One\r\ntwo\r\n \r\n<b>Three</b> four\n", "<p>One<br>\ntwo</p>\n<p><b>Three</b> four</p>"),
            ("A<ul>\n<li>b\nc</li>\n</ul>\n", "<p>A</p>\n<ul>\n<li>b<br>\nc</li>\n</ul>"),
            ("<pre>a\n\nb</pre><blockquote>c</blockquote>", "<pre>a\n\nb</pre>\n<blockquote><p>c</p></blockquote>"),
            ("a<br>\nb", "<p>a<br>\nb</p>"),
            (" \n\n ", ""),
        ] {
            assert_eq!(apply(json!({ "filter_autop": {} }), source), html);
        }
    }
}
