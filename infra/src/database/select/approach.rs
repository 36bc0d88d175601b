//! Chooses where a list's statement starts.
//!
//! All values share one table, so a database's statistics cannot tell a rare one from a common one. We count instead.

use quoin_domain::config::Name;
use quoin_domain::data::Key;
use quoin_domain::entity::{Comparison, Filter, ItemFilter, Sort};
use quoin_domain::model::FieldId;

use super::conditions::fields_are;
use crate::database::rows::SHORT_KEY;
use crate::database::sql::Sql;

pub(in crate::database) enum Approach<'a> {
    /// The filter names its entities.
    Named,
    /// Finds the few entities with a value, and sorts them.
    Gather(Needed<'a>),
    /// Walks the order and tries each entity, as even this value is common enough for a page to fill soon.
    Walk(Needed<'a>),
    /// The database may know better.
    Open,
}

/// Comparisons that one value of every match passes, and that the index of values can seek to.
pub(in crate::database) struct Needed<'a> {
    fields: &'a [FieldId],
    property: &'a Name,
    comparisons: Vec<&'a Comparison>,
}

/// Counts how many rows hold each needed value, as far as it matters.
pub(in crate::database) struct Probe<'a> {
    filter: &'a Filter,
    pub needed: Vec<Needed<'a>>,
    most: i64,
}

impl<'a> Approach<'a> {
    /// For reading every match, as a count does.
    pub fn for_all(filter: &'a Filter) -> Self {
        if is_named(filter) {
            Self::Named
        } else {
            Needed::of(filter).into_iter().next().map_or(Self::Open, Self::Gather)
        }
    }
}

impl<'a> Probe<'a> {
    const MAX_VALUES: usize = 4;

    /// Gathering reads each match, and walking `limit × entities / matches` rows. They cross at the root.
    pub fn new(filter: &'a Filter, limit: usize, entities: i64) -> Option<Self> {
        let mut needed = if is_named(filter) { Vec::new() } else { Needed::of(filter) };
        needed.truncate(Self::MAX_VALUES);
        let most = entities.max(1).saturating_mul(limit.try_into().unwrap_or(i64::MAX)).isqrt();
        (!needed.is_empty()).then_some(Self { filter, needed, most })
    }

    /// Selects a count for each of `needed`.
    pub fn statement(&self, mut sql: Sql) -> Sql {
        for (index, needed) in self.needed.iter().enumerate() {
            sql.push(if index == 0 { "SELECT " } else { ", " }).push("(SELECT COUNT(*) FROM (");
            needed.holders(&mut sql).push(" LIMIT ").bind(self.most).push(") c)");
        }
        sql
    }

    pub fn choose(self, counts: Vec<i64>) -> Approach<'a> {
        match self.needed.into_iter().zip(counts).min_by_key(|(_, count)| *count) {
            Some((rarest, count)) if count < self.most => Approach::Gather(rarest),
            Some((rarest, _)) if !conjuncts(self.filter).into_iter().any(is_other_start) => Approach::Walk(rarest),
            _ => Approach::Open,
        }
    }
}

impl<'a> Needed<'a> {
    pub(super) fn of(filter: &'a Filter) -> Vec<Self> {
        let mut all = Vec::new();
        for conjunct in conjuncts(filter) {
            let Filter::SomeItem(fields, condition) = conjunct else { continue };
            let mut own: Vec<Self> = Vec::new();
            for (property, comparison) in seekable(condition) {
                match own.iter_mut().find(|needed| needed.property == property) {
                    Some(needed) => needed.comparisons.push(comparison),
                    None => own.push(Self { fields, property, comparisons: vec![comparison] }),
                }
            }
            all.append(&mut own);
        }
        all
    }

    pub(super) fn is_key_of(&self, sort: &Sort) -> bool {
        self.fields == sort.fields && *self.property == sort.property
    }

    /// Selects the entities that may have such a value.
    pub(super) fn holders<'s>(&self, sql: &'s mut Sql) -> &'s mut Sql {
        sql.push(format_args!("SELECT n.entity FROM quoin_lookup n WHERE {} AND ", fields_are("n", self.fields)));
        self.bounds(sql.push("n.property = ").name(self.property), "n.value")
    }

    /// Adds conditions on a column that holds the starts of keys. They let through all that pass, and a few more.
    pub(super) fn bounds<'s>(&self, sql: &'s mut Sql, value: &str) -> &'s mut Sql {
        let start = |key: &Key| key.0.get(..SHORT_KEY).unwrap_or(&key.0).to_vec();
        for comparison in &self.comparisons {
            sql.push(" AND ");
            match comparison {
                Comparison::In(keys) => sql.among(value, keys.iter().map(start)),
                Comparison::Less(key) | Comparison::LessOrEqual(key) => sql.push(value).push(" <= ").bind(start(key)),
                Comparison::Greater(key) | Comparison::GreaterOrEqual(key) => {
                    sql.push(value).push(" >= ").bind(start(key))
                }
                // No text's key holds the last byte.
                Comparison::StartsWith(key) => sql
                    .push(value)
                    .push(" BETWEEN ")
                    .bind(start(key))
                    .push(" AND ")
                    .bind([start(key), vec![0xff]].concat()),
                Comparison::Exists | Comparison::Contains(_) => sql.push("TRUE"),
            };
        }
        sql
    }
}

/// The conditions that every match meets.
fn conjuncts(filter: &Filter) -> Vec<&Filter> {
    if let Filter::All(filters) = filter { filters.iter().flat_map(conjuncts).collect() } else { vec![filter] }
}

fn is_named(filter: &Filter) -> bool {
    conjuncts(filter).iter().any(|it| matches!(it, Filter::Id(_) | Filter::Serial(..) | Filter::RefersTo { .. }))
}

/// Whether a condition that we cannot count may yet be a good place to start.
fn is_other_start(filter: &Filter) -> bool {
    matches!(
        filter,
        Filter::Any(_) | Filter::HasDraft | Filter::ReferredTo(..) | Filter::SomeItem(_, ItemFilter::Target(_))
    )
}

fn seekable(condition: &ItemFilter) -> Vec<(&Name, &Comparison)> {
    match condition {
        ItemFilter::All(conditions) => conditions.iter().flat_map(seekable).collect(),
        ItemFilter::Property(_, Comparison::Exists | Comparison::Contains(_)) => Vec::new(),
        // A boolean's key is one byte, and is seldom worth counting.
        ItemFilter::Property(_, Comparison::In(keys)) if keys.iter().any(|key| key.0.len() == 1) => Vec::new(),
        ItemFilter::Property(property, comparison) => vec![(property, comparison)],
        ItemFilter::Any(_) | ItemFilter::Not(_) | ItemFilter::Target(_) => Vec::new(),
    }
}
