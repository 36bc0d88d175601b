//! Turns scopes and filters into SQL conditions. None of them is ever null, so `NOT` means what it says.

use quoin_domain::config::Name;
use quoin_domain::data::Key;
use quoin_domain::entity::{BundleScope, Comparison, Extent, Filter, ItemFilter, Lookup, Scope, Selection, Visibility};
use quoin_domain::field::Target;
use quoin_domain::model::FieldId;

use super::approach::Approach;
use crate::database::rows::SHORT_KEY;
use crate::database::sql::{Sql, id_bytes};

pub(super) struct Conditions<'a> {
    sql: &'a mut Sql,
    aliases: usize,
    /// The filter is tried on one entity at a time, and the database must not look for a better place to start.
    is_fenced: bool,
}

/// A row of `quoin_lookup` that stands for its item.
#[derive(Clone, Copy)]
struct Anchor<'a> {
    alias: &'a str,
    /// Which of the item's rows it is, if that is fixed.
    property: Option<&'a Name>,
}

impl<'a> Conditions<'a> {
    pub fn new(sql: &'a mut Sql) -> Self {
        Self { sql, aliases: 0, is_fenced: false }
    }

    /// The translation `t` is served, and meets the filter.
    pub fn root(&mut self, selection: &Selection, approach: &Approach) {
        if let Approach::Gather(needed) = approach {
            needed.holders(self.sql.push("t.entity IN (")).push(") AND ");
        }
        self.scope("t", &selection.scope);
        self.is_fenced = matches!(approach, Approach::Walk(_) | Approach::Gather(_));
        // PostgreSQL cannot turn what is in a subquery of its own into a join, and so cannot start from it.
        self.sql.push(if self.is_fenced { " AND (SELECT " } else { " AND (" });
        self.filter("t", &selection.filter);
        self.sql.push(')');
    }

    fn selection(&mut self, t: &str, Selection { scope, filter }: &Selection) {
        self.scope(t, scope);
        self.sql.push(" AND ");
        self.filter(t, filter);
    }

    fn scope(&mut self, t: &str, scope: &Scope) {
        self.sql.push(format_args!("{t}.entity_type = ")).name(scope.entity_type.as_str()).push(" AND ");
        let mut groups: Vec<Vec<&BundleScope>> = Vec::new();
        for bundle in &scope.bundles {
            let is_alike = |other: &BundleScope| {
                (other.visibility, other.translatable) == (bundle.visibility, bundle.translatable)
            };
            match groups.iter_mut().find(|group| is_alike(group[0])) {
                Some(group) => group.push(bundle),
                None => groups.push(vec![bundle]),
            }
        }
        self.join(&groups, "OR", |this, group| {
            this.sql.among_names(&format!("{t}.bundle"), group.iter().map(|scope| scope.bundle.as_str())).push(" AND ");
            this.is_visible(t, group[0].visibility, scope);
            if group[0].translatable && !scope.every_translation {
                this.sql.push(" AND ");
                this.is_best(t, group[0].visibility, scope);
            }
        });
    }

    fn is_visible(&mut self, t: &str, visibility: Visibility, scope: &Scope) {
        if visibility == Visibility::ALL {
            self.sql.push("TRUE");
            return;
        }
        let cases = [("", visibility.published), ("NOT ", visibility.unpublished)];
        let cases: Vec<_> = cases.into_iter().filter(|(_, extent)| extent.covers(scope.user, scope.user)).collect();
        self.join(&cases, "OR", |this, (not, extent)| {
            this.sql.push(format_args!("{not}{t}.published"));
            if let (Extent::Own, Some(user)) = (extent, scope.user) {
                this.sql.push(format_args!(" AND {t}.owner IS NOT NULL AND {t}.owner = ")).bind(id_bytes(user));
            }
        });
    }

    /// The translation will do for the reader, and no visible one would do better.
    fn is_best(&mut self, t: &str, visibility: Visibility, scope: &Scope) {
        self.sql.push(format_args!("({t}.langcode = ")).name(scope.language.language.id.as_str());
        if !scope.language.strict {
            let other = self.alias('o');
            self.sql.push(" OR ");
            self.rank(t, scope);
            self.sql.push(format_args!(
                " <= {} AND NOT EXISTS (SELECT 1 FROM quoin_translation {other}",
                scope.language.chain().len()
            ));
            self.sql.push(format_args!(" WHERE {other}.entity = {t}.entity AND "));
            self.is_visible(&other, visibility, scope);
            self.sql.push(" AND ");
            self.rank(&other, scope);
            self.sql.push(" < ");
            self.rank(t, scope);
            self.sql.push(')');
        }
        self.sql.push(')');
    }

