//! Redirects: entities that people make, and that an alias leaves behind when it changes.

use async_trait::async_trait;
use serde_json::json;

use super::spelling::{self, Parts};
use crate::content::{Changeset, Error, Save, SaveListener, Saving, View};
use crate::data::{EntityId, Value};
use crate::entity::Claim;
use crate::field::Uri;
use crate::language::Langcode;
use crate::model::{EntityType, Model};
use crate::plugin::Plugin;

const ID: &str = "redirect";
const PERMANENT: i64 = 301;
/// How many of an entity's redirects are deleted with it. Any others lead nowhere.
const MAX_DELETED: usize = 1000;

pub const ENTITY_TYPE: Plugin<EntityType> = Plugin::declared(ID, "Redirect", || {
    json!({
        "description": "Sends the readers of one path to another address.",
        "keys": { "label": "source", "created": "created" },
        "fields": {
            "source": {
                "type": "string",
                "required": true,
                "max_length": 2048,
                "constraints": { "unique": { "per_language": true } },
            },
            "target": { "type": "link", "required": true },
            "status_code": { "type": "list_integer", "allowed_values": [301, 302, 303, 307, 308], "default": PERMANENT },
            "created": { "type": "timestamp" },
        },
    })
});

/// Stores each source in the spelling by which it is looked up.
pub struct Sources;

#[async_trait]
impl SaveListener for Sources {
    async fn before_save(&self, saving: &mut Saving, _: &mut Changeset) -> Result<(), Error> {
        let bundle = saving.bundle.clone();
        let fields = bundle.field("source").zip(bundle.field("target")).filter(|_| bundle.entity_type.id == ID);
        let Some((source, target)) = fields else { return Ok(()) };
        let Some(written) = saving.items(source).first().and_then(|item| item.text("value")) else { return Ok(()) };
        // What is stored has been decoded once already.
        let path = if saving.changes(source) { spelling::checked(written) } else { Ok(written.to_owned()) };
        let target = saving.items(target).first().and_then(|item| item.text("uri")?.parse().ok());
        match (path, target) {
            (Err(fault), _) => saving.violations.add_at("source", "path", fault),
            (Ok(path), Some(Uri::Path(to))) if Parts::of(&to).path.to_lowercase() == path.to_lowercase() => {
                saving.violations.add_at("target", "loop", "is the source itself");
            }
            (Ok(path), _) => saving.set_value(source, path.into()),
        }
        Ok(())
    }
}

/// What the redirect from this path holds.
pub fn claim(model: &Model, langcode: &Langcode, source: &str) -> Option<Claim> {
    Claim::of(model.bundle(ID, ID)?.field("source")?, langcode, &source.into())
}

pub fn target(redirect: &View) -> Option<Uri> {
    redirect.get("target")?.as_str()?.parse().ok()
}

pub fn status(redirect: &View) -> i64 {
    redirect.get("status_code").and_then(Value::as_integer).unwrap_or(PERMANENT)
}

/// Makes a former alias lead to the entity itself, so that no later change can make a chain or a loop.
///
/// An alias that was never public does not take over from a redirect that is.
pub async fn leave(
    changes: &mut Changeset,
    alias: &str,
    langcode: &Langcode,
    entity: EntityId,
    was_public: bool,
) -> Result<(), Error> {
    let Some(claim) = claim(changes.reader().model(), langcode, alias) else { return Ok(()) };
    let id = changes.holders(&[claim]).await?.remove(&claim);
    if id.is_some() && !was_public {
        return Ok(());
    }
    let values = json!({ "source": alias, "target": uri(entity), "status_code": PERMANENT });
    let save = Save::trusted(ID, id.unwrap_or_else(EntityId::generate), values);
    changes.save(Save { langcode: Some(langcode.to_string()), ..save }).await.map(drop)
}

pub async fn delete_all_to(entity: EntityId, changes: &mut Changeset) -> Result<(), Error> {
    let system = changes.system();
    let bundles: Vec<_> = system.model().bundles_of(ID).cloned().collect();
    let filter = json!({ "target": { "uri": { "eq": uri(entity) } } });
    let list = system.list(&bundles, &filter, &[], &system.lens(None, false)?)?;
    for id in system.ids(&list, MAX_DELETED).await? {
        changes.delete_trusted(id).await?;
    }
    Ok(())
}

fn uri(entity: EntityId) -> String {
    format!("entity:{entity}")
}
