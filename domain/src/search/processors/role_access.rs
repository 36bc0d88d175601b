//! Adds the roles that can see an item.

use std::slice;

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::access::Account;
use crate::config::{Name, Problems};
use crate::content::{Error, Reader, View};
use crate::data::{DataType, Value};
use crate::plugin::Plugin;
use crate::search::{Processor, Property, Scope, Values, Wanted};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<RoleAccess>("role_access", "Role-based access").with(|| {
    json!({
        "stages": { "add_properties": 0, "pre_index_save": -10, "preprocess_query": -30 },
        "properties": ["search_api_role_access"],
    })
});

/// Adds the property `search_api_role_access`, for administrators: the roles whose every holder can see the item.
/// Access is checked in every search, with or without it.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct RoleAccess {}

struct Viewers(Vec<(Name, Account)>);

impl Processor for RoleAccess {
    fn property(&self, wanted: &Wanted, scope: &Scope, problems: &mut Problems) -> Option<Property> {
        wanted.settings::<Self>(problems)?;
        let roles = scope.site.roles;
        let viewers: Vec<_> = roles
            .iter()
            .filter_map(|role| Some((role.id.clone(), roles.anyone_with(slice::from_ref(&role.id)).ok()?)))
            .collect();
        Some(Property {
            requires: vec![Account::administrator()],
            depends_on: viewers
                .iter()
                .map(|(id, account)| json!([id, account.permissions_key().to_string()]))
                .collect(),
            ..Property::new(Viewers(viewers), Some(DataType::String))
        })
    }
}

#[async_trait]
impl Values for Viewers {
    async fn of(&self, view: &View, _: &Reader) -> Result<Vec<Value>, Error> {
        let standing = view.standing();
        let allowed = self.0.iter().filter(|(_, account)| account.can_view(&view.bundle, &standing));
        Ok(allowed.map(|(id, _)| id.as_str().into()).collect())
    }
}
