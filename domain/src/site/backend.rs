//! A running site: its present snapshot, and the ports that outlive any snapshot.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering};

use async_trait::async_trait;
use tokio::sync::{Mutex, watch};

use super::{ApplyError, ConfigurationStore, Configurator, Goal, Notation, Outcome, Plan, Site};
use crate::access::Principal;
use crate::config::Configuration;
use crate::content::{self, Editor, Reader, Storage};
use crate::entity::{ChangeLog, Position, StoreError, Subject};
use crate::search::{Corpus, CorpusSource, SearchBackend, Searcher, Tracker};

/// A site with the API that was generated from it. A request keeps the snapshot that it began with.
pub struct Snapshot<A> {
    pub site: Site,
    pub api: A,
}

#[derive(Clone)]
pub struct Ports {
    pub storage: Arc<Storage>,
    pub changes: Arc<dyn ChangeLog>,
    pub configuration: Arc<dyn ConfigurationStore>,
    pub search: Arc<dyn SearchBackend>,
}

pub struct Backend<A> {
    pub ports: Ports,
    pub tracker: Arc<Tracker>,
    configurator: Configurator<A>,
    snapshot: watch::Sender<Arc<Snapshot<A>>>,
    /// Held while a snapshot is being replaced.
    replacing: Mutex<()>,
    /// How far the change log has been read.
    followed: AtomicI64,
    /// The newest version of the configuration that the log has told of.
    announced: AtomicU64,
}

impl<A: Send + Sync + 'static> Backend<A> {
    /// Starts on a site folder, applying what has changed in it.
    pub async fn start(
        configurator: Configurator<A>,
        ports: Ports,
        documents: &Configuration,
    ) -> Result<(Self, Plan), ApplyError> {
        let followed = AtomicI64::new(ports.changes.watch().borrow().0);
        let Outcome { snapshot, plan, .. } =
            configurator.apply(Goal::Folder { documents, overwrite: false }, false).await?;
        let (snapshot, replacing, announced) = (watch::Sender::new(snapshot), Mutex::default(), AtomicU64::default());
        let tracker = Arc::new(Tracker::new(ports.search.clone(), ports.changes.clone()));
        let backend = Self { ports, tracker, configurator, snapshot, replacing, followed, announced };
        backend.read_log().await?;
        Ok((backend, plan))
    }

    pub fn snapshot(&self) -> Arc<Snapshot<A>> {
        self.snapshot.borrow().clone()
    }

    /// Tells of each new snapshot.
    pub fn watch(&self) -> watch::Receiver<Arc<Snapshot<A>>> {
        self.snapshot.subscribe()
    }

    pub fn reader(&self, site: &Site, principal: Principal) -> Reader {
        Reader::new(site.editorial.clone(), site.account(principal), &self.ports.storage)
    }

    pub fn editor(&self, site: &Site, principal: Principal) -> Editor {
        Editor::new(site.editorial.clone(), site.account(principal), self.ports.storage.clone())
    }

    pub fn searcher(&self) -> Searcher {
        Searcher::new(self.ports.search.clone(), self.tracker.clone())
    }

    /// Runs an edit under the present configuration, and again if that was replaced before the edit could commit.
    pub async fn edit<T, F>(&self, principal: &Principal, edit: impl Fn(Editor) -> F) -> Result<T, content::Error>
    where
        F: Future<Output = Result<T, content::Error>>,
    {
        const MAX_ATTEMPTS: usize = 8;
        for _ in 0..MAX_ATTEMPTS {
            match edit(self.editor(&self.snapshot().site, principal.clone())).await {
                Err(content::Error::Store(StoreError::Reconfigured)) => self.refresh().await?,
                result => return result,
            }
        }
        Err(StoreError::Reconfigured.into())
    }

    pub fn notation(&self) -> &dyn Notation {
        &*self.configurator.notation
    }

    pub async fn plan(&self, goal: Goal<'_>) -> Result<Outcome<A>, ApplyError> {
        self.configurator.plan(goal).await
    }

    /// Changes the configuration. Every request that begins afterwards sees the change.
    pub async fn apply(&self, goal: Goal<'_>, allow_data_loss: bool) -> Result<Outcome<A>, ApplyError> {
        let _replacing = self.replacing.lock().await;
        let outcome = self.configurator.apply(goal, allow_data_loss).await?;
        // With the same documents, a folder may yet have other icon files.
        if matches!(goal, Goal::Folder { .. }) || outcome.snapshot.site.active.version != self.version() {
            self.install(outcome.snapshot.clone()).await?;
        }
        Ok(outcome)
    }

    /// Takes up the active configuration, if another process has changed it.
    pub async fn refresh(&self) -> Result<(), StoreError> {
        let _replacing = self.replacing.lock().await;
        let active = self.ports.configuration.active().await?;
        if active.version != self.version() {
            self.install(self.configurator.compile(active).await.map_err(StoreError::failed)?).await?;
        }
        Ok(())
    }

    /// Waits until the database has changed, and takes that in. What fails is tried again by the next call.
    pub async fn keep_up(&self) -> Result<(), StoreError> {
        let is_behind = || self.announced.load(Ordering::Acquire) > self.version();
        if !is_behind() {
            let (mut end, followed) = (self.ports.changes.watch(), self.followed.load(Ordering::Acquire));
            end.wait_for(|end| end.0 > followed).await.map_err(StoreError::unavailable)?;
            self.read_log().await?;
        }
        if is_behind() { self.refresh().await } else { Ok(()) }
    }

    fn version(&self) -> u64 {
        self.snapshot.borrow().site.active.version
    }

    /// The log is read first, so that the new site never meets a cached entity from before its migration.
    async fn install(&self, snapshot: Arc<Snapshot<A>>) -> Result<(), StoreError> {
        self.read_log().await?;
        self.snapshot.send_replace(snapshot);
        Ok(())
    }

    /// Reading the log is what keeps the entity cache true to migrations and to other processes' writes.
    async fn read_log(&self) -> Result<(), StoreError> {
        const BATCH: usize = 1000;
        loop {
            let changes = self.ports.changes.read(Position(self.followed.load(Ordering::Acquire)), BATCH).await?;
            for change in &changes {
                if let Subject::Configuration { version } = change.subject {
                    self.announced.fetch_max(version, Ordering::AcqRel);
                }
                self.followed.fetch_max(change.position.0, Ordering::AcqRel);
            }
            if changes.len() < BATCH {
                return Ok(());
            }
        }
    }
}

#[async_trait]
impl<A: Send + Sync + 'static> CorpusSource for Backend<A> {
    fn corpus(&self) -> Corpus {
        let site = &self.snapshot().site;
        Corpus {
            version: site.active.version,
            indexes: site.indexes.clone(),
            reader: self.reader(site, Principal::Administrator),
            loader: self.ports.storage.entities.clone(),
            store: self.ports.storage.entities.clone(),
            visitor: site.account(Principal::Visitor),
        }
    }

    async fn refresh(&self) -> Result<(), StoreError> {
        self.read_log().await?;
        Backend::refresh(self).await
    }
}
