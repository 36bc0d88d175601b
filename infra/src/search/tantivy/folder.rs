//! The folder of one index, which several processes share.
//!
//! It holds a `lock` for its one writer, the notes, a tantivy index in a folder for each generation, and `state.json`,
//! which names the generation in use. The state is written last, so it never promises more than searches show. After a
//! crash it may promise less, and then some changes are indexed twice.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::{Mutex, RwLock};
use quoin_domain::search::{Checkpoint, Note};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tantivy::{Index, TantivyError};
use uuid::Uuid;

use super::snapshot::Snapshot;
use super::stamps::Stamps;

pub struct Folder {
    path: PathBuf,
    shown: RwLock<Option<Arc<Snapshot>>>,
    /// What was shown until another signature took its place, and when that was.
    replaced: Mutex<Option<(Arc<Snapshot>, Instant)>>,
    /// Whether this process has the writer, so that what it shows is the latest.
    ours: AtomicBool,
    reloading: Mutex<()>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct State {
    pub format: u32,
    pub generation: Uuid,
    pub signature: String,
    #[serde(serialize_with = "serialize_shared", deserialize_with = "deserialize_shared")]
    pub checkpoint: Arc<Checkpoint>,
}

/// The right to write a folder. The system releases it if the process dies.
pub struct Lock {
    pub folder: Arc<Folder>,
    /// Also in the file `holder`. If the folder is deleted and made again, `lock` is another file, and free.
    token: String,
    stamps: Mutex<Stamps>,
    _file: File,
}

/// Raise it when the schema changes, so that existing indexes are built again.
pub const FORMAT: u32 = 3;
const STATE: &str = "state.json";
const LOCK: &str = "lock";
const HOLDER: &str = "holder";
/// How long what was replaced goes on answering.
const GRACE: Duration = Duration::from_secs(10);

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            shown: RwLock::default(),
            replaced: Mutex::default(),
            ours: AtomicBool::new(false),
            reloading: Mutex::new(()),
        }
    }

    pub fn is_ours(&self) -> bool {
        self.ours.load(Ordering::Acquire)
    }

    pub fn shown(&self) -> Option<Arc<Snapshot>> {
        self.shown.read().clone()
    }

    pub fn replaced(&self) -> Option<Arc<Snapshot>> {
        let mut replaced = self.replaced.lock();
        replaced.take_if(|(_, time)| time.elapsed() > GRACE);
        replaced.as_ref().map(|(snapshot, _)| snapshot.clone())
    }

    /// One that cannot be read is not there.
    pub fn note(&self, note: Note) -> Option<String> {
        fs::read_to_string(self.path.join(note_file(note))).ok()
    }

    pub fn leave_note(&self, note: Note, text: &str) -> io::Result<()> {
        fs::create_dir_all(&self.path)?;
        self.put(note_file(note), text.as_bytes())
    }

    /// It leaves a folder that someone is writing, and anything that is not the folder of an index.
    pub fn remove(&self) -> io::Result<()> {
        match File::options().write(true).open(self.path.join(LOCK)) {
            Ok(file) if file.try_lock().is_ok() => fs::remove_dir_all(&self.path),
            _ => Ok(()),
        }
    }

    pub fn generation(&self, generation: Uuid) -> PathBuf {
        self.path.join(generation.to_string())
    }

    /// Shows what another process has last committed. If that cannot be read, what was shown stays.
    pub fn reload(&self) -> Option<Arc<Snapshot>> {
        let _reloading = self.reloading.lock();
        if !self.is_ours()
            && let Ok(snapshot) = self.read(self.shown())
        {
            self.show(snapshot);
        }
        self.shown()
    }

    pub fn lock(self: Arc<Self>) -> io::Result<Option<Lock>> {
        fs::create_dir_all(&self.path)?;
        let file = File::create(self.path.join(LOCK))?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => return Err(error),
        }
        let reloading = self.reloading.lock();
        let snapshot = self.read(None).unwrap_or_else(|error| {
            tracing::warn!("the search index in {} is damaged, and will be built again: {error}", self.path.display());
            // So that other processes stop showing it. The next commit replaces the file in any case.
            fs::remove_file(self.path.join(STATE)).ok();
            None
        });
        let token = Uuid::now_v7().to_string();
        self.put(HOLDER, token.as_bytes())?;
        self.show(snapshot);
        self.ours.store(true, Ordering::Release);
        drop(reloading);
        let lock = Lock { folder: self, token, stamps: Mutex::default(), _file: file };
        lock.check_files().map_err(io::Error::other)?;
        Ok(Some(lock))
    }

    /// Gives what was shown before.
    fn show(&self, snapshot: Option<Arc<Snapshot>>) -> Option<Arc<Snapshot>> {
        let mut shown = self.shown.write();
        let mut replaced = self.replaced.lock();
        replaced.take_if(|(_, time)| time.elapsed() > GRACE);
        if let Some((old, new)) = shown.as_ref().zip(snapshot.as_ref())
            && old.state.signature != new.state.signature
        {
            *replaced = Some((old.clone(), Instant::now()));
        }
        std::mem::replace(&mut *shown, snapshot)
    }

    /// Nobody reads half of it.
    fn put(&self, file: &str, bytes: &[u8]) -> io::Result<()> {
        let draft = self.path.join(format!("{}.new", Uuid::now_v7()));
        fs::write(&draft, bytes).and_then(|()| fs::rename(&draft, self.path.join(file))).inspect_err(|_| {
            fs::remove_file(&draft).ok();
        })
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
        Ok(Some(Arc::new(Snapshot::open(&index, state)?.following(self.shown().as_deref()))))
    }
}

impl Lock {
    /// Shows a commit in this process, and then tells the others.
    pub fn publish(&self, snapshot: Snapshot) -> tantivy::Result<()> {
        let state = snapshot.state.clone();
        let snapshot = snapshot.following(self.folder.shown().as_deref());
        let before = self.folder.show(Some(Arc::new(snapshot)));
        self.folder.put(STATE, &serde_json::to_vec(&state)?)?;
        if before.is_none_or(|before| before.state.generation != state.generation) {
            self.sweep()?;
        }
        self.check_files()
    }

    /// Fails if the folder is no longer as this process has left it.
    pub fn check(&self) -> tantivy::Result<()> {
        let Folder { path, .. } = &*self.folder;
        // Nothing else lets go of it while the index is quiet.
        self.folder.replaced();
        let state = fs::read(path.join(STATE)).ok().and_then(|bytes| serde_json::from_slice::<State>(&bytes).ok());
        if !path.join(LOCK).exists()
            || fs::read(path.join(HOLDER))? != self.token.as_bytes()
            || self.folder.shown().is_some_and(|shown| Some(&shown.state) != state.as_ref())
        {
            return Err(TantivyError::InternalError(format!("{} has been changed", path.display())));
        }
        self.check_files()
    }

    fn check_files(&self) -> tantivy::Result<()> {
        let Some(shown) = self.folder.shown() else { return Ok(()) };
        self.stamps.lock().check(shown.index(), &self.folder.generation(shown.state.generation))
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

fn note_file(note: Note) -> &'static str {
    match note {
        Note::Request => "request",
        Note::Activity => "activity.json",
    }
}

fn serialize_shared<S: Serializer>(checkpoint: &Arc<Checkpoint>, serializer: S) -> Result<S::Ok, S::Error> {
    Checkpoint::serialize(checkpoint, serializer)
}

fn deserialize_shared<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<Checkpoint>, D::Error> {
    Checkpoint::deserialize(deserializer).map(Arc::new)
}
