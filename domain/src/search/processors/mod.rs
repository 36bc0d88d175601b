//! The search processors that Quoin ships.

mod add_url;
mod aggregated_field;
mod content_access;
mod custom_value;
mod entity_status;
mod entity_type;
mod hierarchy;
mod highlight;
mod html_filter;
mod ignore_character;
mod ignorecase;
mod language_with_fallback;
mod number_field_boost;
mod recency_boost;
mod rendered_item;
mod reverse_entity_references;
mod role_access;
mod role_filter;
mod stemmer;
mod stopwords;
mod synonyms;
mod tokenizer;
mod transliteration;
mod type_boost;

pub use self::recency_boost::Recency;
use crate::language::Langcode;
use crate::plugin::Provider;

pub fn register(provider: &mut Provider) {
    provider
        .add(add_url::PLUGIN)
        .add(aggregated_field::PLUGIN)
        .add(content_access::PLUGIN)
        .add(custom_value::PLUGIN)
        .add(entity_status::PLUGIN)
        .add(entity_type::PLUGIN)
        .add(hierarchy::PLUGIN)
        .add(highlight::PLUGIN)
        .add(html_filter::PLUGIN)
        .add(ignore_character::PLUGIN)
        .add(ignorecase::PLUGIN)
        .add(language_with_fallback::PLUGIN)
        .add(number_field_boost::PLUGIN)
        .add(recency_boost::PLUGIN)
        .add(rendered_item::PLUGIN)
        .add(reverse_entity_references::PLUGIN)
        .add(role_access::PLUGIN)
        .add(role_filter::PLUGIN)
        .add(stemmer::PLUGIN)
        .add(stopwords::PLUGIN)
        .add(synonyms::PLUGIN)
        .add(tokenizer::PLUGIN)
        .add(transliteration::PLUGIN)
        .add(type_boost::PLUGIN);
}

/// Refuses a setting that scores cannot be multiplied by.
fn check_factor(factor: f64) -> Result<(), String> {
    const MAX: f64 = 1000.0;
    if (0.0..=MAX).contains(&factor) { Ok(()) } else { Err(format!("must be from 0 to {MAX}")) }
}

/// The code under which word lists and stemmers know a language.
fn iso_code(language: &Langcode) -> &str {
    match language.primary() {
        "nb" | "nn" => "no",
        code => code,
    }
}

/// A regular expression in a processor's settings.
fn pattern(written: &str) -> Result<regex::Regex, serde::de::value::Error> {
    crate::field::pattern(serde::de::value::StrDeserializer::new(written))
}

/// The terms that a processor makes of a text.
#[cfg(test)]
fn processed(processor: &dyn super::Processor, text: &str, language: &str) -> String {
    let words = super::text::terms(&[processor], text, &language.parse().unwrap(), super::Stage::PreprocessQuery);
    words.iter().map(|word| word.term.as_str()).collect::<Vec<_>>().join(" ")
}
