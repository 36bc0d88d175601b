//! Reads text in the encodings that people's tools save.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The encoding that a file's first bytes declare or betray, and how many of them are a byte-order mark.
pub fn sniff(start: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(start).unwrap_or(match start {
        [1..=0x7f, 0, ..] => (UTF_16LE, 0),
        [0, 1..=0x7f, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// What to say of a line that is in none of the encodings that can be told apart for certain.
pub const NOT_UNICODE: &str =
    "this line is not UTF-8 or UTF-16, and its code page would be a guess; save the file as UTF-8";

/// A whole file as text, or the number of the first line that cannot be read.
pub fn decode(bytes: &[u8]) -> Result<String, usize> {
    let (encoding, mark) = sniff(bytes);
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if is_damaged {
        return Err(1 + text.lines().position(|line| line.contains(char::REPLACEMENT_CHARACTER)).unwrap_or(0));
    }
    Ok(text.into_owned())
}
