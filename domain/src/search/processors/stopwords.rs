//! Drops words too common to help a search.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::Name;
use crate::language::Langcode;
use crate::plugin::Plugin;
use crate::search::analysis::{is_unspaced, lower};
use crate::search::{Coverage, Processor, Token};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<Stopwords>("stopwords", "Stop words")
    .with(|| json!({ "stages": { "preprocess_index": -5, "preprocess_query": -2 } }));

/// Drops words too common to help a search.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Stopwords {
    /// The text fields that it works on. By default, all.
    fields: Option<Vec<Name>>,
    /// Whether it works on all of them, whatever `fields` says.
    all_fields: bool,
    /// Replaces the built-in list for the item's language.
    stopwords: Option<Words>,
}

/// Words in the form that tokens have.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(from = "Vec<String>")]
struct Words(HashSet<String>);

static BUILT_IN: LazyLock<HashMap<&str, Words>> = LazyLock::new(|| {
    let list = |code: &&'static str| Some((*code, stop_words::lookup(code)?.to_vec().into()));
    stop_words::available_languages().iter().filter_map(list).collect()
});

impl Processor for Stopwords {
    fn coverage(&self) -> Coverage<'_> {
        Coverage::texts(&self.fields, self.all_fields)
    }

    fn process_words(&self, words: &mut Vec<Token>, language: &Langcode) {
        if let Some(list) = self.stopwords.as_ref().or_else(|| BUILT_IN.get(super::iso_code(language))) {
            // A Chinese character on the list is also part of other words, which must stay whole.
            words.retain(|word| !list.contains(word) || word.term.starts_with(is_unspaced));
        }
    }
}

impl Words {
    fn contains(&self, word: &Token) -> bool {
        self.0.contains(word.term.as_str())
    }
}

impl<S: AsRef<str>> From<Vec<S>> for Words {
    fn from(words: Vec<S>) -> Self {
        Self(words.iter().map(|word| lower(word.as_ref()).into()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::super::processed;
    use super::*;

    #[test]
    fn the_list_is_that_of_the_language() {
        let kept = |language| processed(&Stopwords::default(), "The sopa de peas", language);
        assert_eq!([kept("en-gb"), kept("es"), kept("xx")], ["sopa de peas", "the sopa peas", "the sopa de peas"]);
    }

    #[test]
    fn a_list_of_the_site_replaces_the_built_in_one() {
        let own = Stopwords { stopwords: Some(vec!["Soup", "的"].into()), ..Stopwords::default() };
        assert_eq!(processed(&own, "the soup 目的", "en"), "the 目 的");
    }
}
