//! Opens the connection pools.

use std::path::PathBuf;
use std::time::Duration;

use sea_orm::sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous};
use sea_orm::{ConnectOptions, Database, DatabaseConnection};

use super::OpenError;
use super::sql::fault;

pub enum Location {
    /// An SQLite database, which is created if absent.
    File(PathBuf),
    Url(String),
}

const SQLITE_READERS: u32 = 4;
const POSTGRES_READERS: u32 = 8;
/// How long a statement waits for a connection, and an SQLite write for another process's.
const PATIENCE: Duration = Duration::from_secs(30);

/// A pool for reading and one for writing, so that neither can starve the other.
pub(super) async fn pools(location: &Location) -> Result<(DatabaseConnection, DatabaseConnection), OpenError> {
    let (url, file) = match location {
        Location::File(file) => ("sqlite:quoin.db", Some(file.clone())),
        Location::Url(url) => (url.trim(), None),
    };
    let readers = match url.split(':').next() {
        Some("sqlite") => SQLITE_READERS,
        Some("postgres" | "postgresql") => POSTGRES_READERS,
        _ => return Err(OpenError::UnknownScheme),
    };
    let mut options = ConnectOptions::new(url);
    options.sqlx_logging(false).record_stmt_in_spans(false).acquire_timeout(PATIENCE);
    options.test_before_acquire(false).test_before_acquire_if_idle_for(Duration::from_secs(5));
    options.map_sqlx_sqlite_opts(move |sqlite| {
        let sqlite = if let Some(file) = &file { sqlite.filename(file) } else { sqlite };
        let durable = sqlite.journal_mode(SqliteJournalMode::Wal).synchronous(SqliteSynchronous::Full);
        durable.create_if_missing(true).busy_timeout(PATIENCE).pragma("cache_size", "-8000")
    });
    let writing = Database::connect(options.max_connections(1).clone()).await.map_err(fault)?;
    let reading = Database::connect(options.max_connections(readers).clone()).await.map_err(fault)?;
    Ok((reading, writing))
}
