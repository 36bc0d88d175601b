//! The port through which packs reach their source files.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// The largest source file, in bytes.
pub const MAX_FILE_BYTES: u64 = 16 << 20;

/// Read access to the site folder. Calls may block.
///
/// A path starts at the site folder and has `/` between its parts, which may be empty, `.` or `..`. Whatever lies
/// outside the site folder and the folders that the operator allowed, once links are followed, is
/// [`FileError::Outside`]. Adapters pass [`suite`].
pub trait Files: Send + Sync {
    /// What a folder holds, in any order. A link counts as what it points to.
    fn list(&self, folder: &str) -> Result<Vec<Entry>, FileError>;

    /// A whole file of at most [`MAX_FILE_BYTES`].
    fn read(&self, file: &str) -> Result<Vec<u8>, FileError>;

    /// The document in a YAML file's text. An adapter without a parser for YAML reads the part of it that is JSON.
    fn parse_yaml(&self, text: &str) -> Result<crate::config::Json, String> {
        serde_json::from_str(text).map_err(|error| error.to_string())
    }

    /// `length` bytes from `start`, or fewer at the end, of a file of any size.
    fn read_part(&self, file: &str, start: u64, length: usize) -> Result<(Vec<u8>, Stamp), FileError>;
}

/// Changes when its file does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub length: u64,
    /// Since 1970.
    pub modified: Duration,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub name: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    File,
    Folder,
    /// A link to somewhere that may not be read.
    Outside,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FileError {
    #[error("it does not exist")]
    Missing,
    #[error("it is outside the site folder, in a folder that has not been allowed")]
    Outside,
    #[error("it is larger than {} MiB", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("it cannot be read: {0}")]
    Unreadable(String),
}

/// Files held in memory, by their paths.
#[derive(Default)]
pub struct MemoryFiles(BTreeMap<String, Vec<u8>>);

impl<P: Into<String>, B: Into<Vec<u8>>> FromIterator<(P, B)> for MemoryFiles {
    fn from_iter<I: IntoIterator<Item = (P, B)>>(files: I) -> Self {
        Self(files.into_iter().map(|(path, bytes)| (path.into(), bytes.into())).collect())
    }
}

impl Files for MemoryFiles {
    fn list(&self, folder: &str) -> Result<Vec<Entry>, FileError> {
        let prefix: String = parts(folder)?.iter().flat_map(|part| [part, "/"]).collect();
        let below = self.0.keys().filter_map(|path| path.strip_prefix(&prefix));
        let entry = |rest: &str| match rest.split_once('/') {
            Some((name, _)) => Entry { name: name.into(), kind: Kind::Folder },
            None => Entry { name: rest.into(), kind: Kind::File },
        };
        let entries: BTreeSet<_> = below.map(entry).collect();
        if entries.is_empty() { Err(FileError::Missing) } else { Ok(entries.into_iter().collect()) }
    }

    fn read(&self, file: &str) -> Result<Vec<u8>, FileError> {
        let bytes = self.0.get(&parts(file)?.join("/")).ok_or(FileError::Missing)?;
        if bytes.len() as u64 > MAX_FILE_BYTES { Err(FileError::TooLarge) } else { Ok(bytes.clone()) }
    }

    fn read_part(&self, file: &str, start: u64, length: usize) -> Result<(Vec<u8>, Stamp), FileError> {
        let bytes = self.0.get(&parts(file)?.join("/")).ok_or(FileError::Missing)?;
        let part = bytes.iter().skip(start as usize).take(length).copied().collect();
        Ok((part, Stamp { length: bytes.len() as u64, modified: Duration::ZERO }))
    }
}

fn parts(path: &str) -> Result<Vec<&str>, FileError> {
    let mut parts = Vec::new();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop().ok_or(FileError::Outside)?),
            _ => parts.push(part),
        }
    }
    Ok(parts)
}

/// Asserts the contract of [`Files`]. `holding` makes an adapter whose site folder has the given files.
pub fn suite<F: Files>(holding: impl FnOnce(Vec<(&str, Vec<u8>)>) -> F) {
    let huge = vec![0; MAX_FILE_BYTES as usize + 1];
    let files = holding(vec![("a/é 1.svg", b"one".into()), ("a/b/huge.png", huge)]);

    let listed = files.list("/a/").map(BTreeSet::from_iter);
    let entries = [("b", Kind::Folder), ("é 1.svg", Kind::File)].map(|(name, kind)| Entry { name: name.into(), kind });
    assert_eq!(listed, Ok(entries.into()));
    assert_eq!(files.list("").map(|entries| entries.len()), Ok(1));
    assert_eq!(files.read("./a/b/../é 1.svg"), Ok(b"one".into()));
    assert_eq!(files.list("absent"), Err(FileError::Missing));
    assert_eq!(files.list("a/é 1.svg"), Err(FileError::Missing));
    assert_eq!(files.read("a/b"), Err(FileError::Missing));
    assert_eq!(files.read("a/b/huge.png"), Err(FileError::TooLarge));
    let part = |file, start| files.read_part(file, start, 2).map(|(bytes, stamp)| (bytes, stamp.length));
    assert_eq!([0, 2, 9].map(|start| part("a/é 1.svg", start)), ["on", "e", ""].map(|text| Ok((text.into(), 3))));
    assert_eq!(part("a/b/huge.png", MAX_FILE_BYTES), Ok((vec![0], MAX_FILE_BYTES + 1)));
    assert_eq!(part("a/b", 0), Err(FileError::Missing));
    assert_eq!(files.list("a/../.."), Err(FileError::Outside));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_files_keep_the_contract() {
        suite(|files| MemoryFiles::from_iter(files));
    }
}
