//! Inserts any number of rows with few kinds of statement, so that each is prepared once.

use std::collections::BTreeMap;

use quoin_domain::entity::StoreError;
use sea_orm::{ConnectionTrait, DbBackend, Value};

use super::sql::{Sql, array};

/// The most rows in one of SQLite's statements.
const MAX_ROWS: usize = 128;

/// `ending` follows the values.
pub(super) async fn insert<const COLUMNS: usize>(
    connection: &impl ConnectionTrait,
    table: &str,
    rows: Vec<[Value; COLUMNS]>,
    ending: &str,
) -> Result<(), StoreError> {
    let start = || Sql::on(connection, &format!("INSERT INTO {table}"));
    let is_postgres = connection.get_database_backend() == DbBackend::Postgres;
    for mut sql in if is_postgres { by_columns(start, rows) } else { by_rows(start, rows) } {
        sql.push(ending);
        sql.execute(connection).await?;
    }
    Ok(())
}

/// An array for each column. An array cannot hold null, so rows go together if they lack the same values.
fn by_columns<const COLUMNS: usize>(start: impl Fn() -> Sql, rows: Vec<[Value; COLUMNS]>) -> Vec<Sql> {
    let mut groups: BTreeMap<[bool; COLUMNS], [Vec<Value>; COLUMNS]> = BTreeMap::new();
    for row in rows {
        let columns = groups.entry(row.each_ref().map(Value::is_some)).or_insert([const { Vec::new() }; COLUMNS]);
        columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
    }
    let statement = |(present, columns): ([bool; COLUMNS], [Vec<Value>; COLUMNS])| {
        let mut sql = start();
        for (index, column) in columns.into_iter().enumerate() {
            sql.push(if index == 0 { " SELECT " } else { ", " });
            if present[index] {
                sql.push("unnest(").bind(array(column)).push(')')
            } else {
                sql.push("NULL")
            };
        }
        sql
    };
    groups.into_iter().map(statement).collect()
}

/// The number of rows in a statement is a power of two.
fn by_rows<const COLUMNS: usize>(start: impl Fn() -> Sql, rows: Vec<[Value; COLUMNS]>) -> Vec<Sql> {
    let (mut rows, mut statements) = (rows.into_iter(), Vec::new());
    while let Some(power) = rows.len().min(MAX_ROWS).checked_ilog2() {
        let mut sql = start();
        for (index, row) in rows.by_ref().take(1 << power).enumerate() {
            sql.push(if index == 0 { " VALUES " } else { ", " }).tuple(row);
        }
        statements.push(sql);
    }
    statements
}
