//! Lets words and phrases that mean the same find each other.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use parking_lot::Mutex;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use smol_str::SmolStr;

use crate::language::Langcode;
use crate::plugin::Plugin;
use crate::search::{Conjunction, Keys, Processor, Token};

pub const PLUGIN: Plugin<dyn Processor> =
    Plugin::new::<Synonyms>("synonyms", "Synonyms").with(|| json!({ "stages": { "preprocess_query": 10 } }));

/// Lets words and phrases that mean the same find each other.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Synonyms {
    /// Lists of words or phrases, of which each finds the others.
    groups: Vec<Vec<String>>,
    /// Words or phrases, each with others that it finds but is not found by.
    one_way: BTreeMap<String, Vec<String>>,
    /// The languages of the items that they apply to. By default, all.
    languages: Vec<String>,
    #[serde(skip)]
    tables: Mutex<HashMap<Langcode, Arc<Table>>>,
}

/// For the terms of a phrase, the other phrases that it finds.
#[derive(Default)]
struct Table {
    phrases: HashMap<Vec<SmolStr>, Vec<Vec<Token>>>,
    longest: usize,
}

impl Processor for Synonyms {
    fn rewrite_keys(&self, keys: &mut Keys, language: &Langcode, analyze: &dyn Fn(&str) -> Vec<Token>) {
        if self.languages.is_empty() || self.languages.iter().any(|code| code.eq_ignore_ascii_case(language.as_str())) {
            let table =
                self.tables.lock().entry(language.clone()).or_insert_with(|| self.table(analyze).into()).clone();
            table.rewrite(keys);
        }
    }
}

impl Synonyms {
    fn table(&self, analyze: &dyn Fn(&str) -> Vec<Token>) -> Table {
        let mutual = self.groups.iter().flat_map(|group| group.iter().map(move |member| (member, group)));
        let mut table = Table::default();
        for (written, others) in mutual.chain(&self.one_way) {
            let own = terms(&analyze(written));
            let others = others.iter().map(|other| analyze(other));
            let others: Vec<_> = others.filter(|other| !other.is_empty() && terms(other) != own).collect();
            table.longest = table.longest.max(own.len());
            table.phrases.entry(own).or_default().extend(others);
        }
        table
    }
}

impl Table {
    /// What is in quotes stays as it is.
    fn rewrite(&self, keys: &mut Keys) {
        match keys {
            Keys::All(list) => *list = self.rewritten(list, Conjunction::And),
            Keys::Any(list) => *list = self.rewritten(list, Conjunction::Or),
            Keys::Without(wanted, _) => self.rewrite(wanted),
            _ => {}
        }
    }

    fn rewritten(&self, mut rest: &[Keys], conjunction: Conjunction) -> Vec<Keys> {
        let mut list = Vec::new();
        while let Some(first) = rest.first() {
            let words = rest.iter().take(self.longest).map_while(|keys| match keys {
                Keys::Word(word) => Some(word.clone()),
                _ => None,
            });
            let words: Vec<_> = words.collect();
            let runs = (1..=words.len()).rev().map(|length| &words[..length]);
            let found = runs.filter_map(|run| Some((run, self.phrases.get(&terms(run))?))).next();
            list.push(match found {
                Some(([word], others)) => Keys::Alike([&[vec![word.clone()]], &others[..]].concat()),
                Some((run, others)) => {
                    let words = run.iter().map(|word| Keys::Phrase(vec![word.clone()]));
                    Keys::Any(vec![conjunction.join(words.collect()), Keys::Alike(others.clone())])
                }
                None => {
                    let mut keys = first.clone();
                    self.rewrite(&mut keys);
                    keys
                }
            });
            rest = &rest[found.map_or(1, |(run, _)| run.len())..];
        }
        list
    }
}

fn terms(tokens: &[Token]) -> Vec<SmolStr> {
    tokens.iter().map(|token| token.term.clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::ParseMode;
    use crate::search::analysis::tokenize;
    use crate::search::syntax::Typed;

    fn rewritten(input: &str, language: &str) -> String {
        let settings = json!({
            "groups": [["aubergine", "Egg plant"]], "one_way": { "legume": ["pea", "bean"] }, "languages": ["en"],
        });
        let synonyms: Synonyms = serde_json::from_value(settings).unwrap();
        let mut keys = Typed::parse(input, ParseMode::Complex, Conjunction::And).unwrap().keys(&tokenize);
        synonyms.rewrite_keys(&mut keys, &language.parse().unwrap(), &tokenize);
        keys.to_string()
    }

    #[test]
    fn words_and_runs_of_words_find_their_synonyms() {
        assert_eq!(rewritten("fried aubergine", "en"), "all(fried, aubergine|egg plant)");
        assert_eq!(rewritten("egg plant soup", "en"), "all(any(all('egg', 'plant'), aubergine), soup)");
        assert_eq!(rewritten("(legume) pea", "en"), "all(all(legume|pea|bean), pea)");
    }

    #[test]
    fn quoted_words_and_other_languages_are_left_alone() {
        assert_eq!([rewritten("\"legume\"", "en"), rewritten("legume", "fr")], ["all('legume')", "all(legume)"]);
    }
}
