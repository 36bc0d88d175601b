//! The files that name a font's glyphs: `.codepoints`, JSON and YAML.

use encoding_rs::UTF_8;
use smol_str::SmolStr;

use crate::config::Json;
use crate::icon::Files;

#[derive(Debug, PartialEq)]
pub struct Entry {
    pub name: SmolStr,
    /// What finds the glyph in a font.
    pub character: Option<char>,
    /// The template's `content`.
    pub content: Option<SmolStr>,
}

pub fn read(files: &dyn Files, path: &str) -> Result<Vec<Entry>, String> {
    let bytes = files.read(path).map_err(|error| error.to_string())?;
    // A byte-order mark overrules the encoding.
    let (text, _, is_malformed) = UTF_8.decode(&bytes);
    let entries = match path.rsplit('.').next() {
        _ if is_malformed || text.contains('\0') => return Err("it is not Unicode text; save it as UTF-8".into()),
        Some("codepoints") => lines(&text),
        Some("json") => keys(serde_json::from_str(&text).map_err(|error| format!("not valid JSON: {error}"))?)?,
        _ => keys(files.parse_yaml(&text)?)?,
    };
    if entries.is_empty() { Err("it names no icon".into()) } else { Ok(entries) }
}

/// Each line is a name and a code point, such as `home e88a`.
fn lines(text: &str) -> Vec<Entry> {
    let entry = |line: &str| {
        let mut fields = line.split_whitespace();
        let (name, code) = (fields.next()?, fields.next());
        Some(Entry { name: name.into(), character: code.and_then(hexadecimal), content: code.map(Into::into) })
    };
    text.split(['\n', '\r']).filter_map(entry).collect()
}

fn keys(document: Json) -> Result<Vec<Entry>, String> {
    let Json::Object(map) = document else { return Err("expected a map whose keys are the names of icons".into()) };
    let named = map.iter().filter(|(name, _)| !name.is_empty());
    Ok(named.map(|(name, value)| Entry { name: name.into(), character: character(value), content: None }).collect())
}

/// A code point is a number, hexadecimal text, or such text under `unicode`.
fn character(value: &Json) -> Option<char> {
    match value.get("unicode").unwrap_or(value) {
        Json::String(code) => hexadecimal(code),
        number => char::from_u32(number.as_u64()?.try_into().ok()?),
    }
}

fn hexadecimal(code: &str) -> Option<char> {
    let digits = ["\\", "0x", "U+", "&#x"].iter().find_map(|mark| code.strip_prefix(mark)).unwrap_or(code);
    char::from_u32(u32::from_str_radix(digits.trim_end_matches(';'), 16).ok()?)
}