    fn rank(&mut self, t: &str, scope: &Scope) {
        let chain = scope.language.chain();
        self.sql.push("CASE");
        for (rank, langcode) in chain.iter().enumerate() {
            self.sql
                .push(format_args!(" WHEN {t}.langcode = "))
                .name(langcode.as_str())
                .push(format_args!(" THEN {rank}"));
        }
        self.sql.push(format_args!(" WHEN {t}.is_original THEN {} ELSE {} END", chain.len(), chain.len() + 1));
    }

    fn filter(&mut self, t: &str, filter: &Filter) {
        let entity_has = format!("{t}.entity IN (SELECT entity FROM quoin_entity WHERE ");
        match filter {
            Filter::All(filters) => self.join(filters, "AND", |this, filter| this.filter(t, filter)),
            Filter::Any(filters) => self.join(filters, "OR", |this, filter| this.filter(t, filter)),
            Filter::Not(filter) => {
                self.sql.push("NOT (");
                self.filter(t, filter);
                self.sql.push(')')
            }
            Filter::Id(ids) if self.is_fenced => self.sql.among(&format!("{t}.id"), ids.iter().copied().map(id_bytes)),
            Filter::Id(ids) => self.sql.push(entity_has).among("id", ids.iter().copied().map(id_bytes)).push(')'),
            Filter::Serial(entity_type, serials) => {
                self.sql.push(entity_has).push("entity_type = ").name(entity_type.as_str()).push(" AND ");
                self.sql.among("serial", serials.iter().map(|serial| serial.cast_signed())).push(')')
            }
            Filter::Bundle(bundles) => self.sql.among_names(&format!("{t}.bundle"), bundles.iter().map(Name::as_str)),
            Filter::Langcode(langcodes) => {
                self.sql.among_names(&format!("{t}.langcode"), langcodes.iter().map(|code| code.as_str()))
            }
            Filter::HasDraft => self.sql.push(entity_has).push("drafts IS NOT NULL)"),
            Filter::RefersTo { fields, id, even_unpublished } => {
                let properties =
                    [Target::PROPERTY].into_iter().chain(even_unpublished.then_some(Lookup::UNPUBLISHED_TARGET));
                self.sql.push(format_args!(
                    "({t}.entity, {t}.langcode) IN (SELECT r.entity, r.langcode FROM quoin_lookup r WHERE "
                ));
                self.sql
                    .push(fields_are("r", fields))
                    .push(" AND ")
                    .among("r.property", properties.map(|name| name.to_string()));
                self.sql.push(" AND r.value = ").bind(id_bytes(*id)).push(')')
            }
            Filter::ReferredTo(fields, referrers) => {
                let (r, by) = (self.alias('r'), self.alias('t'));
                self.sql.push(format_args!(
                    "EXISTS (SELECT 1 FROM quoin_lookup {r} CROSS JOIN quoin_translation {by} WHERE "
                ));
                self.sql.push(format_args!("{} AND {r}.value = {t}.id AND {r}.property = ", fields_are(&r, fields)));
                self.sql.name(Target::PROPERTY.as_str());
                self.sql.push(format_args!(" AND {by}.entity = {r}.entity AND {by}.langcode = {r}.langcode AND "));
                self.selection(&by, referrers);
                self.sql.push(')')
            }
            Filter::SomeItem(fields, condition) => {
                let l = self.alias('l');
                let anchor = Anchor { alias: &l, property: needed_property(condition) };
                self.sql.push(format_args!("EXISTS (SELECT 1 FROM quoin_lookup {l} WHERE {l}.entity = {t}.entity"));
                self.sql.push(format_args!(" AND {l}.langcode = {t}.langcode AND {}", fields_are(&l, fields)));
                if let Some(property) = anchor.property {
                    self.sql.push(format_args!(" AND {l}.property = ")).name(property);
                }
                self.sql.push(" AND ");
                self.item(anchor, condition);
                self.sql.push(')')
            }
        };
    }

