//! The folder of one index, which several processes share.
//!
//! It holds a `lock` for its one writer, a tantivy index in a folder for each generation, and `state.json`, which names
//! the generation in use. The state is written last, so it never promises more than searches show. After a crash it
//! may promise less, and then some changes are indexed twice.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::{Mutex, RwLock};
use quoin_domain::search::Checkpoint;
use serde::{Deserialize, Serialize};
use tantivy::{Index, TantivyError};
use uuid::Uuid;

use super::snapshot::Snapshot;

pub struct Folder {
    path: PathBuf,
    shown: RwLock<Option<Arc<Snapshot>>>,
    /// Whether this process has the writer, so that what it shows is the latest.
    ours: AtomicBool,
    reloading: Mutex<()>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub format: u32,
    pub generation: Uuid,
    pub signature: String,
    pub checkpoint: Checkpoint,
}

/// The right to write a folder. The system releases it if the process dies.
pub struct Lock {
    pub folder: Arc<Folder>,
    _file: File,
}

/// Raise it when the schema changes, so that existing indexes are built again.
pub const FORMAT: u32 = 1;
const STATE: &str = "state.json";

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        Self { path, shown: RwLock::default(), ours: AtomicBool::new(false), reloading: Mutex::new(()) }
    }

    pub fn is_ours(&self) -> bool {
        self.ours.load(Ordering::Acquire)
    }

    pub fn shown(&self) -> Option<Arc<Snapshot>> {
        self.shown.read().clone()
    }

    pub fn generation(&self, generation: Uuid) -> PathBuf {
        self.path.join(generation.to_string())
    }

    /// Shows what another process has last committed. If that cannot be read, what was shown stays.
    pub fn reload(&self) -> Option<Arc<Snapshot>> {
        let _reloading = self.reloading.lock();
        if !self.is_ours()
            && let Ok(Some(snapshot)) = self.read(self.shown())
        {
            *self.shown.write() = Some(snapshot);
        }
        self.shown()
    }

    pub fn lock(self: Arc<Self>) -> io::Result<Option<Lock>> {
        fs::create_dir_all(&self.path)?;
        let file = File::create(self.path.join("lock"))?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => return Err(error),
        }
        let reloading = self.reloading.lock();
        let snapshot = self.read(None).unwrap_or_else(|error| {
            tracing::warn!("the search index in {} is damaged, and will be built again: {error}", self.path.display());
            None
        });
        *self.shown.write() = snapshot;
        self.ours.store(true, Ordering::Release);
        drop(reloading);
        Ok(Some(Lock { folder: self, _file: file }))
    }

    fn read(&self, known: Option<Arc<Snapshot>>) -> tantivy::Result<Option<Arc<Snapshot>>> {
        let state: State = match fs::read(self.path.join(STATE)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            bytes => serde_json::from_slice(&bytes?)?,
        };
        let index = match known {
            _ if state.format != FORMAT => return Ok(None),
            Some(known) if known.state == state => return Ok(Some(known)),
            Some(known) if known.state.generation == state.generation => known.index().clone(),
            _ => {
                let index = Index::open_in_dir(self.generation(state.generation))?;
                if let Some(file) = index.validate_checksum()?.iter().next() {
                    return Err(TantivyError::InternalError(format!("{} has a wrong checksum", file.display())));
                }
                index
            }
        };
        Ok(Some(Arc::new(Snapshot::open(&index, state)?)))
    }
}

impl Lock {
    /// Shows a commit in this process, and then tells the others.
    pub fn publish(&self, snapshot: Snapshot) -> tantivy::Result<()> {
        let Folder { path, shown, .. } = &*self.folder;
        let state = snapshot.state.clone();
        let before = shown.write().replace(Arc::new(snapshot));
        let draft = path.join("state.new");
        fs::write(&draft, serde_json::to_vec(&state)?)?;
        fs::rename(draft, path.join(STATE))?;
        if before.is_none_or(|before| before.state.generation != state.generation) {
            self.sweep()?;
        }
        Ok(())
    }

    /// Removes the generations that are not shown: those that were replaced, and those that were never finished.
    pub fn sweep(&self) -> io::Result<()> {
        let shown = self.folder.shown().map(|snapshot| self.folder.generation(snapshot.state.generation));
        let entries = fs::read_dir(&self.folder.path)?.flatten().map(|entry| entry.path());
        for old in entries.filter(|path| path.is_dir() && Some(path) != shown.as_ref()) {
            // One that cannot be removed now goes with the next rebuild.
            if let Err(error) = fs::remove_dir_all(&old) {
                tracing::warn!(%error, "cannot remove {}", old.display());
            }
        }
        Ok(())
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.folder.ours.store(false, Ordering::Release);
    }
}
