//! Reduces HTML to the text that a reader would see.

use html5gum::{DefaultEmitter, Token, Tokenizer};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::Name;
use crate::plugin::Plugin;
use crate::search::Processor;

pub const PLUGIN: Plugin<dyn Processor> =
    Plugin::new::<HtmlFilter>("html_filter", "HTML filter").with(|| json!({ "stages": { "preprocess_index": -15 } }));

/// Removes tags, comments and scripts, and decodes character references.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct HtmlFilter {
    /// The text fields that hold HTML. By default, all.
    fields: Option<Vec<Name>>,
    /// Whether the text of `alt` attributes is kept.
    alt: bool,
    /// Whether the text of `title` attributes is kept.
    title: bool,
}

/// Elements whose inside is not text.
const OPAQUE: &[&str] = &["script", "style", "template", "svg", "iframe", "object", "video", "audio", "canvas"];
/// Elements that can stand inside a word.
const INLINE: &[&str] = &[
    "a", "abbr", "b", "code", "del", "em", "i", "ins", "mark", "s", "small", "span", "strong", "sub", "sup", "u", "wbr",
];

impl Processor for HtmlFilter {
    fn named_fields(&self) -> &[Name] {
        self.fields.as_deref().unwrap_or_default()
    }

    fn rewrite(&self, field: &Name, text: &mut String) {
        if self.fields.as_ref().is_none_or(|fields| fields.contains(field)) && text.contains(['<', '&']) {
            *text = self.plain(text);
        }
    }
}

impl HtmlFilter {
    fn plain(&self, html: &str) -> String {
        let is_among = |names: &[&str], name: &[u8]| names.iter().any(|known| known.as_bytes() == name);
        let mut emitter = DefaultEmitter::default();
        emitter.naively_switch_states(true);
        let (mut plain, mut opaque) = (Vec::new(), 0_usize);
        for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
            match token {
                Token::StartTag(tag) if is_among(OPAQUE, &tag.name) => opaque += usize::from(!tag.self_closing),
                Token::EndTag(tag) if is_among(OPAQUE, &tag.name) => {
                    opaque = opaque.saturating_sub(1);
                    plain.push(b' ');
                }
                _ if opaque > 0 => {}
                Token::String(text) => plain.extend_from_slice(&text),
                Token::StartTag(tag) => {
                    plain.extend((!is_among(INLINE, &tag.name)).then_some(b' '));
                    for (name, value) in &tag.attributes {
                        if (self.alt && name.as_slice() == b"alt") || (self.title && name.as_slice() == b"title") {
                            plain.extend([b" ", value.as_slice(), b" "].concat());
                        }
                    }
                }
                Token::EndTag(tag) if !is_among(INLINE, &tag.name) => plain.push(b' '),
                _ => {}
            }
        }
        String::from_utf8_lossy(&plain).split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_divide_words_and_inline_elements_do_not() {
        let html = "<H1>Pea</H1><p>s<b>ou</b>p &amp; br&eacute;ad<br>1 < 2<!-- note --></p>";
        assert_eq!(HtmlFilter::default().plain(html), "Pea soup & bréad 1 < 2");
    }

    #[test]
    fn scripts_and_drawings_are_not_text() {
        let html = "a<script>if (1<b) x('<svg>')</script>b<svg><text>no</text></svg><svg/>c";
        assert_eq!(HtmlFilter::default().plain(html), "a b c");
    }

    #[test]
    fn attributes_are_kept_only_when_asked_for() {
        assert_eq!(HtmlFilter { alt: true, ..HtmlFilter::default() }.plain("<img alt=Bowl title=Photo>"), "Bowl");
    }
}
