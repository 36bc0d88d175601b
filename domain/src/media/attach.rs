//! Checks the files that a save puts into fields.

use async_trait::async_trait;

use super::{File, FocalPoint, field_types};
use crate::content::{Changeset, Error, SaveListener, Saving};
use crate::data::{EntityId, Value, Violations};
use crate::model::Field;

pub(super) struct Attachments;

#[async_trait]
impl SaveListener for Attachments {
    async fn before_save(&self, saving: &mut Saving, changes: &mut Changeset) -> Result<(), Error> {
        for field in saving.bundle.clone().fields() {
            let takes_files = field.target.as_ref().is_some_and(|target| target.entity_type == File::ENTITY_TYPE);
            if takes_files && saving.changes(field) {
                let found = check(saving, field, changes).await?;
                saving.violations.append(found.under(&field.name));
            }
        }
        Ok(())
    }
}

async fn check(saving: &Saving, field: &Field, changes: &mut Changeset) -> Result<Violations, Error> {
    let mut files = File::load_unchecked(changes.system(), &field.target_ids(saving.items(field))).await?;
    let held = held(saving, field);
    let mut found = Violations::default();
    for (delta, item) in saving.items(field).iter().enumerate() {
        let id = field.main_value(item).and_then(Value::as_id);
        // Validation reports an id that names no file.
        let Some(file) = files.iter_mut().find(|file| Some(file.id) == id) else { continue };
        let mut faults = Violations::default();
        if !held.contains(&file.id) {
            // Attaching a private file would let the editor read it. What a revert brings back was checked before.
            if saving.is_given(field) && !file.is_readable(changes.reader()).await? {
                faults.add("reference", format!("there is no file with the id {}", file.id));
            } else {
                field_types::admit(field, file, &mut faults);
            }
        }
        let point = FocalPoint::of(item);
        if faults.is_empty() && point != FocalPoint::CENTER && !file.focal_points.contains(&point) {
            file.focal_points.push(point);
            changes.save(file.update_of_focal_points()).await?;
        }
        found.append(field.at(delta, faults));
    }
    Ok(found)
}

/// The files that the field has already, in any language. A rule that came later does not bind them.
fn held(saving: &Saving, field: &Field) -> Vec<EntityId> {
    let translations = saving.before.iter().chain(&saving.current).flat_map(|entity| entity.all_translations());
    translations.flat_map(|translation| field.target_ids(translation.items(field.id))).collect()
}
