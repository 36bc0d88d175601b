//! Keeps indexes in local folders with tantivy.

mod collect;
mod folder;
mod matches;
mod schema;
mod scoring;
mod selection;
mod snapshot;
mod writer;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use parking_lot::Mutex;
use quoin_domain::config::Name;
use quoin_domain::search::{Checkpoint, Error, Found, IndexWriter, Layout, Query, SearchBackend};

use self::folder::Folder;
use self::snapshot::Snapshot;
use self::writer::Writer;

pub struct TantivyBackend {
    root: PathBuf,
    /// How long a search waits for an index that is being built.
    patience: Duration,
    folders: Mutex<HashMap<Name, Arc<Folder>>>,
}

impl TantivyBackend {
    /// Each index gets a folder in `root`, when it is first written.
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into(), patience: Duration::from_secs(5), folders: Mutex::default() }
    }

    fn folder(&self, layout: &Layout) -> Arc<Folder> {
        let new = || Arc::new(Folder::new(self.root.join(layout.index.as_str())));
        self.folders.lock().entry(layout.index.clone()).or_insert_with(new).clone()
    }

    async fn snapshot(&self, layout: &Layout) -> Result<Option<Arc<Snapshot>>, Error> {
        let folder = self.folder(layout);
        let snapshot = if folder.is_ours() { folder.shown() } else { blocking(move || Ok(folder.reload())).await? };
        Ok(snapshot.filter(|snapshot| snapshot.state.signature == layout.signature))
    }
}

#[async_trait]
impl SearchBackend for TantivyBackend {
    async fn checkpoint(&self, layout: &Layout) -> Result<Option<Checkpoint>, Error> {
        Ok(self.snapshot(layout).await?.map(|snapshot| snapshot.state.checkpoint))
    }

    async fn search(&self, layout: &Layout, query: &Query) -> Result<Found, Error> {
        let deadline = Instant::now() + self.patience;
        loop {
            match self.snapshot(layout).await? {
                Some(snapshot) => return snapshot.search(query).map_err(Error::backend),
                None if Instant::now() >= deadline => return Err(Error::Building(layout.index.clone())),
                None => tokio::time::sleep(Duration::from_millis(20)).await,
            }
        }
    }

    async fn writer(&self, layout: &Layout) -> Result<Option<Box<dyn IndexWriter>>, Error> {
        let (folder, layout) = (self.folder(layout), layout.clone());
        Ok(blocking(move || Writer::acquire(folder, layout)).await?.map(|writer| Box::new(writer) as _))
    }
}

async fn blocking<T: Send + 'static>(work: impl FnOnce() -> tantivy::Result<T> + Send + 'static) -> Result<T, Error> {
    tokio::task::spawn_blocking(work).await.map_err(Error::backend)?.map_err(Error::backend)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::search::conformance::{self, Place};

    impl Place for tempfile::TempDir {
        fn connect(&self) -> Box<dyn SearchBackend> {
            Box::new(TantivyBackend { patience: Duration::ZERO, ..TantivyBackend::new(self.path()) })
        }
    }

    conformance::suite!(tempfile::tempdir().unwrap());

    #[tokio::test]
    async fn a_damaged_index_is_not_there_and_can_be_built_again() {
        for ending in ["state.json", "meta.json", ".idx", ".term", ".fast"] {
            let place = tempfile::tempdir().unwrap();
            conformance::filled(&place, &["soup"]).await;
            let files = walkdir::WalkDir::new(place.path()).into_iter().map(|entry| entry.unwrap().into_path());
            for file in files.filter(|file| file.to_string_lossy().ends_with(ending)) {
                let mut bytes = fs::read(&file).unwrap();
                bytes[0] ^= 0xff;
                fs::write(file, bytes).unwrap();
            }
            assert_eq!(place.connect().checkpoint(&conformance::layout()).await.unwrap(), None, "{ending}");
            let (backend, _) = conformance::filled(&place, &["bread"]).await;
            assert!(backend.checkpoint(&conformance::layout()).await.unwrap().is_some());
        }
    }
}
