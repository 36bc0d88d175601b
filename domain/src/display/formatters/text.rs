//! Shows formatted text, whole or in short.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::{Formatter, Html, Node, Shown};
use crate::plugin::Plugin;

pub const DEFAULT: Plugin<dyn Formatter> = Plugin::new::<Whole>("text_default", "Formatted text")
    .with(|| json!({ "default_for": ["shape:Text", "shape:TextSummary"] }));
pub const TRIMMED: Plugin<dyn Formatter> = Plugin::new::<Trimmed<false>>("text_trimmed", "Trimmed text")
    .with(|| json!({ "applies_to": ["shape:Text", "shape:TextSummary"] }));
pub const SUMMARY: Plugin<dyn Formatter> =
    Plugin::new::<Trimmed<true>>("text_summary_or_trimmed", "Summary or trimmed text")
        .with(|| json!({ "applies_to": ["shape:Text", "shape:TextSummary"] }));

/// The text as its format makes it.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Whole {}

/// The start of the text, up to the end of a word.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Trimmed<const SUMMARY: bool> {
    /// The most characters of text, not counting markup. By default, 600.
    #[serde(alias = "trim_length")]
    length: Option<usize>,
}

#[async_trait]
impl Formatter for Whole {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        Ok(shown.processed("value").await?.unwrap_or_default())
    }
}

#[async_trait]
impl<const SUMMARY: bool> Formatter for Trimmed<SUMMARY> {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        if SUMMARY && let Some(summary) = shown.processed("summary").await? {
            return Ok(summary);
        }
        let mut nodes = Node::parse(&shown.processed("value").await?.unwrap_or_default());
        trim(&mut nodes, &mut self.length.unwrap_or(600), &mut false);
        Ok(Node::write(&nodes))
    }
}

/// Cuts the nodes off where `room` runs out, and says whether it did. Only a first word is ever cut in two.
fn trim(nodes: &mut Vec<Node>, room: &mut usize, has_words: &mut bool) -> bool {
    let last = nodes.iter_mut().position(|node| match node {
        Node::Element(_, children) => trim(children, room, has_words),
        Node::Text(text) if !text.trim().is_empty() => {
            let Some((end, next)) = text.char_indices().nth(*room) else {
                (*room, *has_words) = (*room - text.chars().count(), true);
                return false;
            };
            let space = text[..end + next.len_utf8()].rfind(char::is_whitespace);
            *text = format!("{}…", text[..space.unwrap_or(if *has_words { 0 } else { end })].trim_end());
            true
        }
        _ => false,
    });
    last.inspect(|last| nodes.truncate(last + 1)).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::display::sanitizer::Sanitizer;

    #[test]
    fn text_is_cut_between_words_and_stays_well_formed() {
        for (source, length, trimmed) in [
            ("<p>One <b>two three</b> four</p><p>five</p>", 10, "<p>One <b>two…</b></p>"),
            ("<p>One two</p>\n", 7, "<p>One two</p>\n"),
            ("日本語の文章", 3, "日本語…"),
        ] {
            let mut nodes = Node::parse(&Sanitizer::lenient().clean(source));
            trim(&mut nodes, &mut { length }, &mut false);
            assert_eq!(Node::write(&nodes).as_str(), trimmed);
        }
    }
}
