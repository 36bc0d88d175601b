//! Says how two revisions differ in one language.

use std::sync::Arc;

use super::{Error, Reader, View};
use crate::config::{Json, Label};
use crate::data::{PropertyPath, Step};
use crate::entity::{Entity, RevisionId};
use crate::language::Langcode;
use crate::model::Field;

/// One field that differs. Its values are spelled as input, and an embedded entity's as `{id, BUNDLE: {…}}`.
#[derive(Clone, Debug)]
pub struct FieldChange {
    pub path: PropertyPath,
    pub label: Label,
    pub before: Json,
    pub after: Json,
}

impl Reader {
    /// What differs between a view and another revision of its entity: by default, the last one to write its language.
    pub async fn changes(&self, view: &View, since: Option<RevisionId>) -> Result<Vec<FieldChange>, Error> {
        self.check_history(view)?;
        let earlier = match since {
            Some(id) => {
                let revision = self.stored_revisions(&[id]).await?.pop().filter(|found| found.id == view.entity.id);
                Some(revision.ok_or_else(|| Error::NotFound(format!("this {} has no revision {id}", view.bundle)))?)
            }
            None => {
                let (mut earlier, _) =
                    self.history(view, Some(&view.langcode), Some(view.entity.revision.id), 1).await?;
                earlier.pop().map(|earlier| earlier.entity.clone())
            }
        };
        let mut changes = Vec::new();
        self.compare(earlier.as_deref(), &view.entity, &view.langcode, &[], &mut changes);
        Ok(changes)
    }

    fn compare(
        &self,
        before: Option<&Entity>,
        after: &Entity,
        langcode: &Langcode,
        path: &[Step],
        changes: &mut Vec<FieldChange>,
    ) {
        let is_top = path.is_empty();
        let within = |entity: &Entity| if is_top { langcode.clone() } else { entity.langcode_within(langcode).clone() };
        for field in self.shown_fields(after) {
            let path = [path, &[Step::from(&field.name)]].concat();
            let items = after.items(field, &within(after));
            if before.map_or(&[][..], |before| before.items(field, &within(before))) != items {
                let spell = |entity: &Entity| self.spell(entity, field, &within(entity), langcode);
                let (before, after) = (before.map(spell).unwrap_or_default(), spell(after));
                changes.push(FieldChange {
                    path: path.into_iter().collect(),
                    label: field.label.clone(),
                    before,
                    after,
                });
                continue;
            }
            let children =
                field.target_ids(items).into_iter().filter_map(|id| after.child(id)).filter(|_| field.owns_targets);
            for (delta, child) in children.enumerate() {
                let path = [&path[..], &[Step::Delta(delta)][..usize::from(field.is_multiple())]].concat();
                self.compare(
                    before.and_then(|before| before.child(child.id)).map(Arc::as_ref),
                    child,
                    langcode,
                    &path,
                    changes,
                );
            }
        }
    }

    fn spell(&self, entity: &Entity, field: &Field, own: &Langcode, host: &Langcode) -> Json {
        let items = entity.items(field, own);
        if !field.owns_targets {
            return field.to_json(items);
        }
        let mut children = field.target_ids(items).into_iter().filter_map(|id| entity.child(id)).map(|child| {
            let values = self
                .shown_fields(child)
                .map(|field| (field.name.to_string(), self.spell(child, field, child.langcode_within(host), host)));
            serde_json::json!({ "id": child.id, child.bundle.as_str(): values.collect::<Json>() })
        });
        if field.is_multiple() { children.collect() } else { children.next().unwrap_or_default() }
    }

    /// What Quoin sets at each save is no change worth showing.
    fn shown_fields(&self, entity: &Entity) -> impl Iterator<Item = &Arc<Field>> {
        let fields = self.bundle_of(entity).into_iter().flat_map(|bundle| bundle.fields());
        fields.filter(|field| !field.read_only && self.account.can_view_field(field))
    }
}
