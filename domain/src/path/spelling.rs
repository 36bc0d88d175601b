//! The one spelling of a path, and slugs.

use percent_encoding::percent_decode_str;

const MAX_SLUG: usize = 100;

/// An address within the site, taken apart.
pub struct Parts<'a> {
    /// Decoded, with one slash before each segment and none after the last.
    pub path: String,
    /// The query and the fragment, as they were written.
    pub tail: &'a str,
}

impl<'a> Parts<'a> {
    pub fn of(address: &'a str) -> Self {
        let address = address.trim();
        let (path, tail) = address.split_at(address.find(['?', '#']).unwrap_or(address.len()));
        Self { path: from_segments(percent_decode_str(path).decode_utf8_lossy().split('/')), tail }
    }
}

/// The stored form of a path that someone wrote.
pub fn checked(written: &str) -> Result<String, String> {
    let Parts { path, tail } = Parts::of(written);
    if written.contains("://") {
        Err("must be a path within the site, such as /about".into())
    } else if !tail.is_empty() {
        Err("cannot have a query or a fragment".into())
    } else if path.contains(char::is_control) || path.split('/').any(|segment| [".", ".."].contains(&segment)) {
        Err("cannot hold control characters, or \".\" or \"..\" between slashes".into())
    } else {
        Ok(path)
    }
}

/// Refuses what would need escaping in a URL or in HTML.
pub fn check_alias_characters(text: &str) -> Result<(), String> {
    let is_unfit = |c: &char| c.is_whitespace() || c.is_control() || "?#%\\<>\"'`[]{}|^".contains(*c);
    text.chars().find(is_unfit).map_or(Ok(()), |unfit| Err(format!("an alias cannot hold {unfit:?}")))
}

pub fn from_segments<'a>(segments: impl Iterator<Item = &'a str>) -> String {
    format!("/{}", segments.filter(|segment| !segment.is_empty()).collect::<Vec<_>>().join("/"))
}

/// Lower-case ASCII words with hyphens between them.
pub fn slug(text: &str) -> String {
    let ascii = deunicode::deunicode_with_tofu(text, " ").to_ascii_lowercase().replace('\'', "");
    let words: Vec<_> = ascii.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    shortened(&words.join("-"), MAX_SLUG).to_owned()
}

/// At most `most` bytes, ending with a whole word if there is one.
pub fn shortened(text: &str, most: usize) -> &str {
    if text.len() <= most {
        return text;
    }
    let boundary = text[..text.floor_char_boundary(most + 1)].rfind(['-', '/']).filter(|at| *at > 0);
    &text[..boundary.unwrap_or(text.floor_char_boundary(most))]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_slug_is_ascii_words() {
        assert_eq!(slug(" Zoë’s Crème/Brûlée — 北京! "), "zoes-creme-brulee-bei-jing");
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn a_slug_is_short_fit_for_an_alias_and_its_own_slug(text in "\\PC{0,150}") {
            let once = slug(&text);
            prop_assert!(once.len() <= MAX_SLUG && check_alias_characters(&once).is_ok());
            prop_assert_eq!(slug(&once), once);
        }

        #[test]
        fn spellings_of_a_path_read_alike(path in "(/[a-zé]{1,4}){1,4}", tail in "([?#][a-z/?#]{0,5})?") {
            let written = format!("{}/{tail}", path.replace('é', "%C3%A9").replace('/', "//"));
            let parts = Parts::of(&written);
            prop_assert_eq!((parts.path, parts.tail), (path, tail.as_str()));
        }
    }
}
