//! Remembers what formats made of texts, within a bound in bytes.

use std::collections::HashMap;

use super::Html;
use crate::config::Name;

/// When the newer half is full, the older one is dropped. What is asked for again moves to the newer.
#[derive(Default)]
pub(super) struct Memo {
    newer: HashMap<String, (Name, Html)>,
    older: HashMap<String, (Name, Html)>,
    newer_bytes: usize,
}

impl Memo {
    const HALF_BYTES: usize = 16 << 20;
    /// What an entry costs besides its two texts.
    const ENTRY_BYTES: usize = 160;

    pub fn get(&mut self, format: &Name, text: &str) -> Option<Html> {
        if let Some((_, html)) = self.newer.get(text).filter(|(made_by, _)| made_by == format) {
            return Some(html.clone());
        }
        let (_, html) = self.older.remove(text).filter(|(made_by, _)| made_by == format)?;
        self.insert(format, text, &html);
        Some(html)
    }

    pub fn insert(&mut self, format: &Name, text: &str, html: &Html) {
        let bytes = text.len() + html.as_str().len() + Self::ENTRY_BYTES;
        if bytes > Self::HALF_BYTES {
            return;
        }
        if self.newer_bytes + bytes > Self::HALF_BYTES {
            *self = Self { older: std::mem::take(&mut self.newer), ..Self::default() };
        }
        self.newer_bytes += bytes;
        self.newer.insert(text.to_owned(), (format.clone(), html.clone()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_in_use_stays_and_the_rest_goes() {
        let (mut memo, format) = (Memo::default(), Name::of("basic_html"));
        let large = Html::text("x".repeat(Memo::HALF_BYTES / 4));
        memo.insert(&format, "used", &Html::text("kept"));
        for number in 0..10 {
            memo.insert(&format, &number.to_string(), &large);
            assert_eq!(memo.get(&format, "used"), Some(Html::text("kept")));
        }
        assert_eq!(memo.get(&format, "0"), None);
        assert_eq!(memo.get(&Name::of("plain_text"), "used"), None);
    }
}
