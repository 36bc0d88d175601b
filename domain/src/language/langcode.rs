//! Language codes, and what we know of the common ones.

use std::borrow::Borrow;
use std::fmt;
use std::ops::Deref;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::Direction;

/// A language tag in lower case, as Drupal writes them: `en`, `pt-br`, `zh-hans`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "SmolStr")]
pub struct Langcode(SmolStr);

#[rustfmt::skip]
const NAMES: &[(&str, &str)] = &[
    ("ar", "Arabic"), ("bg", "Bulgarian"), ("ca", "Catalan"), ("cs", "Czech"), ("cy", "Welsh"), ("da", "Danish"),
    ("de", "German"), ("el", "Greek"), ("en", "English"), ("es", "Spanish"), ("et", "Estonian"), ("fa", "Persian"),
    ("fi", "Finnish"), ("fr", "French"), ("ga", "Irish"), ("he", "Hebrew"), ("hi", "Hindi"), ("hr", "Croatian"),
    ("hu", "Hungarian"), ("id", "Indonesian"), ("it", "Italian"), ("ja", "Japanese"), ("ko", "Korean"),
    ("lt", "Lithuanian"), ("lv", "Latvian"), ("nb", "Norwegian Bokmål"), ("nl", "Dutch"), ("no", "Norwegian"),
    ("pl", "Polish"), ("pt", "Portuguese"), ("ro", "Romanian"), ("ru", "Russian"), ("sk", "Slovak"),
    ("sl", "Slovenian"), ("sr", "Serbian"), ("sv", "Swedish"), ("th", "Thai"), ("tr", "Turkish"),
    ("uk", "Ukrainian"), ("ur", "Urdu"), ("vi", "Vietnamese"), ("zh", "Chinese"),
];

impl Langcode {
    pub const ENGLISH: Self = Self(SmolStr::new_static("en"));

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The language without its region or script: `pt` of `pt-br`.
    pub fn primary(&self) -> &str {
        self.0.split('-').next().unwrap_or_default()
    }

    /// Whether `text` spells this code, in any case and with `-` or `_`.
    pub fn is(&self, text: &str) -> bool {
        self.0.chars().eq(text.trim().chars().map(normal))
    }

    pub(super) fn name(&self) -> &str {
        NAMES.iter().find(|(code, _)| *code == self.0).map_or(&self.0, |(_, name)| name)
    }

    pub(super) fn direction(&self) -> Direction {
        let right_to_left = ["ar", "ckb", "dv", "fa", "he", "ps", "ug", "ur", "yi"];
        if right_to_left.contains(&self.primary()) { Direction::Rtl } else { Direction::Ltr }
    }
}

fn normal(c: char) -> char {
    if c == '_' { '-' } else { c.to_ascii_lowercase() }
}

impl TryFrom<SmolStr> for Langcode {
    type Error = String;

    fn try_from(text: SmolStr) -> Result<Self, String> {
        text.parse()
    }
}

impl std::str::FromStr for Langcode {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let code = Self(text.trim().chars().map(normal).collect());
        let is_part = |part: &str| (1..=8).contains(&part.len()) && part.chars().all(|c| c.is_ascii_alphanumeric());
        if code.len() <= 35 && (2..=3).contains(&code.primary().len()) && code.split('-').all(is_part) {
            Ok(code)
        } else {
            Err(format!("expected a language code such as \"en\" or \"pt-br\", found {text:?}"))
        }
    }
}

impl Deref for Langcode {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Langcode {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for Langcode {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Langcode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}
