//! The text of an IconifyJSON file, which stays on disk.

use encoding_rs::{Encoding, UTF_8};
use serde::de::DeserializeOwned;

use super::skeleton::{self, Skeleton};
use crate::icon::Files;
use crate::icon::files::{FileError, MAX_FILE_BYTES, Stamp};

const MAX_SET_BYTES: u64 = 1 << 30;
const PIECE_BYTES: usize = 256 << 10;
const CHANGED: &str = "it has changed since its icons were listed; restart the server";

pub(super) enum Text {
    /// Offsets count from `start`, and hold for as long as the file has this stamp.
    File { stamp: Stamp, start: u64 },
    /// A file in UTF-16 has no bytes to which the offsets could lead.
    Decoded(String),
}

impl Text {
    /// Reads the file through, and gives what it holds besides bodies.
    pub fn scan<T: DeserializeOwned>(files: &dyn Files, path: &str) -> Result<(Self, T), String> {
        let (head, stamp) = files.read_part(path, 0, 3).map_err(|error| error.to_string())?;
        if stamp.length > MAX_SET_BYTES {
            return Err(format!("it is larger than {} GiB", MAX_SET_BYTES >> 30));
        }
        let text = match Encoding::for_bom(&head).unwrap_or((UTF_8, 0)) {
            (encoding, start) if encoding == UTF_8 => Self::File { stamp, start: start as u64 },
            _ => Self::Decoded(decode(&files.read(path).map_err(|error| format!("{error}; save it as UTF-8"))?)),
        };
        let mut skeleton = Skeleton::default();
        while skeleton.json.len() <= skeleton::MAX_BYTES {
            let piece = text.part(files, path, skeleton.offset, PIECE_BYTES)?;
            if piece.is_empty() {
                return Ok((text, serde_json::from_slice(&skeleton.json).map_err(not_iconify)?));
            }
            skeleton.push(&piece);
        }
        Err(format!("it holds more than {} MiB besides the bodies of icons", skeleton::MAX_BYTES >> 20))
    }

    pub fn string(&self, files: &dyn Files, path: &str, [start, end]: [u32; 2]) -> Result<String, String> {
        let length = end.saturating_sub(start);
        if u64::from(length) > MAX_FILE_BYTES {
            return Err(FileError::TooLarge.to_string());
        }
        serde_json::from_slice(&self.part(files, path, start as usize, length as usize)?).map_err(not_iconify)
    }

    /// In seconds since 1970.
    pub fn modified(&self) -> Option<u64> {
        if let Self::File { stamp, .. } = self { Some(stamp.modified.as_secs()) } else { None }
    }

    fn part(&self, files: &dyn Files, path: &str, offset: usize, length: usize) -> Result<Vec<u8>, String> {
        match self {
            Self::Decoded(text) => Ok(text.bytes().skip(offset).take(length).collect()),
            Self::File { stamp, start } => match files.read_part(path, start + offset as u64, length) {
                Ok((bytes, now)) if now == *stamp => Ok(bytes),
                Ok(_) => Err(CHANGED.into()),
                Err(error) => Err(error.to_string()),
            },
        }
    }
}

/// A small JSON file, if it exists.
pub(super) fn optional<T: DeserializeOwned>(files: &dyn Files, path: &str) -> Result<Option<T>, String> {
    match files.read(path) {
        Ok(bytes) => serde_json::from_str(&decode(&bytes)).map_err(not_iconify),
        Err(FileError::Missing) => Ok(None),
        Err(error) => Err(error.to_string()),
    }
}

fn decode(bytes: &[u8]) -> String {
    UTF_8.decode(bytes).0.into_owned()
}

/// Columns are left out, as they count in the skeleton.
fn not_iconify(error: serde_json::Error) -> String {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    format!("line {}: this is not IconifyJSON: {cause}", error.line())
}
