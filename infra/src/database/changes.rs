//! The change log port.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};
use std::time::Duration;

use async_trait::async_trait;
use parking_lot::Mutex;
use quoin_domain::entity::{Change, ChangeLog, Position, StoreError};
use sea_orm::ConnectionTrait;
use tokio::sync::watch;

use super::SqlStore;
use super::readers::Readers;
use super::sql::{Sql, column};

/// How soon we notice another process's commit.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// What this process knows of the log's end.
pub(super) struct Tail {
    end: watch::Sender<Position>,
    /// Its own last changes, without gaps, so that its followers need not ask the database for them.
    own: Mutex<VecDeque<Change>>,
}

#[async_trait]
impl ChangeLog for SqlStore {
    fn identity(&self) -> &str {
        &self.identity
    }

    async fn end(&self) -> Result<Position, StoreError> {
        end(&*self.reading).await.inspect(|position| self.tail.advance(*position))
    }

    async fn read(&self, after: Position, limit: usize) -> Result<Vec<Change>, StoreError> {
        if let Some(changes) = self.tail.read(after, limit) {
            return Ok(changes);
        }
        let mut sql = self.sql("SELECT id, subject FROM quoin_change WHERE id > ");
        sql.bind(after.0).push(" ORDER BY id LIMIT ").bind(i64::try_from(limit).unwrap_or(i64::MAX));
        let change = |row| {
            let subject = serde_json::from_str(&column::<String>(row, 1)?).map_err(StoreError::failed)?;
            Ok(Change { position: Position(column(row, 0)?), subject })
        };
        sql.fetch(&*self.reading).await?.iter().map(change).collect()
    }

    fn watch(&self) -> watch::Receiver<Position> {
        self.tail.end.subscribe()
    }
}

pub(super) async fn end(database: &impl ConnectionTrait) -> Result<Position, StoreError> {
    column(&Sql::on(database, "SELECT last_change FROM quoin_state").fetch_one(database).await?, 0).map(Position)
}

impl Tail {
    const KEPT: usize = 2000;

    pub fn new(end: Position) -> Self {
        Self { end: watch::Sender::new(end), own: Mutex::default() }
    }

    pub fn end(&self) -> Position {
        *self.end.borrow()
    }

    pub fn advance(&self, position: Position) {
        self.end.send_if_modified(|known| std::mem::replace(known, position.max(*known)) < position);
    }

    /// Takes the changes of a commit, before its position is told.
    pub fn append(&self, changes: Vec<Change>) {
        let mut own = self.own.lock();
        if own.back().zip(changes.first()).is_some_and(|(last, next)| last.position.0 + 1 != next.position.0) {
            own.clear();
        }
        own.extend(changes);
        let excess = own.len().saturating_sub(Self::KEPT);
        own.drain(..excess);
    }

    /// Nothing, unless there are changes after this position and all that are known of are here.
    fn read(&self, after: Position, limit: usize) -> Option<Vec<Change>> {
        let (end, own) = (self.end(), self.own.lock());
        let start = usize::try_from(after.0 + 1 - own.front()?.position.0).ok()?;
        (start < own.len() && own.back()?.position >= end).then(|| own.range(start..).take(limit).cloned().collect())
    }
}

/// Runs for as long as the store is in use.
pub(super) async fn poll(database: Arc<Readers>, tail: Weak<Tail>) {
    loop {
        tokio::time::sleep(POLL_INTERVAL).await;
        let Some(tail) = tail.upgrade() else { return };
        match end(&*database).await {
            Ok(position) => tail.advance(position),
            Err(error) => tracing::debug!(%error, "cannot read the end of the change log"),
        }
    }
}
