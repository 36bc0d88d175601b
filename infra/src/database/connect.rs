//! Opens the connection that writes, and sets up every connection.

use std::path::PathBuf;
use std::time::Duration;

use sea_orm::sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous};
use sea_orm::sqlx::{self, Executor, PgConnection};
use sea_orm::{ConnectOptions, Database, DatabaseConnection};

use super::OpenError;
use super::sql::fault;

pub enum Location {
    /// An SQLite database, which is created if absent.
    File(PathBuf),
    Url(String),
}

/// How long a statement waits for a connection, and an SQLite write for another process's.
pub(super) const PATIENCE: Duration = Duration::from_secs(30);

/// Reading has its own connections, so that neither can starve the other.
pub(super) async fn writing(location: &Location) -> Result<DatabaseConnection, OpenError> {
    let (url, file) = match location {
        Location::File(file) => ("sqlite:quoin.db", Some(file.clone())),
        Location::Url(url) => (url.trim(), None),
    };
    if !matches!(url.split(':').next(), Some("sqlite" | "postgres" | "postgresql")) {
        return Err(OpenError::UnknownScheme);
    }
    let mut options = ConnectOptions::new(url);
    options.sqlx_logging(false).record_stmt_in_spans(false).acquire_timeout(PATIENCE);
    options.test_before_acquire(false).test_before_acquire_if_idle_for(Duration::from_secs(5));
    options.map_sqlx_sqlite_opts(move |sqlite| {
        let sqlite = if let Some(file) = &file { sqlite.filename(file) } else { sqlite };
        let durable = sqlite.journal_mode(SqliteJournalMode::Wal).synchronous(SqliteSynchronous::Full);
        durable.create_if_missing(true).busy_timeout(PATIENCE).pragma("cache_size", "-8000")
    });
    options
        .map_sqlx_postgres_pool_opts(|pool| pool.after_connect(|connection, _| Box::pin(prepare_postgres(connection))));
    Ok(Database::connect(options.max_connections(1).clone()).await.map_err(fault)?)
}

/// Planning a statement takes longer than running it, so each is planned once. That plan must still do when its tables
/// have grown from nothing, so it may not scan them. Compiling and memoising cost a short statement more than they save.
pub(super) async fn prepare_postgres(connection: &mut PgConnection) -> Result<(), sqlx::Error> {
    let settings =
        "SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET jit = off; SET enable_memoize = off";
    connection.execute(settings).await.map(drop)
}
