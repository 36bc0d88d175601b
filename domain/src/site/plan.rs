//! What applying a configuration would do, worked out before anything is done.

use std::collections::HashMap;
use std::fmt;

use serde::Serialize;

use super::migration::{Impact, Migration, successor};
use super::{ConfigurationStore, Rewrite};
use crate::config::Configuration;
use crate::entity::{Claim, RevisionId, StoreError};
use crate::model::Bundle;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// Why the change cannot be made as the content stands, even with consent.
    pub obstacles: Vec<String>,
    /// The files that were changed both in the site folder and through the API.
    pub conflicts: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Step {
    pub description: String,
    /// How many stored values it destroys, in all translations and revisions.
    pub values_lost: u64,
    /// How many it keeps although the field would no longer take them as input.
    pub values_outside_rules: u64,
}

impl Plan {
    pub(super) async fn make(
        before: &Configuration,
        after: &Configuration,
        migration: &Migration,
        store: &dyn ConfigurationStore,
    ) -> Result<Self, StoreError> {
        let mut plan = Self::default();
        let impact = plan.rehearse(migration, store).await?;
        for (file, document) in after.documents() {
            match before.get(file) {
                None => plan.add(format!("add {file}"), &impact, ""),
                Some(old) if old.value != document => plan.add(format!("change {file}"), &impact, ""),
                Some(_) => {}
            }
        }
        for (file, _) in before.documents().filter(|(file, _)| after.get(file).is_none()) {
            plan.add(format!("remove {file}"), &impact, "");
        }
        for old in migration.before.bundles() {
            match migration.after.bundle(&old.entity_type.id, &old.id) {
                Some(new) => plan.add_fields(old, new, &impact),
                None => plan.add(format!("remove {old} and its content"), &impact, &old.to_string()),
            }
        }
        Ok(plan)
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn values_lost(&self) -> u64 {
        self.steps.iter().map(|step| step.values_lost).sum()
    }

    /// Runs the migration over the stored revisions without writing.
    async fn rehearse(&mut self, migration: &Migration, store: &dyn ConfigurationStore) -> Result<Impact, StoreError> {
        const BATCH: usize = 500;
        let mut impact = Impact::new();
        let mut holders = HashMap::new();
        for (entity_type, bundle) in migration.bundles() {
            let unique: Vec<_> =
                migration.after.bundle(&entity_type, &bundle).into_iter().flat_map(|new| new.fields()).collect();
            let mut after = RevisionId::default();
            loop {
                let revisions = store.scan(&entity_type, &bundle, after, BATCH).await?;
                let Some(last) = revisions.last() else { break };
                after = last.revision.id;
                let migrated = revisions.iter().filter_map(|revision| migration.migrate(revision, &mut impact));
                for entity in migrated.filter(|entity| entity.revision.id == entity.head.current) {
                    for (field, translation) in
                        unique.iter().flat_map(|field| entity.all_translations().map(move |t| (field, t)))
                    {
                        let mut others = Claim::all(&entity, field, &translation.langcode)
                            .map(|claim| *holders.entry(claim).or_insert(entity.id));
                        if let Some(other) =
                            others.find(|holder| *holder != entity.id).filter(|_| self.obstacles.len() < 10)
                        {
                            let name = &field.name;
                            self.obstacles.push(format!(
                                "{entity_type}.{bundle}.{name} must be unique, but {other} and {} share a value",
                                entity.id
                            ));
                        }
                    }
                }
            }
        }
        Ok(impact)
    }

    fn add_fields(&mut self, old: &Bundle, new: &Bundle, impact: &Impact) {
        for field in old.fields() {
            let (name, description) = match successor(field, new) {
                None => (&field.name, format!("remove the field {old}.{}", field.name)),
                Some(next) if next.name != field.name => {
                    (&next.name, format!("rename the field {old}.{} to {}", field.name, next.name))
                }
                Some(next) if next.type_id != field.type_id => (
                    &field.name,
                    format!("convert the field {old}.{} from {} to {}", field.name, field.type_id, next.type_id),
                ),
                Some(next)
                    if (&next.document, next.translatable, &next.item)
                        != (&field.document, field.translatable, &field.item) =>
                {
                    (&field.name, format!("change the field {old}.{}", field.name))
                }
                Some(next) if next.target != field.target => {
                    (&field.name, format!("change the target of {old}.{}", field.name))
                }
                Some(_) => continue,
            };
            self.add(description, impact, &format!("{old}.{name}"));
        }
        for field in new.fields().filter(|field| successor(field, old).is_none()) {
            self.add(format!("add the field {new}.{}", field.name), impact, "");
        }
    }

    fn add(&mut self, description: String, impact: &Impact, subject: &str) {
        let count = impact.get(subject).copied().unwrap_or_default();
        self.steps.push(Step { description, values_lost: count.lost, values_outside_rules: count.misfits });
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let values = |count: u64| format!("{count} stored {}", if count == 1 { "value" } else { "values" });
        for step in &self.steps {
            write!(f, "  {}", step.description)?;
            if step.values_lost > 0 {
                write!(f, ": LOSES {}", values(step.values_lost))?;
            }
            if step.values_outside_rules > 0 {
                write!(f, " (keeps {} that the new rules would refuse)", values(step.values_outside_rules))?;
            }
            writeln!(f)?;
        }
        self.conflicts
            .iter()
            .try_for_each(|file| writeln!(f, "  conflict: {file} was also changed through the API"))?;
        self.obstacles.iter().try_for_each(|obstacle| writeln!(f, "  cannot be done: {obstacle}"))
    }
}
