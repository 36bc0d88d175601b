//! Reduces HTML to the text that a reader would see, and weighs its words by the elements around them.

use std::collections::BTreeMap;

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use smol_str::SmolStr;

use crate::config::Name;
use crate::plugin::Plugin;
use crate::search::{Coverage, Plain, Processor};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<HtmlFilter>("html_filter", "HTML filter")
    .with(|| json!({ "stages": { "preprocess_index": -15, "preprocess_query": -15 } }));

/// Removes tags, comments and scripts, and decodes character references.
#[derive(Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct HtmlFilter {
    /// The text and string fields that it works on. By default, all.
    fields: Option<Vec<Name>>,
    /// Whether it works on all of them, whatever `fields` says.
    all_fields: bool,
    /// Whether the text of `alt` attributes is kept.
    alt: bool,
    /// Whether the text of `title` attributes is kept.
    title: bool,
    /// How many times a word counts inside each element. Nested boosts multiply, and 0 discards the text.
    tags: BTreeMap<String, Boost>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "f32")]
struct Boost(f32);

/// The text so far, and the elements that are open at its end.
struct Reading<'a> {
    filter: &'a HtmlFilter,
    plain: Plain,
    /// Whether a space is due before the next word.
    divided: bool,
    /// How many of each of the filter's `tags` are open.
    depths: Vec<i32>,
    opaque: usize,
}

const MAX_BOOST: f32 = 100.0;
/// Elements whose inside is not text.
const OPAQUE: &[&str] = &["script", "style", "template", "svg", "iframe", "object", "video", "audio", "canvas"];
/// Elements that can stand inside a word.
const INLINE: &[&str] = &[
    "a", "abbr", "b", "code", "del", "em", "i", "ins", "mark", "s", "small", "span", "strong", "sub", "sup", "u", "wbr",
];
/// Elements that have no inside.
const VOID: &[&str] = &["area", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"];
/// Elements that need no end tag before the next of their kind.
const UNNESTED: &[&str] = &["dd", "dt", "li", "option", "p", "td", "th", "tr"];

impl Default for HtmlFilter {
    fn default() -> Self {
        let tags = [("h1", 5.0), ("h2", 3.0), ("h3", 2.0), ("strong", 2.0), ("b", 2.0), ("em", 1.5), ("u", 1.5)];
        let tags = tags.map(|(name, boost)| (name.into(), Boost(boost))).into();
        Self { fields: None, all_fields: false, alt: true, title: false, tags }
    }
}

impl Processor for HtmlFilter {
    fn coverage(&self) -> Coverage<'_> {
        Coverage::texts(&self.fields, self.all_fields).and_strings()
    }

    fn strip_markup(&self, text: &str) -> Option<Plain> {
        text.contains(['<', '&']).then(|| self.read(text))
    }

    fn process_string(&self, string: &str) -> Option<SmolStr> {
        self.strip_markup(string).map(|plain| plain.text.into())
    }
}

impl HtmlFilter {
    fn read(&self, html: &str) -> Plain {
        let mut emitter = DefaultEmitter::default();
        emitter.naively_switch_states(true);
        let plain = Plain { text: String::with_capacity(html.len()), weights: Vec::new() };
        let mut reading = Reading { filter: self, plain, divided: false, depths: vec![0; self.tags.len()], opaque: 0 };
        for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
            match token {
                Token::StartTag(tag) if is_among(OPAQUE, &tag.name) => reading.opaque += usize::from(!tag.self_closing),
                Token::EndTag(tag) if is_among(OPAQUE, &tag.name) => {
                    reading.opaque = reading.opaque.saturating_sub(1);
                    reading.divided = true;
                }
                _ if reading.opaque > 0 => {}
                Token::String(text) => reading.write(&text),
                Token::StartTag(tag) => reading.open(&tag),
                Token::EndTag(tag) => reading.pass(&tag.name, |depth| (depth - 1).max(0)),
                _ => {}
            }
        }
        reading.plain
    }
}

