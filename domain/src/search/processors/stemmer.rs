//! Reduces words to their stems, so that "soups" finds "soup".

use std::collections::{BTreeMap, HashMap};

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::language::Langcode;
use crate::plugin::Plugin;
use crate::search::analysis::lower;
use crate::search::{Processor, Token};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<Stemmer>("stemmer", "Stemmer")
    .with(|| json!({ "stages": { "preprocess_index": 0, "preprocess_query": 0 } }));

/// Reduces words to their stems with the Snowball stemmer of the item's language, if there is one.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Stemmer {
    /// Words that have another stem than the stemmer would give them, each with that stem.
    exceptions: BTreeMap<String, String>,
}

impl Processor for Stemmer {
    fn process_words(&self, words: &mut Vec<Token>, language: &Langcode) {
        let stemmer = frostem::Stemmer::try_from_name(super::iso_code(language)).ok();
        let exceptions: HashMap<_, _> = self.exceptions.iter().map(|(word, stem)| (lower(word), lower(stem))).collect();
        for word in words {
            if let Some(stem) = exceptions.get(&word.term) {
                word.term = stem.clone();
            } else if let Some(stemmer) = &stemmer {
                word.term = stemmer.stem(&word.term).into();
            }
        }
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
        let stemmer = Stemmer { exceptions: [("Mexican".into(), "mexico".into())].into() };
        assert_eq!(processed(&stemmer, "mexican soups", "en"), "mexico soup");
    }
}
