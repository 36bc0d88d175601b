//! Deletes characters without leaving a space, so that "email" finds "e-mail".

use std::ops::Range;

use regex::Regex;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use smol_str::SmolStr;

use crate::config::Name;
use crate::plugin::Plugin;
use crate::search::{Coverage, Draft, Processor};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<IgnoreCharacter>("ignore_character", "Ignore characters")
    .with(|| json!({ "stages": { "preprocess_index": -10, "preprocess_query": -10 } }));

/// Deletes characters without leaving a space.
#[derive(Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct IgnoreCharacter {
    /// The text and string fields that it works on. By default, all.
    fields: Option<Vec<Name>>,
    /// Whether it works on all of them, whatever `fields` says.
    all_fields: bool,
    /// A regular expression for what is deleted.
    ignorable: Pattern,
    /// The Unicode categories that are deleted too. By default, the seven of punctuation.
    ignorable_classes: Categories,
}

#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "String")]
struct Pattern(#[schemars(with = "String")] Option<Regex>);

#[derive(Deserialize, JsonSchema)]
#[serde(from = "Vec<Category>")]
struct Categories(#[schemars(with = "Vec<Category>")] Option<Regex>);

#[derive(Debug, Deserialize, JsonSchema)]
#[rustfmt::skip]
enum Category { Cc, Cf, Co, Mc, Me, Mn, Pc, Pd, Pe, Pf, Pi, Po, Ps, Sc, Sk, Sm, So, Zl, Zp, Zs }

impl Default for IgnoreCharacter {
    fn default() -> Self {
        use Category::*;
        let ignorable = Pattern(Regex::new("['¿¡!?,.:;]").ok());
        Self { fields: None, all_fields: false, ignorable, ignorable_classes: vec![Pc, Pd, Pe, Pf, Pi, Po, Ps].into() }
    }
}

impl Processor for IgnoreCharacter {
    fn coverage(&self) -> Coverage<'_> {
        Coverage::texts(&self.fields, self.all_fields).and_strings()
    }

    fn edit(&self, draft: &mut Draft) {
        for pattern in [&self.ignorable.0, &self.ignorable_classes.0].into_iter().flatten() {
            let found = pattern.find_iter(draft.text()).filter(|found| !found.is_empty());
            let ranges: Vec<Range<usize>> = found.map(|found| found.range()).collect();
            draft.delete(&ranges);
        }
    }

    fn process_string(&self, string: &str) -> Option<SmolStr> {
        let mut draft = Draft::new(string);
        self.edit(&mut draft);
        Some(draft.text().into())
    }
}

impl TryFrom<String> for Pattern {
    type Error = serde::de::value::Error;

    fn try_from(written: String) -> Result<Self, Self::Error> {
        (!written.is_empty()).then(|| super::pattern(&written)).transpose().map(Self)
    }
}

impl From<Vec<Category>> for Categories {
    fn from(categories: Vec<Category>) -> Self {
        let class: String = categories.iter().map(|category| format!(r"\p{{{category:?}}}")).collect();
        Self(if class.is_empty() { None } else { Regex::new(&format!("[{class}]+")).ok() })
    }
}

#[cfg(test)]
mod tests {
    use super::super::processed;
    use super::*;

    #[test]
    fn punctuation_vanishes_by_default() {
        assert_eq!(processed(&IgnoreCharacter::default(), "¿E-mail U.S.A.? 1+1", "en"), "email usa 1 1");
    }

    #[test]
    fn only_the_chosen_characters_vanish() {
        let chosen = json!({ "ignorable": "x*", "ignorable_classes": ["Sm"] });
        let chosen: IgnoreCharacter = serde_json::from_value(chosen).unwrap();
        assert_eq!(chosen.process_string("e-mail 1+1 axb").unwrap(), "e-mail 11 ab");
    }
}
