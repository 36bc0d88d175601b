//! Finds which translations look different to a reader after a change.

use std::collections::VecDeque;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use parking_lot::Mutex;
use tokio::sync::OnceCell;

use crate::content::{Error, Reader, View};
use crate::data::{Item, Value};
use crate::entity::{Entity, EntityChange, EntityStore, RevisionId, StoreError};
use crate::language::Langcode;
use crate::model::Field;

/// For how many changes the revisions are kept.
const KEPT: usize = 64;

/// Compares revisions, and loads each pair once for all subscribers.
pub struct Differences {
    store: Arc<dyn EntityStore>,
    recent: Mutex<VecDeque<(RevisionId, Arc<OnceCell<Pair>>)>>,
}

/// The current revision before a change and after it, unless storage no longer has both.
type Pair = Option<(Arc<Entity>, Arc<Entity>)>;

impl Differences {
    pub fn new(store: Arc<dyn EntityStore>) -> Self {
        Self { store, recent: Mutex::default() }
    }

    /// Whether a change shows in a translation that the reader could see both before and after it.
    pub(super) async fn show(
        &self,
        change: &EntityChange,
        langcode: &Langcode,
        reader: &Reader,
    ) -> Result<bool, Error> {
        let Some((before, after)) = self.pair(change).await? else {
            // Kept revisions go only with their entity. Its deletion is on its way, so a guess is worth no disclosure.
            let is_deleted = reader.model().entity_type(&change.entity_type).is_some_and(|it| it.revisions);
            return Ok(change.langcodes.contains(langcode) && (!is_deleted || reader.account().is_administrator()));
        };
        let view = |entity| reader.translations(entity).into_iter().find(|view| view.langcode == *langcode);
        match (view(&before), view(&after)) {
            (Some(before), Some(after)) => differ(&before, &after, reader).await,
            _ => Ok(false),
        }
    }

    async fn pair(&self, change: &EntityChange) -> Result<Pair, StoreError> {
        let load = || async {
            let found = self.store.revisions(&[change.replaced, change.revision]).await?;
            let find = |id| found.iter().find(|entity| entity.revision.id == id).cloned();
            Ok(find(change.replaced).zip(find(change.revision)))
        };
        self.slot(change.revision).get_or_try_init(load).await.cloned()
    }

    fn slot(&self, revision: RevisionId) -> Arc<OnceCell<Pair>> {
        let mut recent = self.recent.lock();
        if let Some((_, slot)) = recent.iter().find(|(id, _)| *id == revision) {
            return slot.clone();
        }
        let slot = Arc::new(OnceCell::new());
        recent.truncate(KEPT - 1);
        recent.push_front((revision, slot.clone()));
        slot
    }
}

/// The time of the last change does not count, since every save sets it.
fn differ<'a>(before: &'a View, after: &'a View, reader: &'a Reader) -> BoxFuture<'a, Result<bool, Error>> {
    Box::pin(async move {
        let clock = after.bundle.keys.changed.as_ref().map(|field| field.id);
        for field in after.bundle.fields() {
            let counts = reader.account().can_view_field(field) && Some(field.id) != clock;
            if counts && field_differs(field, before, after, reader).await? {
                return Ok(true);
            }
        }
        Ok(false)
    })
}

async fn field_differs(field: &Field, before: &View, after: &View, reader: &Reader) -> Result<bool, Error> {
    let target = field.target.as_ref().and_then(|target| reader.model().entity_type(&target.entity_type));
    let has_other_items = before.items(field) != after.items(field);
    let Some(target) = target.filter(|target| !target.internal && (has_other_items || target.embedded)) else {
        return Ok(has_other_items);
    };
    let (old, new) = (reader.references(before, field).await?, reader.references(after, field).await?);
    if !leading_to(&old, before, field).eq(leading_to(&new, after, field)) {
        return Ok(true);
    }
    if target.embedded {
        for (old, new) in old.iter().zip(&new) {
            if differ(old, new, reader).await? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The items of a reference field whose targets are among these.
fn leading_to<'a>(targets: &'a [View], view: &'a View, field: &'a Field) -> impl Iterator<Item = &'a Item> {
    view.items(field).iter().filter(|item| {
        let id = field.main_value(item).and_then(Value::as_id);
        targets.iter().any(|target| Some(target.entity.id) == id)
    })
}
