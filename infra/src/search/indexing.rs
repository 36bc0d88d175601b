//! Drives an [`Indexer`].

use std::time::Duration;

use quoin_domain::search::{Error, Indexer};
use tokio::time::{sleep, timeout};

/// The rest between two steps, in which writes gather to share a commit.
const PAUSE: Duration = Duration::from_millis(40);
/// How often an idle indexer looks for a writer that another process has let go.
const IDLE: Duration = Duration::from_secs(1);
const AFTER_FAILURE: Duration = Duration::from_secs(2);

/// Returns once everything written so far is searchable, whether this process indexes it or another does.
pub async fn catch_up(indexer: &mut Indexer) -> Result<(), Error> {
    let target = indexer.log().end().await?;
    while !indexer.step(target).await? {
        sleep(PAUSE).await;
    }
    Ok(())
}

/// Indexes every change as it comes, and never returns.
pub async fn keep_up(mut indexer: Indexer) {
    let mut end = indexer.log().watch();
    loop {
        let seen = *end.borrow();
        match catch_up(&mut indexer).await {
            Ok(()) => {
                sleep(PAUSE).await;
                // Woken or not, there is a step to take.
                let _ = timeout(IDLE, end.wait_for(|end| *end > seen)).await;
            }
            Err(error) => {
                tracing::error!("indexing failed, and will be tried again: {error}");
                sleep(AFTER_FAILURE).await;
            }
        }
    }
}
