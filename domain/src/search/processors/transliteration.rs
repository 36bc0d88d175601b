//! Spells words and strings in ASCII, so that "moskva" finds "Москва".

use deunicode::{deunicode_char, deunicode_with_tofu_cow};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use smol_str::SmolStr;
use unicode_normalization::UnicodeNormalization;

use crate::config::Name;
use crate::plugin::Plugin;
use crate::search::analysis::is_unspaced;
use crate::search::{Coverage, Processor};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<Transliteration>("transliteration", "Transliteration")
    .with(|| json!({ "stages": { "preprocess_index": -20, "preprocess_query": -20 } }));

/// Spells words and strings in ASCII.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Transliteration {
    /// The text and string fields that it works on. By default, all.
    fields: Option<Vec<Name>>,
    /// Whether it works on all of them, whatever `fields` says.
    all_fields: bool,
}

impl Processor for Transliteration {
    fn coverage(&self) -> Coverage<'_> {
        Coverage::texts(&self.fields, self.all_fields).and_strings()
    }

    /// Chinese characters and their like stay, as dozens of them share each Latin spelling.
    fn respell(&self, term: &str) -> Option<SmolStr> {
        if term.starts_with(is_unspaced) {
            return None;
        }
        let ascii = term.chars().map(deunicode_char).collect::<Option<String>>()?;
        let letters = ascii.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase());
        Some(letters.collect::<SmolStr>()).filter(|letters| !letters.is_empty())
    }

    fn process_string(&self, string: &str) -> Option<SmolStr> {
        (!string.is_ascii()).then(|| deunicode_with_tofu_cow(&string.nfc().collect::<String>(), "?").into())
    }
}

#[cfg(test)]
mod tests {
    use super::super::processed;
    use super::*;

    #[test]
    fn alphabets_become_latin_and_ideographs_stay() {
        assert_eq!(processed(&Transliteration::default(), "Москва Кремль 北京", "ru"), "moskva kreml 北 京");
        assert_eq!(Transliteration::default().process_string("Crème Щи").unwrap(), "Creme Shchi");
    }
}
