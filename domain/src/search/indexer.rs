//! Brings indexes up to a position in the change log, one short step at a time. Whoever drives it does the waiting.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;

use super::status::Activity;
use super::upkeep::{Turn, Upkeep};
use super::{Error, Index, Indexes, Note, SearchBackend};
use crate::access::Account;
use crate::config::Name;
use crate::content::Reader;
use crate::entity::{ChangeLog, EntityStore, Loader, Position, StoreError};

/// What indexing needs of one configuration.
pub struct Corpus {
    pub version: u64,
    pub indexes: Arc<Indexes>,
    /// Sees everything.
    pub reader: Reader,
    pub loader: Arc<dyn Loader>,
    pub store: Arc<dyn EntityStore>,
    pub visitor: Account,
}

#[async_trait]
pub trait CorpusSource: Send + Sync {
    /// By the configuration that this process runs.
    fn corpus(&self) -> Corpus;

    /// Takes up what other processes have changed: content, and the active configuration.
    async fn refresh(&self) -> Result<(), StoreError>;
}

/// Writes the indexes that no other process is writing, and keeps their writers until it is dropped.
pub struct Indexer {
    source: Arc<dyn CorpusSource>,
    log: Arc<dyn ChangeLog>,
    backend: Arc<dyn SearchBackend>,
    held: HashMap<Name, Upkeep>,
    failed: HashMap<Name, (Instant, Error)>,
    /// The version of the configuration whose removed indexes are gone.
    pruned: u64,
}

/// Where a step has left the indexes.
pub struct Stride {
    /// Whether every change up to the target is searchable, and no index is due to be rebuilt.
    pub has_arrived: bool,
    /// Whether the next step has work to do at once.
    pub is_busy: bool,
    /// That of an index that failed. It holds up no other, and is taken up from its last commit after a rest.
    pub error: Option<Error>,
}

const REST_AFTER_FAILURE: Duration = Duration::from_secs(2);

impl Indexer {
    pub fn new(source: Arc<dyn CorpusSource>, log: Arc<dyn ChangeLog>, backend: Arc<dyn SearchBackend>) -> Self {
        Self { source, log, backend, held: HashMap::new(), failed: HashMap::new(), pruned: 0 }
    }

    pub fn log(&self) -> &Arc<dyn ChangeLog> {
        &self.log
    }

    /// Gives each index its new changes, and each rebuild one page of entities.
    pub async fn step(&mut self, target: Position) -> Stride {
        let corpus = self.source.corpus();
        self.held.retain(|id, _| corpus.indexes.find(id).is_ok());
        self.failed.retain(|_, (time, _)| time.elapsed() < REST_AFTER_FAILURE);
        if let Err(error) = self.prune(&corpus).await {
            tracing::warn!(%error, "cannot remove the search indexes that the site no longer has");
        }
        let mut stride = Stride { has_arrived: true, is_busy: false, error: None };
        for index in corpus.indexes.iter() {
            if !self.failed.contains_key(&index.id) {
                match self.step_index(&corpus, index, target).await {
                    Ok((has_arrived, is_busy)) => {
                        stride.has_arrived &= has_arrived;
                        stride.is_busy |= is_busy;
                    }
                    Err(error) => self.report(index, error).await,
                }
            }
            stride.error = stride.error.or(self.failed.get(&index.id).map(|(_, error)| error.clone()));
        }
        stride.has_arrived &= stride.error.is_none() && self.source.corpus().version == corpus.version;
        stride
    }

    /// Tells whether the index has arrived, and whether it is busy.
    async fn step_index(
        &mut self,
        corpus: &Corpus,
        index: &Arc<Index>,
        target: Position,
    ) -> Result<(bool, bool), Error> {
        let request = self.backend.note(&index.id, Note::Request).await?;
        let mut is_busy = false;
        if let Some(mut upkeep) = self.hold(index).await? {
            let (source, log, backend) = (&*self.source, &*self.log, &*self.backend);
            let turn = Turn { source, log, backend, corpus, request: &request, end: log.end().await? };
            is_busy = upkeep.step(index, &turn).await?;
            self.held.insert(index.id.clone(), upkeep);
        }
        let has_arrived = self.backend.last_commit(&index.id).await?.is_some_and(|commit| {
            let reached = &commit.checkpoint;
            reached.fits(index, corpus.version, &*self.log) && reached.meets(&request) && reached.position >= target
        });
        Ok((has_arrived && !is_busy, is_busy))
    }

    /// The right to write an index, unless another process has it.
    async fn hold(&mut self, index: &Index) -> Result<Option<Upkeep>, Error> {
        if let Some(upkeep) = self.held.remove(&index.id)
            && upkeep.is_sound().await
        {
            return Ok(Some(upkeep));
        }
        Ok(self.backend.writer(&index.layout(&*self.log)).await?.map(Upkeep::new))
    }

    async fn report(&mut self, index: &Index, error: Error) {
        tracing::error!(index = %index.id, %error, "indexing failed, and will be tried again");
        let activity = Activity { progress: None, error: Some(error.to_string()) };
        // Where the backend cannot be written, the log has to do.
        activity.publish(&index.id, &*self.backend).await.ok();
        self.failed.insert(index.id.clone(), (Instant::now(), error));
    }

    async fn prune(&mut self, corpus: &Corpus) -> Result<(), Error> {
        if std::mem::replace(&mut self.pruned, corpus.version) == corpus.version {
            return Ok(());
        }
        // An index that this process does not know of may be a new one.
        self.source.refresh().await?;
        if self.source.corpus().version != corpus.version {
            return Ok(());
        }
        self.backend.retain(corpus.indexes.iter().map(|index| index.id.clone()).collect()).await
    }
}
