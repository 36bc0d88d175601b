//! What the paths of each language start with.

use super::spelling;
use crate::config::{Problems, Source};
use crate::language::{Langcode, Languages};

/// In the site's order, without slashes. Any number of languages can have the empty one.
pub struct Prefixes(Vec<(Langcode, String)>);

impl Prefixes {
    pub fn compile(written: &Source, languages: &Languages, problems: &mut Problems) -> Self {
        let by_default = languages.iter().enumerate().map(|(index, language)| {
            (language.id.clone(), if index == 0 { String::new() } else { language.id.to_string() })
        });
        let mut prefixes: Vec<_> = by_default.collect();
        for (langcode, source) in written.entries(problems) {
            problems.check(&source.place, languages.find(Some(langcode)));
            let given = if source.value.is_null() { None } else { source.decode::<String>(problems) };
            let given = given.unwrap_or_default().trim_matches('/').to_lowercase();
            if given != spelling::slug(&given) {
                problems.error(&source.place, format!("expected a prefix such as /es or \"\", found {given:?}"));
            } else if let Some((_, prefix)) = prefixes.iter_mut().find(|(id, _)| id.is(langcode)) {
                *prefix = given;
            }
        }
        for (index, (langcode, prefix)) in prefixes.iter().enumerate().filter(|(_, (_, prefix))| !prefix.is_empty()) {
            if let Some((other, _)) = prefixes[..index].iter().find(|(_, earlier)| earlier == prefix) {
                problems
                    .error(&written.place, format!("\"{other}\" and \"{langcode}\" both have the prefix /{prefix}"));
            }
        }
        Self(prefixes)
    }

    pub fn prepend(&self, langcode: &Langcode, path: &str) -> String {
        match self.0.iter().find(|(id, prefix)| id == langcode && !prefix.is_empty()) {
            Some((_, prefix)) => format!("/{prefix}{}", path.trim_end_matches('/')),
            None => path.to_owned(),
        }
    }

    /// The language whose prefix a path has, and the path without it.
    pub fn split<'a>(&self, path: &'a str) -> (Option<&Langcode>, &'a str) {
        let first = path.split('/').nth(1).unwrap_or_default();
        match self.0.iter().find(|(_, prefix)| !prefix.is_empty() && prefix.eq_ignore_ascii_case(first)) {
            Some((langcode, _)) => {
                (Some(langcode), path.get(first.len() + 1..).filter(|rest| !rest.is_empty()).unwrap_or("/"))
            }
            None => (None, path),
        }
    }

    /// The language of a path that has no prefix, if any language has none.
    pub fn unmarked(&self) -> Option<&Langcode> {
        self.0.iter().find(|(_, prefix)| prefix.is_empty()).map(|(langcode, _)| langcode)
    }
}
