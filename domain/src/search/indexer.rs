//! Brings indexes up to a position in the change log, one step at a time. Whoever drives it keeps the time.

use std::collections::BTreeSet;
use std::sync::Arc;

use async_trait::async_trait;
use futures_util::future::join_all;

use super::{Checkpoint, Error, Index, IndexWriter, Indexes, Item, Layout, SearchBackend};
use crate::access::Account;
use crate::config::{Json, JsonMap};
use crate::content::{self, Paging, Reader};
use crate::data::EntityId;
use crate::entity::{Batcher, Change, ChangeLog, Entity, Follower, Loader, Operation, Position, StoreError, Subject};

/// What indexing needs of one configuration.
pub struct Corpus {
    pub version: u64,
    pub indexes: Arc<Indexes>,
    /// Sees everything.
    pub reader: Reader,
    pub loader: Arc<dyn Loader>,
    pub visitor: Account,
}

#[async_trait]
pub trait CorpusSource: Send + Sync {
    /// By the configuration that this process runs.
    fn corpus(&self) -> Corpus;

    /// Takes up the active configuration, if another process has changed it.
    async fn refresh(&self) -> Result<(), StoreError>;
}

/// Writes the indexes that no other process is writing, and keeps their writers until it is dropped.
pub struct Indexer {
    source: Arc<dyn CorpusSource>,
    log: Arc<dyn ChangeLog>,
    backend: Arc<dyn SearchBackend>,
    writers: Vec<(Layout, Box<dyn IndexWriter>)>,
}

/// One index, by one configuration.
struct Job<'a> {
    indexer: &'a Indexer,
    corpus: &'a Corpus,
    index: &'a Index,
    writer: &'a mut dyn IndexWriter,
}

/// How many entities are in memory at once.
const BATCH: usize = 500;

impl Indexer {
    pub fn new(source: Arc<dyn CorpusSource>, log: Arc<dyn ChangeLog>, backend: Arc<dyn SearchBackend>) -> Self {
        Self { source, log, backend, writers: Vec::new() }
    }

    pub fn log(&self) -> &Arc<dyn ChangeLog> {
        &self.log
    }

    /// Takes each index a step towards `target`, and tells whether every change up to there is now searchable.
    ///
    /// An index that fails does not hold up the others. It is taken up from its last commit at the next step.
    pub async fn step(&mut self, target: Position) -> Result<bool, Error> {
        let corpus = self.source.corpus();
        let layouts: Vec<_> = corpus.indexes.iter().map(|index| index.layout(&*self.log)).collect();
        self.writers.retain(|(held, _)| layouts.contains(held));
        let mut reached: Result<bool, Error> = Ok(true);
        for (index, layout) in corpus.indexes.iter().zip(layouts) {
            let outcome = self.step_index(&corpus, index, layout, target).await;
            reached = reached.and_then(|others| Ok(outcome? && others));
        }
        Ok(reached? && self.source.corpus().version == corpus.version)
    }

    async fn step_index(
        &mut self,
        corpus: &Corpus,
        index: &Index,
        layout: Layout,
        target: Position,
    ) -> Result<bool, Error> {
        let writer = match self.writers.iter().position(|(held, _)| *held == layout) {
            Some(place) => Some(self.writers.swap_remove(place).1),
            None => self.backend.writer(&layout).await?,
        };
        let mut checkpoint = self.backend.checkpoint(&layout).await?;
        match writer {
            Some(mut writer) => {
                checkpoint = Job { indexer: self, corpus, index, writer: &mut *writer }.run(checkpoint).await?;
                self.writers.push((layout, writer));
            }
            // Whoever writes the index may have a newer configuration.
            None if checkpoint.is_none() => self.source.refresh().await?,
            None => {}
        }
        Ok(checkpoint.is_some_and(|reached| reached.configuration >= corpus.version && reached.position >= target))
    }
}

