//! A running site: its present snapshot, and the ports that outlive any snapshot.

use std::sync::Arc;

use async_trait::async_trait;
use tokio::sync::{Mutex, watch};

use super::migration::Migration;
use super::{ActiveConfiguration, Compiler, ConfigurationStore, Plan, Site};
use crate::access::Principal;
use crate::config::{Configuration, Problems};
use crate::content::{self, Editor, Reader, Storage};
use crate::entity::{ChangeLog, StoreError};
use crate::search::{Corpus, CorpusSource, SearchBackend, Searcher};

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
    compiler: Compiler<A>,
    snapshot: watch::Sender<Arc<Snapshot<A>>>,
    /// Held while a snapshot is being replaced.
    replacing: Mutex<()>,
}

#[derive(Debug, thiserror::Error)]
pub enum ApplyError {
    #[error(transparent)]
    Invalid(#[from] Problems),
    #[error("this change would lose stored content:\n{0}")]
    LosesData(Plan),
    #[error("this change does not fit the stored content:\n{0}")]
    Obstructed(Plan),
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl<A> Backend<A> {
    /// Starts with `documents` as the active configuration, applying them if they differ from it.
    pub async fn start(
        compiler: Compiler<A>,
        ports: Ports,
        documents: Configuration,
        allow_data_loss: bool,
    ) -> Result<(Self, Plan), ApplyError> {
        let (snapshot, plan) = apply(&compiler, &*ports.configuration, documents, allow_data_loss).await?;
        Ok((
            Self { ports, compiler, snapshot: watch::Sender::new(Arc::new(snapshot)), replacing: Mutex::new(()) },
            plan,
        ))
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
        Searcher::new(self.ports.search.clone(), self.ports.changes.clone())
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

    /// Takes up the active configuration, if another process has changed it.
    pub async fn refresh(&self) -> Result<(), StoreError> {
        let _replacing = self.replacing.lock().await;
        let active = self.ports.configuration.active().await?;
        if active.version != self.snapshot().site.active.version {
            self.snapshot.send_replace(Arc::new(self.compiler.compile(active).map_err(StoreError::failed)?));
        }
        Ok(())
    }
}

#[async_trait]
impl<A: Send + Sync> CorpusSource for Backend<A> {
    fn corpus(&self) -> Corpus {
        let site = &self.snapshot().site;
        Corpus {
            version: site.active.version,
            indexes: site.indexes.clone(),
            reader: self.reader(site, Principal::Administrator),
            loader: self.ports.storage.entities.clone(),
            visitor: site.account(Principal::Visitor),
        }
    }

    async fn refresh(&self) -> Result<(), StoreError> {
        Backend::refresh(self).await
    }
}

async fn apply<A>(
    compiler: &Compiler<A>,
    store: &dyn ConfigurationStore,
    documents: Configuration,
    allow_data_loss: bool,
) -> Result<(Snapshot<A>, Plan), ApplyError> {
    let active = store.active().await?;
    let mut next = compiler.compile(ActiveConfiguration { documents, ..active.clone() })?;
    // A newer Quoin may give the same documents more base fields.
    if next.site.active == active {
        return Ok((next, Plan::default()));
    }
    next = compiler.successor(&active, next.site.active.documents)?;
    let migration =
        Migration { before: Arc::new(compiler.model(&active)), after: next.site.model.clone(), allow_data_loss };
    let plan = Plan::make(&active.documents, &next.site.active.documents, &migration, store).await?;
    if !plan.obstacles.is_empty() {
        return Err(ApplyError::Obstructed(plan));
    }
    if plan.values_lost() > 0 && !allow_data_loss {
        return Err(ApplyError::LosesData(plan));
    }
    store.activate(&next.site.active, Arc::new(migration)).await?;
    Ok((next, plan))
}
