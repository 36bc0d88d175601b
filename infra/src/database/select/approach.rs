//! Chooses where a list's statement starts.
//!
//! All values share one table, so a database's statistics cannot tell a rare one from a common one. We count instead.

use quoin_domain::config::Name;
use quoin_domain::data::Key;
use quoin_domain::entity::{Comparison, Filter, ItemFilter};
use quoin_domain::model::FieldId;

use super::conditions::fields_are;
use crate::database::rows::SHORT_KEY;
use crate::database::sql::Sql;

#[derive(Clone, Copy)]
pub(in crate::database) enum Approach<'a> {
    /// The filter names its entities.
    Named,
    /// Finds the few entities with a value, and sorts them.
    Gather(Needed<'a>),
    /// Walks the order and tries each entity, as matches are common enough for a page to fill soon.
    Walk,
    /// Nothing is known.
    Open,
}

/// Values of which every match has one.
#[derive(Clone, Copy)]
pub(in crate::database) struct Needed<'a> {
    fields: &'a [FieldId],
    property: &'a Name,
    keys: &'a [Key],
}

/// Counts how many rows hold each needed value, as far as it matters.
pub(in crate::database) struct Probe<'a> {
    pub needed: Vec<Needed<'a>>,
    most: i64,
}

impl<'a> Approach<'a> {
    /// For reading every match, as a count does.
    pub fn for_all(filter: &'a Filter) -> Self {
        if is_named(filter) { Self::Named } else { needed(filter).pop().map_or(Self::Open, Self::Gather) }
    }
}

impl<'a> Probe<'a> {
    const MAX_VALUES: usize = 4;

    /// Gathering reads each match, and walking `limit × entities / matches` rows. They cross at the root.
    pub fn new(filter: &'a Filter, limit: usize, entities: i64) -> Option<Self> {
        let mut needed = if is_named(filter) { Vec::new() } else { needed(filter) };
        needed.truncate(Self::MAX_VALUES);
        let most = entities.max(1).saturating_mul(limit.try_into().unwrap_or(i64::MAX)).isqrt();
        (!needed.is_empty()).then_some(Self { needed, most })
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
        let rarest = self.needed.into_iter().zip(counts).min_by_key(|(_, count)| *count);
        rarest.filter(|(_, count)| *count < self.most).map_or(Approach::Walk, |(needed, _)| Approach::Gather(needed))
    }
}

impl Needed<'_> {
    /// Selects the entities that have one of the values, or a longer one that starts the same.
    pub(super) fn holders<'s>(&self, sql: &'s mut Sql) -> &'s mut Sql {
        sql.push(format_args!("SELECT n.entity FROM quoin_lookup n WHERE {} AND ", fields_are("n", self.fields)));
        sql.push("n.property = ").name(self.property).push(" AND ");
        sql.among("n.value", self.keys.iter().map(|key| key.0.get(..SHORT_KEY).unwrap_or(&key.0)))
    }
}

fn is_named(filter: &Filter) -> bool {
    match filter {
        Filter::Id(_) | Filter::Serial(..) | Filter::RefersTo { .. } => true,
        Filter::All(filters) => filters.iter().any(is_named),
        _ => false,
    }
}

fn needed(filter: &Filter) -> Vec<Needed<'_>> {
    match filter {
        Filter::All(filters) => filters.iter().flat_map(needed).collect(),
        Filter::SomeItem(fields, condition) => needed_in(fields, condition),
        _ => Vec::new(),
    }
}

fn needed_in<'a>(fields: &'a [FieldId], condition: &'a ItemFilter) -> Vec<Needed<'a>> {
    match condition {
        ItemFilter::All(conditions) => conditions.iter().flat_map(|condition| needed_in(fields, condition)).collect(),
        // A boolean's key is one byte, and is seldom worth counting.
        ItemFilter::Property(property, Comparison::In(keys)) if keys.iter().all(|key| key.0.len() > 1) => {
            vec![Needed { fields, property, keys }]
        }
        _ => Vec::new(),
    }
}
