//! Imports many records into one bundle, in memory that does not grow with their size.
//!
//! The caller goes through its records three times: to [`announce`](Importer::announce) their ids, so that a record
//! can refer to a later one; to [`check`](Importer::check) them all, which writes nothing; and to
//! [`write`](Importer::write) them.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use serde::Serialize;

use super::{Changeset, Editor, Error, Intent, Save};
use crate::config::{Json, JsonMap};
use crate::data::{DataType, EntityId, Violations};
use crate::model::Bundle;

/// The values of a create mutation's input by field name, with an optional `id` and `langcode`.
#[derive(Clone, Debug)]
pub struct Record {
    pub line: usize,
    pub values: JsonMap,
}

/// Why a record cannot be imported.
#[derive(Clone, Debug, Serialize)]
pub struct Refusal {
    pub line: usize,
    pub message: String,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Tally {
    pub created: usize,
    /// Counts records that added a translation, too.
    pub updated: usize,
    pub refused: Vec<Refusal>,
}

pub struct Importer {
    editor: Editor,
    bundle: Arc<Bundle>,
    promised: Arc<HashMap<EntityId, Arc<Bundle>>>,
    /// Ids that several records have, so that the check must remember the earlier ones.
    recurring: HashSet<EntityId>,
    dry_run: Option<Changeset>,
}

impl Importer {
    /// A good number of records to pass at a time. A call to `write` is usually one transaction.
    pub const BATCH: usize = 500;

    pub fn new(editor: Editor, bundle: &str) -> Result<Self, Error> {
        let bundle = editor.reader().model().find_bundle(bundle).map_err(Error::BadInput)?.clone();
        Ok(Self { editor, bundle, promised: Arc::default(), recurring: HashSet::new(), dry_run: None })
    }

    pub fn announce(&mut self, records: &[Record]) {
        for id in records.iter().filter_map(Record::id) {
            if Arc::make_mut(&mut self.promised).insert(id, self.bundle.clone()).is_some() {
                self.recurring.insert(id);
            }
        }
    }

    pub async fn check(&mut self, records: Vec<Record>) -> Result<Tally, Error> {
        let changes = self.dry_run.get_or_insert_with(|| self.editor.begin().dry());
        changes.promised = self.promised.clone();
        let tally = stage(changes, self.bundle.clone(), records).await;
        changes.forget_all_but(|id| self.recurring.contains(id));
        tally
    }

    /// Writes the records that can be written.
    pub async fn write(&mut self, records: Vec<Record>) -> Result<Tally, Error> {
        self.dry_run = None;
        let mut tally = Tally::default();
        for records in records.chunks(if self.needs_own_transactions(&records) { 1 } else { records.len().max(1) }) {
            let written = self.editor.transact(None, |changes| {
                changes.promised = self.promised.clone();
                Box::pin(stage(changes, self.bundle.clone(), records.to_vec()))
            });
            tally.add(written.await?.0);
        }
        Ok(tally)
    }

    /// A selection handler's filter sees only what is committed, and a draft cannot join another write to its entity.
    fn needs_own_transactions(&self, records: &[Record]) -> bool {
        let is_narrowed =
            self.bundle.fields().flat_map(|field| &field.target).any(|target| !target.selection.is_null());
        let is_moderated = self.editor.reader().editorial.workflows.of(&self.bundle).is_some();
        is_narrowed || (is_moderated && records.iter().filter_map(Record::id).any(|id| self.recurring.contains(&id)))
    }
}

async fn stage(changes: &mut Changeset, bundle: Arc<Bundle>, records: Vec<Record>) -> Result<Tally, Error> {
    // One load for the batch, in place of one for each record.
    changes.reader().prefetch(&records.iter().filter_map(Record::id).collect::<Vec<_>>()).await?;
    let mut tally = Tally::default();
    for record in records {
        let line = record.line;
        let exists = record.id().is_some_and(|id| changes.reader().loader.at_hand(id).is_some());
        let staged = match record.into_save(&bundle) {
            Ok(save) => changes.save(save).await.map(drop),
            Err(violations) => Err(Error::Invalid(violations)),
        };
        match staged {
            Ok(()) if exists => tally.updated += 1,
            Ok(()) => tally.created += 1,
            Err(Error::Store(error)) => return Err(error.into()),
            Err(error) => tally.refused.push(Refusal { line, message: error.to_string() }),
        }
    }
    Ok(tally)
}

impl Record {
    fn id(&self) -> Option<EntityId> {
        self.values.get("id")?.as_str()?.parse().ok()
    }

    fn into_save(mut self, bundle: &Bundle) -> Result<Save, Violations> {
        let mut violations = Violations::default();
        let mut take = |key: &str, data_type: DataType| {
            let given = self.values.shift_remove(key).unwrap_or(Json::Null);
            violations.within(key, |violations| violations.check("type", data_type.parse(&given))).flatten()
        };
        let id = take("id", DataType::Reference).and_then(|id| id.as_id());
        let langcode = take("langcode", DataType::String).map(|langcode| langcode.to_string());
        if !violations.is_empty() {
            return Err(violations);
        }
        Ok(Save {
            bundle: bundle.to_string(),
            intent: Intent::CreateOrUpdate,
            id,
            langcode,
            values: self.values,
            ..Save::default()
        })
    }
}

impl Tally {
    pub fn add(&mut self, other: Self) {
        self.created += other.created;
        self.updated += other.updated;
        self.refused.extend(other.refused);
    }
}
