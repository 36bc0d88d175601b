//! Reduces words to their stems, so that "soups" finds "soup".

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use smol_str::SmolStr;

use crate::config::Name;
use crate::language::Langcode;
use crate::plugin::Plugin;
use crate::search::analysis::lower;
use crate::search::{Coverage, Processor, Token};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<Stemmer>("stemmer", "Stemmer")
    .with(|| json!({ "stages": { "preprocess_index": 0, "preprocess_query": 0 } }));

/// Reduces words to their stems with the Snowball stemmer of the item's language, if there is one.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Stemmer {
    /// The text fields that it works on. By default, all.
    fields: Option<Vec<Name>>,
    /// Whether it works on all of them, whatever `fields` says.
    all_fields: bool,
    /// Words that have another stem than the stemmer would give them, each with that stem.
    exceptions: Exceptions,
}

/// Words and stems in the form that tokens have.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(from = "BTreeMap<String, String>")]
struct Exceptions(HashMap<SmolStr, SmolStr>);

impl Processor for Stemmer {
    fn coverage(&self) -> Coverage<'_> {
        Coverage::texts(&self.fields, self.all_fields)
    }

    fn process_words(&self, words: &mut Vec<Token>, language: &Langcode) {
        let stemmer = frostem::Stemmer::try_from_name(super::iso_code(language)).ok();
        for word in words {
            if let Some(stem) = self.exceptions.0.get(&word.term) {
                word.term = stem.clone();
            } else if let Some(Cow::Owned(stem)) = stemmer.as_ref().map(|stemmer| stemmer.stem(&word.term)) {
                word.term = stem.into();
            }
        }
    }
}

impl From<BTreeMap<String, String>> for Exceptions {
    fn from(written: BTreeMap<String, String>) -> Self {
        Self(written.iter().map(|(word, stem)| (lower(word), lower(stem))).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::super::processed;
    use super::*;

    #[test]
    fn words_are_stemmed_by_their_language() {
        let stems = |text, language| processed(&Stemmer::default(), text, language);
        assert_eq!(stems("cooking cooked", "en"), "cook cook");
        assert_eq!(stems("cocinando cocinar", "es"), "cocin cocin");
        assert_eq!(stems("cooking", "xx"), "cooking");
    }

    #[test]
    fn an_exception_gives_its_own_stem() {
        let stemmer: Stemmer = serde_json::from_value(json!({ "exceptions": { "Mexican": "mexico" } })).unwrap();
        assert_eq!(processed(&stemmer, "mexican soups", "en"), "mexico soup");
    }
}
