//! Keeps up the items that answer for one index, and builds their successors beside them.

use std::sync::Arc;

use super::job::{Followed, Job};
use super::status::{Activity, Progress};
use super::{Checkpoint, Corpus, CorpusSource, Error, Index, IndexWriter, Layout, SearchBackend};
use crate::config::{Json, JsonMap};
use crate::entity::{ChangeLog, Cursor, Position, Query, Selection};
use crate::model::Bundle;

pub(super) struct Upkeep {
    /// Writes nothing itself: it keeps other processes out while the writers beside it come and go.
    lock: Box<dyn IndexWriter>,
    shown: Option<(Layout, Box<dyn IndexWriter>)>,
    rebuild: Option<Rebuild>,
    published: Option<Activity>,
}

/// What one step works with.
pub(super) struct Turn<'a> {
    pub source: &'a dyn CorpusSource,
    pub log: &'a dyn ChangeLog,
    pub backend: &'a dyn SearchBackend,
    pub corpus: &'a Corpus,
    pub request: &'a Option<String>,
    /// Read after the corpus was, and not passed in this step.
    pub end: Position,
}

/// It reads every entity, and then follows the log from where that began, so its swap takes back no change.
struct Rebuild {
    writer: Box<dyn IndexWriter>,
    checkpoint: Checkpoint,
    /// The place of the bundle that is being read, and how far that has come.
    bundle: usize,
    cursor: Option<Cursor>,
    progress: Progress,
}

impl Upkeep {
    pub fn new(lock: Box<dyn IndexWriter>) -> Self {
        Self { lock, shown: None, rebuild: None, published: None }
    }

    pub async fn is_sound(&self) -> bool {
        self.lock.is_sound().await
    }

    /// Tells whether there is more to do.
    pub async fn step(&mut self, index: &Arc<Index>, turn: &Turn<'_>) -> Result<bool, Error> {
        let version = turn.corpus.version;
        let last = turn.backend.last_commit(&index.id).await?.map(|commit| commit.checkpoint);
        if last.as_ref().is_some_and(|last| last.configuration > version) && turn.is_outdated().await? {
            return Ok(true);
        }
        // A database that was restored from a backup has a log that ends before the index does.
        let last = last.filter(|last| last.position <= turn.end);
        let mut is_due =
            !last.as_ref().is_some_and(|last| last.fits(index, version, turn.log) && last.meets(turn.request));
        let mut is_behind = false;
        if let Some(last) = last.filter(|last| last.position < turn.end) {
            match self.follow(index, &last, turn).await? {
                Followed::ToEnd => {}
                Followed::Partly => is_behind = true,
                Followed::NotAtAll => is_due = true,
            }
        }
        self.rebuild.take_if(|rebuild| !is_due || !rebuild.checkpoint.fits(index, version, turn.log));
        if is_due {
            self.rebuild(index, turn).await?;
        }
        let activity = Activity { progress: self.rebuild.as_ref().map(|rebuild| rebuild.progress), error: None };
        if self.published.as_ref() != Some(&activity) {
            self.published.insert(activity).publish(&index.id, turn.backend).await?;
        }
        Ok(is_behind || is_due)
    }

    async fn follow(&mut self, index: &Arc<Index>, last: &Checkpoint, turn: &Turn<'_>) -> Result<Followed, Error> {
        let Some(answering) = index.for_items_of(last, turn.log) else { return Ok(Followed::NotAtAll) };
        let layout = answering.layout(turn.log);
        self.shown.take_if(|(held, _)| *held != layout);
        let (_, writer) = self.shown.get_or_insert_with(|| (layout.clone(), self.lock.beside(&layout)));
        let mut checkpoint = last.clone();
        let job = Job { turn, index: &answering, writer: &mut **writer, checkpoint: &mut checkpoint };
        let followed = job.follow().await?;
        if checkpoint.position > last.position {
            if last.fits(index, turn.corpus.version, turn.log) {
                checkpoint.configuration = turn.corpus.version;
            }
            writer.commit(checkpoint).await?;
        }
        Ok(followed)
    }

    async fn rebuild(&mut self, index: &Index, turn: &Turn<'_>) -> Result<(), Error> {
        let mut rebuild = match self.rebuild.take() {
            Some(rebuild) => rebuild,
            None if turn.is_outdated().await? => return Ok(()),
            None => Rebuild::start(self.lock.beside(&index.layout(turn.log)), index, turn).await?,
        };
        rebuild.checkpoint.configuration = turn.corpus.version;
        match rebuild.advance(index, turn).await? {
            Followed::Partly => self.rebuild = Some(rebuild),
            Followed::NotAtAll => {}
            Followed::ToEnd => {
                self.shown = None;
                rebuild.writer.commit(rebuild.checkpoint).await?;
                // It goes on as the writer of what is shown, so that the merges that it has begun are not lost.
                self.shown = Some((index.layout(turn.log), rebuild.writer));
            }
        }
        Ok(())
    }
}

impl Turn<'_> {
    /// Whether the corpus has a successor. If not, the store now shows every change up to `end`.
    pub async fn is_outdated(&self) -> Result<bool, Error> {
        self.source.refresh().await?;
        Ok(self.source.corpus().version != self.corpus.version)
    }

    fn all_of(&self, bundle: &Arc<Bundle>) -> Result<Selection, Error> {
        let (reader, bundles) = (&self.corpus.reader, std::slice::from_ref(bundle));
        Ok(reader.list(bundles, &Json::Object(JsonMap::new()), &[], &reader.lens(None, false)?)?.selection)
    }
}

impl Rebuild {
    async fn start(mut writer: Box<dyn IndexWriter>, index: &Index, turn: &Turn<'_>) -> Result<Self, Error> {
        tracing::info!(index = %index.id, "building the search index");
        writer.restart().await?;
        let mut progress = Progress::default();
        for bundle in &index.bundles {
            progress.total += turn.corpus.store.count(&turn.all_of(bundle)?).await?;
        }
        let checkpoint = Checkpoint {
            log: turn.log.identity().into(),
            definition: index.definition.clone(),
            request: turn.request.clone(),
            ..Checkpoint::at(turn.end)
        };
        Ok(Self { writer, checkpoint, bundle: 0, cursor: None, progress })
    }

    async fn advance(&mut self, index: &Index, turn: &Turn<'_>) -> Result<Followed, Error> {
        let mut job = Job { turn, index, writer: &mut *self.writer, checkpoint: &mut self.checkpoint };
        let Some(bundle) = index.bundles.get(self.bundle) else { return job.follow().await };
        let (selection, after) = (turn.all_of(bundle)?, self.cursor.take());
        let query = Query { selection, sort: Vec::new(), reversed: false, after, limit: Job::BATCH };
        let mut rows = turn.corpus.store.select(&query).await?;
        job.add(&Vec::from_iter(rows.iter().map(|row| row.id))).await?;
        self.progress.done += rows.len() as u64;
        self.progress.total = self.progress.total.max(self.progress.done);
        if rows.len() == Job::BATCH {
            self.cursor = rows.pop().map(|row| row.cursor);
        } else {
            self.bundle += 1;
        }
        Ok(Followed::Partly)
    }
}
