//! Turns addresses in text into links.

use std::sync::LazyLock;

use regex::Regex;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::display::html::shorten;
use crate::display::{Node, Tag, TextFilter};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn TextFilter> = Plugin::new::<Links>("filter_url", "Turn addresses into links")
    .with(|| json!({ "defaults": { "filter_url_length": 72 } }));

/// Links web and email addresses, except in links and code.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Links {
    /// The most characters of an address that are shown.
    filter_url_length: usize,
}

static ADDRESS: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let email = r"(?<email>[a-z0-9._+-]+@[a-z0-9-]+(?:\.[a-z0-9-]+)+)";
    Regex::new(&format!(r#"(?i)(?-u:\b)(?:(?:https?://|ftp://|(?<bare>www\.))[^\s<>"\pP][^\s<>"]*|{email})"#)).ok()
});

impl TextFilter for Links {
    fn rewrite(&self, nodes: &mut Vec<Node>) {
        for mut node in std::mem::take(nodes) {
            match &mut node {
                Node::Text(text) => {
                    self.link(text, nodes);
                    continue;
                }
                Node::Element(tag, children) if !["a", "code", "pre"].contains(&tag.name()) => self.rewrite(children),
                _ => {}
            }
            nodes.push(node);
        }
    }
}

impl Links {
    fn link(&self, text: &str, nodes: &mut Vec<Node>) {
        let mut done = 0;
        for found in ADDRESS.iter().flat_map(|address| address.captures_iter(text)) {
            let (start, address) = (found.get_match().start(), without_punctuation(&found[0]));
            let scheme = found.name("email").map(|_| "mailto:").or(found.name("bare").map(|_| "http://"));
            let link = Tag::new("a").with("href", format!("{}{address}", scheme.unwrap_or_default()));
            let shown = Node::Text(shorten(address, self.filter_url_length));
            nodes.extend([Node::Text(text[done..start].into()), Node::Element(link, vec![shown])]);
            done = start + address.len();
        }
        nodes.push(Node::Text(text[done..].into()));
    }
}

/// Leaves out what belongs to the sentence: its stops, and brackets that the address did not open.
fn without_punctuation(mut address: &str) -> &str {
    let mut unopened = address.matches(')').count().saturating_sub(address.matches('(').count());
    loop {
        address = address.trim_end_matches(['.', ',', ';', ':', '!', '?', '\'', '”', '’', '»', '。']);
        match address.strip_suffix(')') {
            Some(shorter) if unopened > 0 => (address, unopened) = (shorter, unopened - 1),
            _ => return address,
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::display::formats::apply;

    #[test]
    fn addresses_become_links_without_the_punctuation_around_them() {
        for (source, html) in [
            (
                "(see https://a.example/b_(c)).",
                r#"(see <a href="https://a.example/b_(c)">https://a.example/b_(c)</a>)."#,
            ),
            (
                "www.a.example, me@a.example.",
                r#"<a href="http://www.a.example">www.a.example</a>, <a href="mailto:me@a.example">me@a.example</a>."#,
            ),
            (
                "http://a.example/?b=1&amp;c=23456",
                r#"<a href="http://a.example/?b=1&amp;c=23456">http://a.example/?b=1&amp;c=…</a>"#,
            ),
            ("<code>http://a.example</code> www...", "<code>http://a.example</code> www..."),
        ] {
            assert_eq!(apply(json!({ "filter_url": { "filter_url_length": 25 } }), source), html);
        }
    }
}