    fn item(&mut self, anchor: Anchor, condition: &ItemFilter) {
        match condition {
            ItemFilter::All(conditions) => {
                self.join(conditions, "AND", |this, condition| this.item(anchor, condition));
            }
            ItemFilter::Any(conditions) => {
                self.join(conditions, "OR", |this, condition| this.item(anchor, condition));
            }
            ItemFilter::Not(condition) => {
                self.sql.push("NOT (");
                self.item(anchor, condition);
                self.sql.push(')');
            }
            ItemFilter::Property(name, comparison) => {
                self.with_property(anchor, name, |this, l| this.compare(l, comparison))
            }
            ItemFilter::Target(selection) => self.with_property(anchor, &Target::PROPERTY, |this, l| {
                let (e, t) = (this.alias('e'), this.alias('t'));
                let entities = format!("quoin_entity {e}");
                let is_target = format!("{e}.id = {l}.value");
                this.sql.push(match this.is_fenced {
                    true => format!(
                        "EXISTS (SELECT 1 FROM quoin_translation {t} \
                         WHERE {t}.entity = (SELECT {e}.entity FROM {entities} WHERE {is_target}) AND "
                    ),
                    false => format!(
                        "EXISTS (SELECT 1 FROM {entities} CROSS JOIN quoin_translation {t} \
                         WHERE {is_target} AND {t}.entity = {e}.entity AND "
                    ),
                });
                this.selection(&t, selection);
                this.sql.push(')');
            }),
        }
    }

    /// Writes a condition on the item's row for one property.
    fn with_property(&mut self, anchor: Anchor, property: &Name, condition: impl FnOnce(&mut Self, &str)) {
        if anchor.property == Some(property) {
            return condition(self, anchor.alias);
        }
        let p = self.alias('p');
        self.sql
            .push(format_args!("EXISTS (SELECT 1 FROM quoin_lookup {p} WHERE {} AND ", same_item(&p, anchor.alias)));
        self.sql.push(format_args!("{p}.property = ")).name(property.as_str()).push(" AND ");
        condition(self, &p);
        self.sql.push(')');
    }

    fn compare(&mut self, l: &str, comparison: &Comparison) {
        let start = format!("{l}.value");
        let whole = format!(
            "CASE WHEN length({start}) < {SHORT_KEY} THEN {start} ELSE COALESCE((SELECT w.value FROM quoin_long_lookup w \
             WHERE {} AND w.property = {l}.property), {start}) END",
            same_item("w", l)
        );
        // Against a shorter key, the start of a key compares as all of it does.
        let against = |keys: &[Key]| if keys.iter().all(|key| key.0.len() < SHORT_KEY) { &start } else { &whole };
        let mut order = |operator: &str, key: &Key| {
            self.sql.push(format_args!("{} {operator} ", against(std::slice::from_ref(key)))).bind(key.0.as_slice());
        };
        match comparison {
            Comparison::Less(key) => order("<", key),
            Comparison::LessOrEqual(key) => order("<=", key),
            Comparison::Greater(key) => order(">", key),
            Comparison::GreaterOrEqual(key) => order(">=", key),
            Comparison::StartsWith(key) => {
                // No text's key holds this byte.
                let end = Key([key.0.as_slice(), &[0xff]].concat());
                let value = against(std::slice::from_ref(&end));
                self.sql.push(format_args!("{value} BETWEEN ")).bind(key.0.as_slice()).push(" AND ").bind(end.0);
            }
            Comparison::Contains(key) if !key.0.is_empty() => {
                self.sql.contains(&whole, key.0.clone());
            }
            Comparison::Exists | Comparison::Contains(_) => {
                self.sql.push("TRUE");
            }
            Comparison::In(keys) => {
                self.sql.among(against(keys), keys.iter().map(|key| key.0.as_slice()));
            }
        }
    }

    fn join<T>(&mut self, parts: &[T], operator: &str, mut write: impl FnMut(&mut Self, &T)) -> &mut Sql {
        if parts.is_empty() {
            return self.sql.push(if operator == "AND" { "TRUE" } else { "FALSE" });
        }
        self.sql.push('(');
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                self.sql.push(format_args!(" {operator} "));
            }
            write(self, part);
        }
        self.sql.push(')')
    }

    fn alias(&mut self, letter: char) -> String {
        self.aliases += 1;
        format!("{letter}{}", self.aliases)
    }
}

/// Field ids are written out, so that the planner can use what it knows of each field.
pub(super) fn fields_are(alias: &str, fields: &[FieldId]) -> String {
    let ids: Vec<String> = fields.iter().map(|field| field.0.to_string()).collect();
    if ids.is_empty() { "FALSE".into() } else { format!("{alias}.field IN ({})", ids.join(", ")) }
}

/// A property that every item which meets the condition has.
fn needed_property(condition: &ItemFilter) -> Option<&Name> {
    static TARGET: Name = Target::PROPERTY;
    match condition {
        ItemFilter::Property(name, _) => Some(name),
        ItemFilter::Target(_) => Some(&TARGET),
        ItemFilter::All(conditions) => conditions.iter().find_map(needed_property),
        ItemFilter::Any(_) | ItemFilter::Not(_) => None,
    }
}

fn same_item(a: &str, b: &str) -> String {
    ["entity", "langcode", "field", "delta"].map(|column| format!("{a}.{column} = {b}.{column}")).join(" AND ")
}
