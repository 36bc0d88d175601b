//! Writes one generation of an index.

use std::fs;
use std::sync::Arc;

use async_trait::async_trait;
use parking_lot::Mutex;
use quoin_domain::data::EntityId;
use quoin_domain::search::{Checkpoint, Error, IndexWriter, Item, Layout};
use tantivy::{Index, TantivyError};
use uuid::Uuid;

use super::folder::{FORMAT, Lock, State};
use super::snapshot::Snapshot;
use super::tokens::{TOKENIZER, Unpacker};
use super::{blocking, schema};

pub struct Writer {
    writing: Arc<Mutex<Writing>>,
    lock: Arc<Lock>,
}

struct Writing {
    /// Dropped before the lock, so that the next holder finds tantivy's own lock free.
    open: Option<Open>,
    layout: Layout,
    lock: Arc<Lock>,
}

struct Open {
    generation: Uuid,
    writer: tantivy::IndexWriter,
    has_changes: bool,
}

const MEMORY_BYTES: usize = 48 << 20;

impl Writer {
    pub fn new(lock: Arc<Lock>, layout: &Layout) -> Self {
        let writing = Writing { open: None, layout: layout.clone(), lock: lock.clone() };
        Self { writing: Arc::new(Mutex::new(writing)), lock }
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Writing) -> tantivy::Result<T> + Send + 'static,
    ) -> Result<T, Error> {
        let writing = self.writing.clone();
        blocking(move || work(&mut writing.lock())).await
    }
}

#[async_trait]
impl IndexWriter for Writer {
    fn beside(&self, layout: &Layout) -> Box<dyn IndexWriter> {
        Box::new(Self::new(self.lock.clone(), layout))
    }

    async fn is_sound(&self) -> bool {
        let checked = self.run(|writing| writing.lock.check()).await;
        checked.inspect_err(|error| tracing::warn!(%error, "a search index was changed from outside")).is_ok()
    }

    async fn restart(&mut self) -> Result<(), Error> {
        self.run(Writing::restart).await
    }

    async fn replace(&mut self, entities: &[EntityId], items: Vec<Item>) -> Result<(), Error> {
        let entities = entities.to_vec();
        self.run(move |writing| writing.replace(&entities, items)).await
    }

    async fn dependents(&self, entities: &[EntityId]) -> Result<Vec<EntityId>, Error> {
        let entities = entities.to_vec();
        self.run(move |writing| writing.readable()?.dependents(&entities)).await
    }

    async fn commit(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        self.run(move |writing| writing.commit(checkpoint)).await
    }
}

impl Writing {
    fn committed(&self) -> tantivy::Result<Arc<Snapshot>> {
        let snapshot = self.lock.folder.shown().filter(|snapshot| snapshot.state.signature == self.layout.signature);
        snapshot.ok_or_else(|| TantivyError::InvalidArgument("the index has not been started".into()))
    }

    /// A generation that is not shown yet can commit without anyone seeing it.
    fn readable(&mut self) -> tantivy::Result<Arc<Snapshot>> {
        let shown = self.lock.folder.shown().map(|snapshot| snapshot.state.generation);
        match &mut self.open {
            Some(open) if Some(open.generation) != shown => open.commit(State::default()).map(Arc::new),
            _ => self.committed(),
        }
    }

    fn restart(&mut self) -> tantivy::Result<()> {
        self.open = None;
        self.lock.sweep()?;
        let generation = Uuid::now_v7();
        let path = self.lock.folder.generation(generation);
        fs::create_dir(&path)?;
        self.open = Some(Open::new(generation, &Index::create_in_dir(path, schema::schema(&self.layout))?)?);
        Ok(())
    }

    /// Tantivy's writer has threads and buffers, so it is opened only when there is something to write.
    fn open(&mut self) -> tantivy::Result<&mut Open> {
        let open = match self.open.take() {
            Some(open) => open,
            None => self.committed().and_then(|snapshot| Open::new(snapshot.state.generation, snapshot.index()))?,
        };
        Ok(self.open.insert(open))
    }

    fn replace(&mut self, entities: &[EntityId], items: Vec<Item>) -> tantivy::Result<()> {
        let open = self.open()?;
        open.has_changes = true;
        for id in entities {
            open.writer.delete_term(schema::id_term(schema::ENTITY, *id));
        }
        items.into_iter().try_for_each(|item| open.writer.add_document(schema::document(item)).map(drop))
    }

    fn commit(&mut self, checkpoint: Checkpoint) -> tantivy::Result<()> {
        let signature = self.layout.signature.clone();
        let open = self.open()?;
        let state = State { format: FORMAT, generation: open.generation, signature, checkpoint: Arc::new(checkpoint) };
        let snapshot = open.commit(state)?;
        self.lock.publish(snapshot)
    }
}

impl Open {
    fn new(generation: Uuid, index: &Index) -> tantivy::Result<Self> {
        index.tokenizers().register(TOKENIZER, Unpacker::default());
        Ok(Self { generation, writer: index.writer_with_num_threads(1, MEMORY_BYTES)?, has_changes: false })
    }

    fn commit(&mut self, state: State) -> tantivy::Result<Snapshot> {
        if std::mem::take(&mut self.has_changes) {
            self.writer.commit()?;
        }
        Snapshot::open(self.writer.index(), state)
    }
}
