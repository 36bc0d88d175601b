//! Turns a query into SQL: the order and the paging here, and what is selected in [`conditions`].

mod approach;
mod conditions;

use quoin_domain::entity::{Cursor, Direction, Query, Selection, Sort};

use self::approach::Needed;
pub(super) use self::approach::{Approach, Probe};
use self::conditions::{Conditions, fields_are};
use super::sql::Sql;

/// Entities with a value for the first sort are read by walking its index. Those without have no row there, and are
/// looked for only when a page reaches them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    WithValue,
    WithoutValue,
}

impl Phase {
    /// The phases that a query has yet to go through, each with the cursor that applies to it.
    pub fn all(query: &Query) -> Vec<(Self, Option<&Cursor>)> {
        let mut phases = match query.sort.first().filter(|sort| !sort.fields.is_empty()) {
            None => vec![Self::WithoutValue],
            Some(sort) if sort.always_present => vec![Self::WithValue],
            Some(_) if query.reversed => vec![Self::WithoutValue, Self::WithValue],
            Some(_) => vec![Self::WithValue, Self::WithoutValue],
        };
        if let Some(cursor) = &query.after {
            let own = if matches!(cursor.keys.first(), Some(Some(_))) { Self::WithValue } else { Self::WithoutValue };
            phases.drain(..phases.iter().position(|phase| *phase == own).unwrap_or(phases.len()));
        }
        let mut cursor = query.after.as_ref();
        phases.into_iter().map(|phase| (phase, cursor.take())).collect()
    }
}

/// Selects the id, the rank and each sort key. `t` is the served translation, and `s0`, `s1`… hold the sort keys.
pub(super) fn page(
    mut sql: Sql,
    query: &Query,
    approach: &Approach,
    (phase, after): (Phase, Option<&Cursor>),
    limit: usize,
) -> Sql {
    let order = Order::of(query, phase);
    let sorts = || order.sorts.iter().enumerate();
    sql.push("SELECT t.id, t.entity");
    for (index, _) in sorts() {
        match (index, phase) {
            // A null of the right type.
            (0, Phase::WithoutValue) => sql.push(", NULLIF(t.id, t.id)"),
            _ => sql.push(format_args!(", s{index}.value")),
        };
    }
    sql.push(match phase {
        // SQLite keeps the order of a cross join.
        Phase::WithValue if matches!(approach, Approach::Walk(_) | Approach::Open) => {
            " FROM quoin_lookup s0 CROSS JOIN quoin_translation t"
        }
        Phase::WithValue => " FROM quoin_translation t CROSS JOIN quoin_lookup s0",
        Phase::WithoutValue => " FROM quoin_translation t",
    });
    for (index, sort) in sorts().skip(1) {
        sql.push(format_args!(" LEFT JOIN quoin_lookup s{index} ON "));
        is_sort_key(&mut sql, index, sort);
    }
    sql.push(" WHERE ");
    if let Some(first) = order.sorts.first() {
        sql.push(if phase == Phase::WithValue { "(" } else { "NOT EXISTS (SELECT 1 FROM quoin_lookup s0 WHERE " });
        is_sort_key(&mut sql, 0, first);
        // A filter on the sort's own field says where the walk can start and end.
        for needed in Needed::of(&query.selection.filter) {
            if phase == Phase::WithValue && needed.is_key_of(first) {
                needed.bounds(&mut sql, "s0.value");
            }
        }
        // Most rows are then turned away by one look at an index, before their translations are read.
        if let (Phase::WithValue, Approach::Walk(needed)) = (phase, approach) {
            needed
                .holders(sql.push(" AND (SELECT EXISTS ("))
                .push(" AND n.entity = s0.entity AND n.langcode = s0.langcode))");
        }
        sql.push(") AND ");
    }
    Conditions::new(&mut sql).root(&query.selection, approach);
    if let Some(cursor) = after {
        sql.push(" AND ");
        order.after(&mut sql, cursor, order.first_key);
    }
    sql.push(" ORDER BY ");
    for (index, sort) in sorts().skip(order.first_key) {
        let nulls = if index == 0 {
            ""
        } else if query.reversed {
            " NULLS FIRST"
        } else {
            " NULLS LAST"
        };
        sql.push(format_args!("s{index}.value {}{nulls}, ", order.words(sort.direction).0));
    }
    sql.push(format_args!("{} {} LIMIT {limit}", order.rank, order.words(order.ties).0));
    sql
}

pub(super) fn count(mut sql: Sql, selection: &Selection, approach: &Approach) -> Sql {
    sql.push("SELECT COUNT(*) FROM quoin_translation t WHERE ");
    Conditions::new(&mut sql).root(selection, approach);
    sql
}

fn is_sort_key(sql: &mut Sql, index: usize, sort: &Sort) {
    let s = format!("s{index}");
    sql.push(format_args!(
        "{s}.entity = t.entity AND {s}.langcode = t.langcode AND {} AND ",
        fields_are(&s, &sort.fields)
    ));
    sql.push(format_args!("{s}.property = ")).name(&sort.property);
}

struct Order<'a> {
    sorts: Vec<&'a Sort>,
    /// The first of `sorts` that can differ within the phase.
    first_key: usize,
    /// The column of ranks that the index in use is ordered by.
    rank: &'static str,
    ties: Direction,
    reversed: bool,
}

impl<'a> Order<'a> {
    fn of(query: &'a Query, phase: Phase) -> Self {
        let (by_creation, sorts): (Vec<_>, Vec<_>) = query.sort.iter().partition(|sort| sort.fields.is_empty());
        Self {
            first_key: usize::from(phase == Phase::WithoutValue),
            rank: if phase == Phase::WithValue { "s0.entity" } else { "t.entity" },
            ties: by_creation.first().or(sorts.first()).map(|sort| sort.direction).unwrap_or_default(),
            reversed: query.reversed,
            sorts,
        }
    }

    /// The keyword for a direction, and the operator that finds later rows.
    fn words(&self, direction: Direction) -> (&'static str, char) {
        if (direction == Direction::Ascending) != self.reversed { ("ASC", '>') } else { ("DESC", '<') }
    }

    /// The row comes after the cursor, given that they agree on the keys before `index`.
    fn after(&self, sql: &mut Sql, cursor: &Cursor, index: usize) {
        let (Some(sort), Some(key)) = (self.sorts.get(index), cursor.keys.get(index)) else {
            sql.push(format_args!("{} {} ", self.rank, self.words(self.ties).1)).bind(cursor.rank);
            return;
        };
        let (value, later) = (format!("s{index}.value"), self.words(sort.direction).1);
        match key.as_ref().map(|key| key.0.as_slice()) {
            // One comparison that the index can seek to, however many rows tie.
            Some(key) if self.sorts.len() == 1 && sort.direction == self.ties => {
                sql.push(format_args!("(s0.value, s0.entity) {later} ")).tuple([key.into(), cursor.rank.into()]);
                return;
            }
            Some(key) => {
                let or_missing =
                    if index > 0 && !self.reversed { format!("{value} IS NULL OR ") } else { String::new() };
                sql.push(format_args!("({or_missing}{value} {later}= ")).bind(key);
                sql.push(format_args!(" AND ({value} {later} ")).bind(key).push(" OR ");
            }
            None => {
                sql.push(format_args!("({value} {} (", if self.reversed { "IS NOT NULL OR" } else { "IS NULL AND" }));
            }
        }
        self.after(sql, cursor, index + 1);
        sql.push("))");
    }
}
