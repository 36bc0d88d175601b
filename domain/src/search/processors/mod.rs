//! The search processors that Quoin ships.

mod highlight;
mod html_filter;
mod stemmer;
mod stopwords;

use crate::language::Langcode;
use crate::plugin::Provider;

pub fn register(provider: &mut Provider) {
    provider.add(html_filter::PLUGIN).add(stopwords::PLUGIN).add(stemmer::PLUGIN).add(highlight::PLUGIN);
}

/// The code under which word lists and stemmers know a language.
fn iso_code(language: &Langcode) -> &str {
    match language.primary() {
        "nb" | "nn" => "no",
        code => code,
    }
}

/// The terms that a processor makes of a text.
#[cfg(test)]
fn processed(processor: &dyn super::Processor, text: &str, language: &str) -> String {
    let mut words = super::analysis::tokenize(text);
    processor.process_words(&mut words, &language.parse().unwrap());
    words.iter().map(|word| word.term.as_str()).collect::<Vec<_>>().join(" ")
}