impl Job<'_> {
    /// Gives the new checkpoint, or none if the configuration turned out to be outdated.
    async fn run(mut self, checkpoint: Option<Checkpoint>) -> Result<Option<Checkpoint>, Error> {
        let end = self.indexer.log.end().await?;
        // A database that was restored from a backup has a log that ends before the index does.
        let usable = checkpoint.filter(|found| found.configuration == self.corpus.version && found.position <= end);
        let position = match usable {
            Some(Checkpoint { position, .. }) if position == end => return Ok(usable),
            Some(Checkpoint { position, .. }) => self.follow(position, end).await?,
            None => self.rebuild(end).await?,
        };
        let Some(position) = position else { return Ok(None) };
        let checkpoint = Checkpoint { configuration: self.corpus.version, position };
        self.writer.commit(checkpoint).await?;
        Ok(Some(checkpoint))
    }

    async fn follow(&mut self, from: Position, end: Position) -> Result<Option<Position>, Error> {
        let mut follower = Follower::new(self.indexer.log.clone(), from);
        let changes = follower.next().await?;
        let is_newer = |change: &Change| match change.subject {
            Subject::Configuration { version } => version > self.corpus.version,
            Subject::Entity(_) => false,
        };
        if changes.first().is_none_or(|first| first.position.0 != from.0 + 1) || changes.iter().any(is_newer) {
            return self.rebuild(end).await;
        }
        let changed = changes.iter().filter_map(|change| match &change.subject {
            Subject::Entity(change) if change.operation != Operation::Draft => Some(change),
            _ => None,
        });
        let own = changed.clone().filter(|change| self.index.covers(&change.entity_type, &change.bundle));
        let mut stale: BTreeSet<EntityId> = own.map(|change| change.id).collect();
        stale.extend(self.index.referred_to(changed.clone(), &*self.corpus.loader).await?);
        let changed: Vec<_> = changed.map(|change| change.id).collect();
        stale.extend(self.writer.dependents(&changed).await?);
        for ids in Vec::from_iter(stale).chunks(BATCH) {
            let items = self.items(self.corpus.loader.load(ids).await?).await?;
            self.writer.replace(ids, items).await?;
        }
        Ok(Some(follower.position()))
    }

    /// What changes meanwhile comes after `end` in the log, and so is indexed again.
    async fn rebuild(&mut self, end: Position) -> Result<Option<Position>, Error> {
        let Indexer { source, log, .. } = self.indexer;
        // Only a change that has been read from the log is sure to show in the store.
        log.read(Position((end.0 - 1).max(0)), 1).await?;
        source.refresh().await?;
        if source.corpus().version != self.corpus.version {
            return Ok(None);
        }
        tracing::debug!(index = %self.index.id, "building the search index");
        self.writer.restart().await?;
        let reader = &self.corpus.reader;
        for bundle in self.index.bundles.chunks(1) {
            let list = reader.list(bundle, &Json::Object(JsonMap::new()), &[], &reader.lens(None, false)?)?;
            let mut paging = Paging { size: BATCH, ..Paging::default() };
            loop {
                let page = reader.page(&list, paging.clone()).await?;
                paging.cursor = page.entries.last().map(|(_, cursor)| cursor.clone()).or(paging.cursor);
                let items = self.items(page.entries.iter().map(|(view, _)| view.entity.clone()).collect()).await?;
                self.writer.replace(&[], items).await?;
                if !page.has_more {
                    break;
                }
            }
        }
        Ok(Some(end))
    }

    /// An entity that cannot be indexed is reported and left out, unless the fault is the database's.
    async fn items(&self, mut entities: Vec<Arc<Entity>>) -> Result<Vec<Item>, Error> {
        entities.retain(|entity| self.index.covers(&entity.entity_type, &entity.bundle));
        let loader = Arc::new(Batcher::new(self.corpus.loader.clone()));
        let making = entities.iter().map(|entity| self.index.items(entity, self.corpus, loader.clone()));
        let made = loader.drive(join_all(making)).await;
        let mut items = Vec::new();
        for (entity, made) in entities.iter().zip(made) {
            match made {
                Ok(made) => items.extend(made),
                Err(content::Error::Store(error)) => return Err(error.into()),
                Err(error) => tracing::warn!(index = %self.index.id, entity = %entity.id, "not indexed: {error}"),
            }
        }
        Ok(items)
    }
}
