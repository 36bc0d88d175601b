//! Joins the loads of one request into one for each level of its query.
//!
//! There is no timer. A batch leaves when the request can get no further without it, and what is at hand never waits.

use std::collections::HashMap;
use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use async_trait::async_trait;
use futures_util::FutureExt;
use futures_util::future::{Either, Shared, select};
use indexmap::IndexSet;
use parking_lot::Mutex;
use tokio::sync::{Notify, oneshot};

use super::{Entity, Loader, StoreError};
use crate::data::EntityId;

pub struct Batcher {
    source: Arc<dyn Loader>,
    open: Mutex<Option<Batch>>,
    opened: Notify,
    is_driven: AtomicBool,
    /// What the batches so far have given, with `None` for what does not exist.
    known: Mutex<HashMap<EntityId, Option<Arc<Entity>>>>,
}

type Loaded = Result<(), StoreError>;

struct Batch {
    ids: IndexSet<EntityId>,
    deliver: oneshot::Sender<Loaded>,
    delivery: Shared<oneshot::Receiver<Loaded>>,
}

impl Batcher {
    pub fn new(source: Arc<dyn Loader>) -> Self {
        Self {
            source,
            open: Mutex::new(None),
            opened: Notify::new(),
            is_driven: AtomicBool::new(false),
            known: Mutex::default(),
        }
    }

    /// Runs `work`, batching its loads. Outside of this, loads go straight to the source.
    pub async fn drive<T>(&self, work: impl Future<Output = T>) -> T {
        self.is_driven.store(true, Ordering::Relaxed);
        // `select` polls in order, so a batch is sent only after all of `work` has had its turn to join it.
        let Either::Left((result, _)) = select(pin!(work), pin!(self.send_batches())).await;
        self.is_driven.store(false, Ordering::Relaxed);
        result
    }

    pub fn has_loaded(&self) -> bool {
        !self.known.lock().is_empty()
    }

    /// For after a write, which may have changed anything that was loaded.
    pub fn forget(&self) {
        self.known.lock().clear();
    }

    async fn send_batches(&self) -> Infallible {
        loop {
            self.opened.notified().await;
            let Some(batch) = self.open.lock().take() else { continue };
            let ids = Vec::from_iter(batch.ids);
            let loaded = self.source.load(&ids).await.map(|entities| {
                let mut known = self.known.lock();
                known.extend(ids.into_iter().map(|id| (id, None)));
                known.extend(entities.into_iter().map(|entity| (entity.id, Some(entity))));
            });
            // This fails only if nobody waits any more.
            batch.deliver.send(loaded).ok();
        }
    }

    fn join(&self, ids: &[EntityId]) -> Shared<oneshot::Receiver<Loaded>> {
        let mut open = self.open.lock();
        let batch = open.get_or_insert_with(|| {
            self.opened.notify_one();
            let (deliver, delivery) = oneshot::channel();
            Batch { ids: IndexSet::new(), deliver, delivery: delivery.shared() }
        });
        batch.ids.extend(ids);
        batch.delivery.clone()
    }
}

#[async_trait]
impl Loader for Batcher {
    fn at_hand(&self, id: EntityId) -> Option<Arc<Entity>> {
        self.known.lock().get(&id).cloned().unwrap_or_else(|| self.source.at_hand(id))
    }

    async fn load(&self, ids: &[EntityId]) -> Result<Vec<Arc<Entity>>, StoreError> {
        if !self.is_driven.load(Ordering::Relaxed) {
            return self.source.load(ids).await;
        }
        let unknown: Vec<_> = ids.iter().copied().filter(|id| !self.known.lock().contains_key(id)).collect();
        if !unknown.is_empty() {
            self.join(&unknown).await.map_err(StoreError::failed)??;
        }
        let known = self.known.lock();
        Ok(IndexSet::<&EntityId>::from_iter(ids).into_iter().filter_map(|id| known.get(id)?.clone()).collect())
    }
}

#[cfg(test)]
mod tests {
    use futures_util::future::join_all;

    use super::*;

    #[derive(Default)]
    struct BatchSizes(Mutex<Vec<usize>>);

    #[async_trait]
    impl Loader for BatchSizes {
        async fn load(&self, ids: &[EntityId]) -> Result<Vec<Arc<Entity>>, StoreError> {
            self.0.lock().push(ids.len());
            tokio::task::yield_now().await;
            Ok(Vec::new())
        }
    }

    #[tokio::test]
    async fn each_level_is_one_load_however_wide() {
        let source = Arc::new(BatchSizes::default());
        let batcher = Batcher::new(source.clone());
        let shared = EntityId::generate();
        let two_levels = || async {
            batcher.load(&[EntityId::generate()]).await.unwrap();
            batcher.load(&[EntityId::generate(), shared]).await.unwrap();
        };
        batcher.drive(join_all((0..500).map(|_| two_levels()))).await;
        assert_eq!(*source.0.lock(), [500, 501]);
    }
}
