//! Keeps files in a local folder, as `AB/ID/VARIANT`, where `AB` is how the id starts.

use std::io::{self, ErrorKind, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use async_trait::async_trait;
use futures_util::stream;
use quoin_domain::data::EntityId;
use quoin_domain::media::store::Content;
use quoin_domain::media::{FileKey, FileStore, FileWriter};
use tokio::fs::{self, File};
use tokio::io::{AsyncReadExt, AsyncSeekExt, AsyncWriteExt};

/// Holds what is being written, so that a rename can put it in place whole.
const INCOMING: &str = "incoming";
/// After this long untouched, an incoming file cannot be that of another running server.
const ABANDONED_AFTER: Duration = Duration::from_secs(60 * 60);
const CHUNK_BYTES: usize = 128 * 1024;

pub struct FolderFileStore {
    root: PathBuf,
}

struct Writer {
    file: File,
    incoming: PathBuf,
    destination: PathBuf,
}

impl FolderFileStore {
    /// Also removes what a crash left half written.
    pub fn open(root: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(root.join(INCOMING))?;
        for entry in std::fs::read_dir(root.join(INCOMING))?.flatten() {
            let touched = entry.metadata().and_then(|metadata| metadata.modified());
            if touched.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > ABANDONED_AFTER)) {
                if_found(std::fs::remove_file(entry.path()))?;
            }
        }
        Ok(Self { root: std::path::absolute(root)? })
    }

    fn folder(&self, file: EntityId) -> PathBuf {
        let id = file.to_string();
        self.root.join(&id[..2]).join(id)
    }

    fn path(&self, key: &FileKey) -> PathBuf {
        self.folder(key.file).join(&key.variant)
    }
}

#[async_trait]
impl FileStore for FolderFileStore {
    async fn create(&self, key: &FileKey) -> io::Result<Box<dyn FileWriter>> {
        let incoming = self.root.join(INCOMING).join(EntityId::generate().to_string());
        Ok(Box::new(Writer { file: File::create_new(&incoming).await?, incoming, destination: self.path(key) }))
    }

    async fn size(&self, key: &FileKey) -> io::Result<Option<u64>> {
        Ok(if_found(fs::metadata(self.path(key)).await)?.map(|metadata| metadata.len()))
    }

    async fn read(&self, key: &FileKey, range: Range<u64>) -> io::Result<Content> {
        let mut file = File::open(self.path(key)).await?;
        if range.start > 0 {
            file.seek(SeekFrom::Start(range.start)).await?;
        }
        Ok(Box::pin(stream::try_unfold(file.take(range.end.saturating_sub(range.start)), |mut rest| async {
            let mut chunk = Vec::with_capacity(rest.limit().min(CHUNK_BYTES as u64) as usize);
            Ok((rest.read_buf(&mut chunk).await? > 0).then(|| (chunk.into(), rest)))
        })))
    }

    async fn remove(&self, file: EntityId) -> io::Result<()> {
        if_found(fs::remove_dir_all(self.folder(file)).await).map(drop)
    }
}

#[async_trait]
impl FileWriter for Writer {
    async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes).await
    }

    async fn finish(mut self: Box<Self>) -> io::Result<()> {
        // Only flushing reports a failure of the last write.
        self.file.flush().await?;
        self.file.sync_all().await?;
        fs::create_dir_all(self.destination.with_file_name("")).await?;
        fs::rename(&self.incoming, &self.destination).await?;
        // A new name is durable once the folder that holds it is. Windows cannot open a folder to ask for that.
        if cfg!(unix) {
            for folder in self.destination.ancestors().skip(1).take(3) {
                File::open(folder).await?.sync_all().await?;
            }
        }
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Err(error) = if_found(std::fs::remove_file(&self.incoming)) {
            tracing::warn!(path = %self.incoming.display(), %error, "an unfinished file could not be removed");
        }
    }
}

fn if_found<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[tokio::test]
    async fn a_folder_keeps_the_contract() {
        let root = tempfile::tempdir().unwrap();
        quoin_domain::media::store::suite(&FolderFileStore::open(root.path()).unwrap()).await.unwrap();
        assert_eq!(root.path().join(INCOMING).read_dir().unwrap().count(), 0);
    }

    #[test]
    fn opening_removes_what_a_crash_left_but_not_what_is_being_written() {
        let root = tempfile::tempdir().unwrap();
        FolderFileStore::open(root.path()).unwrap();
        let [old, new] = ["old", "new"].map(|name| root.path().join(INCOMING).join(name));
        std::fs::File::create(&old).unwrap().set_modified(SystemTime::now() - 2 * ABANDONED_AFTER).unwrap();
        std::fs::write(&new, "half").unwrap();
        FolderFileStore::open(root.path()).unwrap();
        assert_eq!([old.exists(), new.exists()], [false, true]);
    }
}
