//! The `user` entity type.

use serde_json::json;

use crate::access::{Account, USER};
use crate::config::Name;
use crate::content::{Error, Reader, View};
use crate::data::{EntityId, Item, Value};
use crate::entity::Claim;
use crate::model::{EntityType, Field};
use crate::plugin::Plugin;

pub(super) const ENTITY_TYPE: Plugin<EntityType> = Plugin::declared(USER, "User", || {
    json!({
        "public": false,
        "keys": { "label": "name", "published": "status", "owner": "owner", "created": "created" },
        "fields": {
            "name": { "type": "string", "required": true, "max_length": 60, "constraints": { "unique": true } },
            "mail": { "type": "email", "private": true, "constraints": { "unique": true } },
            "roles": { "type": "string", "cardinality": "unlimited", "private": true },
            "status": { "type": "boolean", "label": "Active", "description": "False blocks the user." },
            "created": { "type": "timestamp" },
            "password": {
                "type": "string",
                "write_only": true,
                "max_length": 1024,
                "constraints": { "length": { "min": 8 } },
            },
            "current_password": {
                "type": "string",
                "description": "Needed to change one's own password or mail.",
                "write_only": true,
                "max_length": 1024,
            },
            "owner": { "type": "entity_reference", "target": USER, "read_only": true, "write_only": true },
            "session_stamp": { "type": "string", "read_only": true, "write_only": true },
        },
    })
});

/// A user as stored, blocked or not. Loading one checks no access.
#[derive(Clone)]
pub struct User(pub View);

impl User {
    pub async fn load(reader: &Reader, id: EntityId) -> Result<Option<Self>, Error> {
        let view = reader.acting_as(Account::administrator()).load(id, &reader.lens(None, false)?).await?;
        Ok(view.filter(|view| view.entity.entity_type == USER).map(Self))
    }

    /// Letter case and the space around the name do not matter.
    pub async fn named(reader: &Reader, name: &str) -> Result<Option<Self>, Error> {
        match reader.claimants(&[Self::claim(reader, name)?]).await?.pop() {
            Some((_, id)) => Self::load(reader, id).await,
            None => Ok(None),
        }
    }

    /// What all spellings of a name have in common.
    pub(super) fn claim(reader: &Reader, name: &str) -> Result<Claim, Error> {
        let (model, name) = (reader.model(), Value::from(name.trim()));
        let field = model.bundle(USER, USER).and_then(|bundle| bundle.field("name"));
        let claim = field.and_then(|field| Claim::of(field, &model.languages.default_language().id, &name));
        claim.ok_or_else(|| Error::BadInput("this site's users have no unique name to be found by".into()))
    }

    pub fn id(&self) -> EntityId {
        self.0.entity.id
    }

    pub fn is_active(&self) -> bool {
        self.0.standing().published
    }

    pub fn roles(&self) -> Vec<Name> {
        self.0.bundle.field("roles").map(|field| role_names(field, self.0.items(field))).unwrap_or_default()
    }

    /// Users can read their own mail and roles, though those fields are private.
    pub fn shows(&self, field: &str, account: &Account) -> bool {
        let is_own = account.user() == Some(self.id()) && ["mail", "roles"].contains(&field);
        is_own || self.0.bundle.field(field).is_some_and(|field| account.can_view_field(field))
    }

    pub(super) fn text(&self, field: &str) -> Option<&str> {
        self.0.get(field)?.as_str()
    }
}

pub(super) fn role_names(field: &Field, items: &[Item]) -> Vec<Name> {
    items.iter().filter_map(|item| field.main_value(item)?.as_str()).map(Name::from).collect()
}
