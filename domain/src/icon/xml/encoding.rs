//! From a file's bytes to XML text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Decodes by the byte-order mark, else as UTF-8 if that fits, else by the declaration. Lines end in `\n`.
///
/// UTF-8 comes before the declaration because editors save a file as UTF-8 and leave its declaration as it was.
pub(super) fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, start) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=0x7f, 0, ..] => (UTF_16LE, 0),
        [0, 1..=0x7f, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (declared(bytes).map_or(UTF_8, Encoding::output_encoding), 0),
    });
    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[start..]);
    let text = if text.contains('\r') { Cow::from(text.replace("\r\n", "\n").replace('\r', "\n")) } else { text };
    let is_forbidden = |c| !is_xml_character(c) || (is_malformed && c == char::REPLACEMENT_CHARACTER);
    match text.find(is_forbidden) {
        None => Ok(text.into_owned()),
        Some(offset) => Err(format!(
            "line {}: this is not {} text; save the file as UTF-8, or name its encoding in the XML declaration",
            line_at(&text, offset),
            encoding.name()
        )),
    }
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())
}

pub(super) fn is_xml_character(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

pub(super) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|byte| *byte == b'\n').count()
}
