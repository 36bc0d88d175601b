//! Changes where text is divided into words, and drops the short ones.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Json, Name};
use crate::language::Langcode;
use crate::plugin::Plugin;
use crate::search::analysis::{Division, MAX_WORD_CHARS, is_unspaced};
use crate::search::{Coverage, Draft, Processor, Token};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<Tokenizer>("tokenizer", "Tokenizer")
    .with(|| json!({ "stages": { "preprocess_index": -6, "preprocess_query": -6 } }));

/// Changes where text is divided into words, and drops the short ones.
#[derive(Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Tokenizer {
    /// The text fields that it works on. By default, all.
    fields: Option<Vec<Name>>,
    /// Whether it works on all of them, whatever `fields` says.
    all_fields: bool,
    /// The only characters that divide words beside white space, as the inside of a character class.
    spaces: Class,
    /// The characters that vanish alone and divide words in a row, as the inside of a character class.
    ignored: Class,
    /// Whether any part of a run of Chinese, Japanese or Korean can be found, or only the whole run.
    overlap_cjk: Switch,
    /// The fewest characters in a word that is not a number.
    minimum_word_size: Size,
}

/// Matches a run of its characters.
#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "String")]
struct Class(#[schemars(with = "String")] Option<Regex>);

/// True or false, which Drupal writes as 1 or 0.
#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "Json")]
struct Switch(bool);

/// A whole number, which Drupal writes in quotes.
#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "Json")]
struct Size(usize);

static PUNCTUATION: LazyLock<Class> = LazyLock::new(|| Class(Regex::new(r"\pP+").ok()));

impl Default for Tokenizer {
    fn default() -> Self {
        Self {
            fields: None,
            all_fields: false,
            spaces: Class(None),
            ignored: Class(Regex::new("[._-]+").ok()),
            overlap_cjk: Switch(true),
            minimum_word_size: Size(3),
        }
    }
}

impl Processor for Tokenizer {
    fn coverage(&self) -> Coverage<'_> {
        Coverage::texts(&self.fields, self.all_fields)
    }

    fn edit(&self, draft: &mut Draft) {
        draft.delete(&PUNCTUATION.runs(draft.text(), |text, run| {
            text[..run.start].ends_with(char::is_numeric) && text[run.end..].starts_with(char::is_numeric)
        }));
        draft.blank(&self.ignored.runs(draft.text(), |text, run| text[run].chars().nth(1).is_some()));
        draft.delete(&self.ignored.runs(draft.text(), |text, run| text[run].chars().nth(1).is_none()));
        draft.blank(&self.spaces.runs(draft.text(), |_, _| true));
        draft.division = Division { only_at_spaces: self.spaces.0.is_some(), whole_runs: !self.overlap_cjk.0 };
    }

    fn process_words(&self, words: &mut Vec<Token>, _: &Langcode) {
        words.retain(|Token { word, .. }| {
            word.chars().count() >= self.minimum_word_size.0
                || word.starts_with(is_unspaced)
                || word.chars().all(char::is_numeric)
        });
    }
}

impl Class {
    fn runs(&self, text: &str, is_wanted: impl Fn(&str, Range<usize>) -> bool) -> Vec<Range<usize>> {
        let runs = self.0.iter().flat_map(|class| class.find_iter(text)).map(|run| run.range());
        runs.filter(|run| is_wanted(text, run.clone())).collect()
    }
}

impl TryFrom<String> for Class {
    type Error = serde::de::value::Error;

    fn try_from(inside: String) -> Result<Self, Self::Error> {
        (!inside.is_empty()).then(|| super::pattern(&format!("[{inside}]+"))).transpose().map(Self)
    }
}

impl TryFrom<Json> for Switch {
    type Error = String;

    fn try_from(written: Json) -> Result<Self, String> {
        let number = written.as_u64().filter(|number| *number <= 1).map(|number| number == 1);
        written.as_bool().or(number).map(Self).ok_or_else(|| format!("expected true or false, found {written}"))
    }
}

impl TryFrom<Json> for Size {
    type Error = String;

    fn try_from(written: Json) -> Result<Self, String> {
        let number = written.as_u64().or_else(|| written.as_str()?.parse().ok());
        let size = number.and_then(|number| usize::try_from(number).ok()).filter(|size| *size <= MAX_WORD_CHARS);
        size.map(Self).ok_or_else(|| format!("expected a whole number up to {MAX_WORD_CHARS}, found {written}"))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::processed;
    use super::*;

    fn words(settings: Json, text: &str) -> String {
        processed(&serde_json::from_value::<Tokenizer>(settings).unwrap(), text, "en")
    }

    #[test]
    fn one_ignored_character_joins_and_several_divide() {
        assert_eq!(words(json!({}), "e-mail pea--soup 1,000/5 is 42 汤面"), "email pea soup 10005 42 汤 面");
    }

    #[test]
    fn a_site_can_choose_what_divides_words() {
        let settings = json!({ "spaces": ",/", "ignored": "", "minimum_word_size": "2", "overlap_cjk": 0 });
        assert_eq!(words(settings, "C++/C#, e-mail a 汤面"), "c++ c# e-mail 汤面");
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn no_text_disturbs_the_word_behind_it(text in "(\\PC|[a1._' -]){0,40}", spaces in ",?") {
            let found = words(json!({ "spaces": spaces }), &(text + "  e-mail"));
            prop_assert_eq!(found.rsplit(' ').next(), Some("email"));
        }
    }
}
