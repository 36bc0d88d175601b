//! The change log port.

use std::sync::Weak;
use std::time::Duration;

use async_trait::async_trait;
use quoin_domain::entity::{Change, ChangeLog, Position, StoreError};
use sea_orm::DatabaseConnection;
use tokio::sync::watch;

use super::SqlStore;
use super::sql::{Sql, column};

/// How soon we notice another process's commit.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

#[async_trait]
impl ChangeLog for SqlStore {
    fn identity(&self) -> &str {
        &self.identity
    }

    async fn end(&self) -> Result<Position, StoreError> {
        end(&self.reading).await.inspect(|position| advance(&self.end, *position))
    }

    async fn read(&self, after: Position, limit: usize) -> Result<Vec<Change>, StoreError> {
        let mut sql = self.sql("SELECT id, subject FROM quoin_change WHERE id > ");
        sql.bind(after.0).push(format_args!(" ORDER BY id LIMIT {limit}"));
        let change = |row| {
            let subject = serde_json::from_str(&column::<String>(row, 1)?).map_err(StoreError::failed)?;
            Ok(Change { position: Position(column(row, 0)?), subject })
        };
        sql.fetch(&self.reading).await?.iter().map(change).collect()
    }

    fn watch(&self) -> watch::Receiver<Position> {
        self.end.subscribe()
    }
}

pub(super) async fn end(database: &DatabaseConnection) -> Result<Position, StoreError> {
    column(&Sql::on(database, "SELECT last_change FROM quoin_state").fetch_one(database).await?, 0).map(Position)
}

pub(super) fn advance(end: &watch::Sender<Position>, position: Position) {
    end.send_if_modified(|known| std::mem::replace(known, position.max(*known)) < position);
}

/// Runs for as long as the store is in use.
pub(super) async fn poll(database: DatabaseConnection, known: Weak<watch::Sender<Position>>) {
    loop {
        tokio::time::sleep(POLL_INTERVAL).await;
        let Some(known) = known.upgrade() else { return };
        match end(&database).await {
            Ok(position) => advance(&known, position),
            Err(error) => tracing::debug!(%error, "cannot read the end of the change log"),
        }
    }
}
