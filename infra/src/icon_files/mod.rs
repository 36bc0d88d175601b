//! Icon sources on disk, confined to the site folder and the folders that the operator allows.

use std::fs::{self, DirEntry, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use quoin_domain::config::Json;
use quoin_domain::icon::files::{Entry, FileError, Files, Kind, MAX_FILE_BYTES, Stamp};
use quoin_domain::site::Notation;

use crate::folder::Yaml;

pub struct FolderFiles {
    site_folder: PathBuf,
    /// Free of links, like the paths that are compared with them.
    readable: Vec<PathBuf>,
}

impl FolderFiles {
    pub fn new(site_folder: &Path, allowed: &[PathBuf]) -> Self {
        let folders = allowed.iter().map(PathBuf::as_path).chain([site_folder]);
        Self {
            site_folder: site_folder.into(),
            readable: folders.filter_map(|path| path.canonicalize().ok()).collect(),
        }
    }

    fn resolve(&self, path: &str) -> Result<PathBuf, FileError> {
        self.confine(&self.site_folder.join(path.trim_start_matches('/')))
    }

    fn confine(&self, path: &Path) -> Result<PathBuf, FileError> {
        let real = path.canonicalize().map_err(file_error)?;
        if self.readable.iter().any(|folder| real.starts_with(folder)) { Ok(real) } else { Err(FileError::Outside) }
    }

    /// Nothing for a dangling link, a pipe or the like.
    fn kind(&self, entry: &DirEntry) -> Option<Kind> {
        let mut file_type = entry.file_type().ok()?;
        if file_type.is_symlink() {
            file_type = match self.confine(&entry.path()) {
                Err(FileError::Outside) => return Some(Kind::Outside),
                target => target.ok()?.metadata().ok()?.file_type(),
            };
        }
        if file_type.is_dir() { Some(Kind::Folder) } else { file_type.is_file().then_some(Kind::File) }
    }
}

impl Files for FolderFiles {
    fn parse_yaml(&self, text: &str) -> Result<Json, String> {
        Yaml.parse(text)
            .map_err(|(line, cause)| line.map_or_else(|| cause.clone(), |line| format!("line {line}: {cause}")))
    }

    fn list(&self, folder: &str) -> Result<Vec<Entry>, FileError> {
        let entries = fs::read_dir(self.resolve(folder)?).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let entry =
            |entry: DirEntry| Some(Entry { kind: self.kind(&entry)?, name: entry.file_name().into_string().ok()? });
        Ok(entries.map_err(file_error)?.into_iter().filter_map(entry).collect())
    }

    fn read(&self, file: &str) -> Result<Vec<u8>, FileError> {
        let (bytes, _) = self.read_part(file, 0, MAX_FILE_BYTES as usize + 1)?;
        if bytes.len() as u64 > MAX_FILE_BYTES { Err(FileError::TooLarge) } else { Ok(bytes) }
    }

    fn read_part(&self, file: &str, start: u64, length: usize) -> Result<(Vec<u8>, Stamp), FileError> {
        let path = self.resolve(file)?;
        // Opening a pipe would wait for ever.
        if !path.is_file() {
            return Err(FileError::Missing);
        }
        part(&path, start, length as u64).map_err(file_error)
    }
}

fn part(path: &Path, start: u64, length: u64) -> io::Result<(Vec<u8>, Stamp)> {
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    let modified = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    let mut bytes = Vec::with_capacity(length.min(metadata.len()) as usize);
    file.seek(SeekFrom::Start(start))?;
    file.take(length).read_to_end(&mut bytes)?;
    Ok((bytes, Stamp { length: metadata.len(), modified: modified.unwrap_or_default() }))
}

fn file_error(error: io::Error) -> FileError {
    match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => FileError::Missing,
        _ => FileError::Unreadable(error.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(path: PathBuf, bytes: &[u8]) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    #[test]
    fn folder_files_keep_the_contract() {
        let site = tempfile::tempdir().unwrap();
        quoin_domain::icon::files::suite(|files| {
            files.into_iter().for_each(|(path, bytes)| write(site.path().join(path), &bytes));
            FolderFiles::new(site.path(), &[])
        });
    }

    #[cfg(unix)]
    #[test]
    fn a_link_leaves_the_site_only_for_an_allowed_folder() {
        let root = tempfile::tempdir().unwrap();
        let (site, other) = (root.path().join("site"), root.path().join("site-2"));
        write(other.join("a.svg"), b"art");
        fs::create_dir(&site).unwrap();
        std::os::unix::fs::symlink(&other, site.join("link")).unwrap();

        let confined = FolderFiles::new(&site, &[]);
        assert_eq!(confined.list(""), Ok(vec![Entry { name: "link".into(), kind: Kind::Outside }]));
        let allowed = FolderFiles::new(&site, &[other]);
        for path in ["link/a.svg", "/../site-2/a.svg"] {
            assert_eq!(confined.read(path), Err(FileError::Outside));
            assert_eq!(allowed.read(path), Ok(b"art".into()));
        }
    }
}
