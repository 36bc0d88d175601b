//! A site's languages, and which of them stands in for which.

mod langcode;

use std::collections::HashMap;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

pub use self::langcode::Langcode;
use crate::config::{Configuration, Json, Label, Problems, Source, did_you_mean};

/// The languages of a site. There is at least one, and the first is the default.
#[derive(Debug)]
pub struct Languages(Vec<Arc<Language>>);

#[derive(Debug)]
pub struct Language {
    pub id: Langcode,
    pub label: Label,
    pub direction: Direction,
    /// This language, and then those that stand in for it, best first.
    chain: Vec<Langcode>,
    /// Labels in this language, by their text as written.
    labels: HashMap<String, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Ltr,
    Rtl,
}

/// The language that a reader asks for, and whether another may stand in.
#[derive(Clone, Debug)]
pub struct LanguageChoice {
    pub language: Arc<Language>,
    pub strict: bool,
}

/// The long form of an entry in `languages`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct LanguageKeys {
    id: Langcode,
    label: Option<Label>,
    direction: Option<Direction>,
    /// The languages to try when a translation is missing. By default, all the site's languages in order.
    fallback: Option<Vec<Langcode>>,
}

impl Languages {
    /// Reads `languages` of the site file, and `translations/`. Without any languages, the site is in English.
    pub fn compile(source: &Source, configuration: &Configuration, problems: &mut Problems) -> Self {
        let mut written: Vec<LanguageKeys> = Vec::new();
        for (index, entry) in source.decode::<Vec<Json>>(problems).unwrap_or_default().iter().enumerate() {
            let entry = Source::new(entry, source.place.index(index));
            let keys = if entry.value.is_object() { entry.decode(problems) } else { entry.decode(problems).map(short) };
            match keys {
                Some(keys) if written.iter().any(|known| known.id == keys.id) => {
                    problems.error(&entry.place, format!("the language \"{}\" is listed twice", keys.id));
                }
                keys => written.extend(keys),
            }
        }
        if written.is_empty() {
            written.push(short(Langcode::ENGLISH));
        }

        let all: Vec<Langcode> = written.iter().map(|keys| keys.id.clone()).collect();
        let mut dictionaries = HashMap::new();
        for (name, file) in configuration.folder("translations") {
            let langcode =
                problems.check(&file.place, all.iter().find(|id| id.is(name)).ok_or_else(|| unknown(name, &all)));
            dictionaries.extend(langcode.zip(file.decode::<HashMap<String, String>>(problems)));
        }
        let languages = written.into_iter().enumerate().map(|(index, keys)| {
            let mut chain = vec![keys.id.clone()];
            for langcode in keys.fallback.as_ref().unwrap_or(&all) {
                if !all.contains(langcode) {
                    problems.error(&source.place.index(index).key("fallback"), unknown(langcode, &all));
                } else if !chain.contains(langcode) {
                    chain.push(langcode.clone());
                }
            }
            let label = keys.label.unwrap_or_else(|| keys.id.name().into());
            let (direction, labels) =
                (keys.direction.unwrap_or(keys.id.direction()), dictionaries.remove(&keys.id).unwrap_or_default());
            Arc::new(Language { id: keys.id, label, direction, chain, labels })
        });
        Self(languages.collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Language>> {
        self.0.iter()
    }

    pub fn default_language(&self) -> &Arc<Language> {
        &self.0[0]
    }

    pub fn get(&self, langcode: &str) -> Option<&Arc<Language>> {
        self.iter().find(|language| language.id.is(langcode))
    }

    /// What is known of a language, even one that the site no longer has.
    pub fn describe(&self, langcode: &Langcode) -> Arc<Language> {
        self.get(langcode).cloned().unwrap_or_else(|| {
            let (id, label, direction) = (langcode.clone(), langcode.name().into(), langcode.direction());
            Arc::new(Language { chain: vec![id.clone()], id, label, direction, labels: HashMap::new() })
        })
    }

    /// The language with this code, or the default one for no code.
    pub fn find(&self, langcode: Option<&str>) -> Result<&Arc<Language>, String> {
        let Some(langcode) = langcode else { return Ok(self.default_language()) };
        self.get(langcode).ok_or_else(|| unknown(langcode, self.iter().map(|language| &language.id)))
    }

    pub fn choose(&self, langcode: Option<&str>, strict: bool) -> Result<LanguageChoice, String> {
        Ok(LanguageChoice { language: self.find(langcode)?.clone(), strict })
    }

    /// The choice of someone who wants this language if the site has it, and can make do with another.
    pub fn prefer(&self, langcode: &str) -> LanguageChoice {
        LanguageChoice { language: self.get(langcode).unwrap_or(self.default_language()).clone(), strict: false }
    }
}

impl Language {
    /// A label in this language, or as it was written if `translations/` does not have it.
    pub fn translate<'a>(&'a self, label: &'a Label) -> &'a str {
        self.labels.get(label.as_str()).map_or(label.as_str(), String::as_str)
    }
}

impl LanguageChoice {
    /// The languages that will do, best first. Unless the choice is strict, an entity's original comes after them.
    pub fn chain(&self) -> &[Langcode] {
        if self.strict { &self.language.chain[..1] } else { &self.language.chain }
    }

    /// How well a translation suits: lower is better, and `None` will not do.
    pub fn rank(&self, langcode: &Langcode, is_original: bool) -> Option<usize> {
        let chain = self.chain();
        chain.iter().position(|wanted| wanted == langcode).or((is_original && !self.strict).then_some(chain.len()))
    }
}

fn short(id: Langcode) -> LanguageKeys {
    LanguageKeys { id, label: None, direction: None, fallback: None }
}

fn unknown<'a>(langcode: &str, known: impl IntoIterator<Item = &'a Langcode>) -> String {
    format!("the site has no language {langcode:?}{}", did_you_mean(langcode, known))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::config::Place;

    fn compile(languages: Json) -> (Languages, String) {
        let mut problems = Problems::default();
        let languages = Languages::compile(
            &Source::new(&languages, Place::file("quoin.yml")),
            &Configuration::default(),
            &mut problems,
        );
        (languages, problems.to_string())
    }

    #[test]
    fn fallback_follows_the_site_order_unless_a_chain_is_given() {
        let (languages, problems) = compile(json!(["en", "es", { "id": "pt-BR", "fallback": ["es"] }]));
        let chain = |langcode, strict| languages.choose(Some(langcode), strict).unwrap().chain().join(" ");
        assert_eq!(problems, "");
        assert_eq!(chain("es", false), "es en pt-br");
        assert_eq!(chain("PT_br", false), "pt-br es");
        assert_eq!(chain("es", true), "es");
    }

    #[test]
    fn a_fallback_must_be_a_site_language() {
        let (_, problems) = compile(json!([{ "id": "en", "fallback": ["fr"] }]));
        assert_eq!(problems, r#"quoin.yml: 0.fallback: the site has no language "fr"; expected one of en"#);
    }
}