impl Reading<'_> {
    fn open(&mut self, tag: &StartTag<()>) {
        self.pass(&tag.name, |depth| if is_among(UNNESTED, &tag.name) { 1 } else { depth.saturating_add(1) });
        for (name, value) in &tag.attributes {
            if (self.filter.alt && name.as_slice() == b"alt") || (self.filter.title && name.as_slice() == b"title") {
                self.divided = true;
                self.write(value);
                self.divided = true;
            }
        }
        if tag.self_closing || is_among(VOID, &tag.name) {
            self.pass(&tag.name, |depth| depth - 1);
        }
    }

    /// Passes a tag, which gives its element a new depth.
    fn pass(&mut self, name: &[u8], depth: impl Fn(i32) -> i32) {
        self.divided |= !is_among(INLINE, name);
        if let Some(place) = self.filter.tags.keys().position(|known| known.as_bytes().eq_ignore_ascii_case(name)) {
            self.depths[place] = depth(self.depths[place]);
        }
    }

    fn write(&mut self, text: &[u8]) {
        let boosts = self.filter.tags.values().zip(&self.depths).map(|(boost, depth)| boost.0.powi(*depth));
        let weight = boosts.fold(1.0, |weight, boost| (weight * boost.min(MAX_BOOST)).min(MAX_BOOST));
        if weight == 0.0 {
            self.divided = true;
            return;
        }
        let Plain { text: plain, weights } = &mut self.plain;
        if weight != weights.last().map_or(1.0, |(_, last)| *last) {
            weights.push((plain.len(), weight));
        }
        for (place, word) in String::from_utf8_lossy(text).split(char::is_whitespace).enumerate() {
            self.divided |= place > 0;
            if !word.is_empty() {
                if std::mem::take(&mut self.divided) && !plain.is_empty() {
                    plain.push(' ');
                }
                plain.push_str(word);
            }
        }
    }
}

fn is_among(names: &[&str], name: &[u8]) -> bool {
    names.iter().any(|known| known.as_bytes() == name)
}

impl TryFrom<f32> for Boost {
    type Error = String;

    fn try_from(boost: f32) -> Result<Self, String> {
        let fits = (0.0..=MAX_BOOST).contains(&boost);
        fits.then_some(Self(boost)).ok_or_else(|| format!("a boost is between 0 and {MAX_BOOST}, not {boost}"))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn blocks_divide_words_and_inline_elements_do_not() {
        let html = "<H1>Pea</H1><p>s<b>ou</b>p &amp; br&eacute;ad<br>1 < 2<!-- note --></p>";
        assert_eq!(HtmlFilter::default().read(html).text, "Pea soup & bréad 1 < 2");
    }

    #[test]
    fn scripts_and_drawings_are_not_text() {
        let html = "a<script>if (1<b) x('<svg>')</script>b<svg><text>no</text></svg><svg/>c";
        assert_eq!(HtmlFilter::default().read(html).text, "a b c");
    }

    #[test]
    fn attributes_are_kept_only_when_asked_for() {
        let html = "<img alt=Bowl title=Photo>";
        assert_eq!(HtmlFilter::default().read(html).text, "Bowl");
        assert_eq!(HtmlFilter { alt: false, title: true, ..HtmlFilter::default() }.read(html).text, "Photo");
    }

    #[test]
    fn nested_boosts_multiply_and_zero_discards() {
        let tags = json!({ "tags": { "H1": 5, "em": 1.5, "nav": 0, "img": 2, "li": 3 } });
        let filter: HtmlFilter = serde_json::from_value(tags).unwrap();
        let plain = filter.read("<h1>a <em>b</em></h1>c<nav><h1>no</h1></nav><img alt=d>e</em><li>f<li>g");
        assert_eq!(plain.text, "a b c d e f g");
        assert_eq!(plain.weights, [(0, 5.0), (1, 7.5), (3, 1.0), (5, 2.0), (7, 1.0), (9, 3.0)]);
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn any_markup_gives_ordered_and_bounded_weights(html in "(\\PC|</?(h1|b|svg|br)/?>| ){0,60}") {
            let Plain { text, weights } = HtmlFilter::default().read(&html);
            prop_assert!(weights.is_sorted_by_key(|(start, _)| *start));
            for (start, weight) in weights {
                prop_assert!(text.is_char_boundary(start) && (1.0..=MAX_BOOST).contains(&weight));
            }
        }
    }
}
