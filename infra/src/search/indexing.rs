//! Drives an [`Indexer`] in the background.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use quoin_domain::entity::{ChangeLog, Position};
use quoin_domain::search::{Error, Indexer};
use tokio::sync::Mutex;
use tokio::task::AbortHandle;
use tokio::time::{sleep, timeout};

/// Indexes every change as it comes, until it is dropped.
pub struct Indexing {
    driver: Arc<Driver>,
    task: AbortHandle,
}

struct Driver {
    indexer: Mutex<Indexer>,
    log: Arc<dyn ChangeLog>,
}

/// The rest between two steps, in which writes gather to share a commit.
const PAUSE: Duration = Duration::from_millis(40);
/// How often an idle indexer looks for a writer that another process has let go.
const IDLE: Duration = Duration::from_secs(1);
const LONG_WAIT: Duration = Duration::from_secs(15);
const AFTER_FAILURE: Duration = Duration::from_secs(2);

impl Indexing {
    pub fn start(indexer: Indexer) -> Self {
        let driver = Arc::new(Driver { log: indexer.log().clone(), indexer: Mutex::new(indexer) });
        Self { task: tokio::spawn(driver.clone().keep_up()).abort_handle(), driver }
    }

    /// Returns once everything written so far is searchable, whether this process indexes it or another does.
    pub async fn catch_up(&self) -> Result<(), Error> {
        let mut reaching = pin!(self.driver.reach(self.driver.log.end().await?));
        if let Ok(reached) = timeout(LONG_WAIT, &mut reaching).await {
            return reached;
        }
        tracing::warn!("the content is stored; waiting for the search indexes, which a running server may be writing");
        reaching.await
    }
}

impl Drop for Indexing {
    fn drop(&mut self) {
        self.task.abort();
    }
}

impl Driver {
    async fn reach(&self, target: Position) -> Result<(), Error> {
        while !self.indexer.lock().await.step(target).await? {
            sleep(PAUSE).await;
        }
        Ok(())
    }

    async fn keep_up(self: Arc<Self>) {
        let mut end = self.log.watch();
        loop {
            let target = *end.borrow();
            if let Err(error) = self.reach(target).await {
                tracing::error!(%error, "indexing failed, and will be tried again");
                sleep(AFTER_FAILURE).await;
            }
            sleep(PAUSE).await;
            // Woken or not, there is a step to take.
            timeout(IDLE, end.wait_for(|end| *end > target)).await.ok();
        }
    }
}
