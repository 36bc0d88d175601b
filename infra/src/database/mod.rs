//! Storage on SQLite and PostgreSQL, through sea-orm. One code path serves both.

mod changes;
mod configuration;
mod connect;
mod document;
mod entities;
mod insert;
mod migrations;
mod readers;
mod rows;
mod select;
mod sql;
#[cfg(test)]
mod tests;
mod writer;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use quoin_domain::entity::StoreError;
use sea_orm::{DatabaseConnection, QueryResult};

use self::changes::Tail;
pub use self::connect::Location;
use self::readers::Readers;
use self::sql::Sql;
use self::writer::Writer;

/// The entity store, change log and configuration store of one database.
pub struct SqlStore {
    reading: Arc<Readers>,
    writing: DatabaseConnection,
    writer: Writer,
    identity: String,
    tail: Arc<Tail>,
    content_reads: AtomicU64,
}

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("a database URL starts with \"sqlite:\" or \"postgres://\"")]
    UnknownScheme,
    #[error("the database has storage format {found}, but this Quoin knows formats up to {known}; upgrade Quoin")]
    NewerFormat { found: i64, known: i64 },
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl SqlStore {
    /// Connects, creating or migrating the tables as needed. The store's tasks run on the present runtime.
    pub async fn open(location: &Location) -> Result<Self, OpenError> {
        let writing = connect::writing(location).await?;
        migrations::run(&writing).await?;
        let identity = configuration::setting_or(&writing, "identity", &uuid::Uuid::now_v7().to_string()).await?;
        let tail = Arc::new(Tail::new(changes::end(&writing).await?));
        let reading = Arc::new(Readers::beside(&writing));
        tokio::spawn(changes::poll(reading.clone(), Arc::downgrade(&tail)));
        let writer = Writer::start(writing.clone(), tail.clone());
        Ok(Self { reading, writing, writer, identity, tail, content_reads: AtomicU64::new(0) })
    }

    /// How many statements have read content, since the store was opened.
    pub fn content_reads(&self) -> u64 {
        self.content_reads.load(Ordering::Relaxed)
    }

    /// Waits for the connections to close, which leaves an SQLite database in one file.
    pub async fn close(&self) -> Result<(), StoreError> {
        self.reading.close().await;
        self.writing.close_by_ref().await.map_err(sql::fault)
    }

    fn sql(&self, text: &str) -> Sql {
        Sql::on(&*self.reading, text)
    }

    async fn read_content(&self, sql: Sql) -> Result<Vec<QueryResult>, StoreError> {
        self.content_reads.fetch_add(1, Ordering::Relaxed);
        sql.fetch(&*self.reading).await
    }
}
