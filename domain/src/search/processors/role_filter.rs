//! Chooses the users of an index by their roles.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::access::{AUTHENTICATED, USER};
use crate::config::{Name, Place, Problems};
use crate::content::View;
use crate::plugin::Plugin;
use crate::search::{IndexField, Processor, Scope};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<RoleFilter>("role_filter", "Role filter")
    .with(|| json!({ "stages": { "pre_index_save": 0, "alter_items": 0 }, "defaults": { "default": true } }));

/// Leaves users out by their roles. Other entities pass.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct RoleFilter {
    /// True leaves out those who have one of the roles. False leaves out everyone else.
    default: bool,
    #[serde(default)]
    roles: Vec<Name>,
}

impl Processor for RoleFilter {
    fn prepare(&self, _: &mut [IndexField], scope: &Scope, place: &Place, problems: &mut Problems) {
        problems.check(place, scope.source(USER));
        problems.check(&place.key("roles"), scope.site.roles.anyone_with(&self.roles));
    }

    fn accepts(&self, view: &View) -> bool {
        let Some(field) = view.bundle.field("roles").filter(|_| view.entity.entity_type == USER) else { return true };
        let held = view.items(field).iter().filter_map(|item| field.main_value(item)?.as_str());
        held.chain([AUTHENTICATED]).any(|held| self.roles.iter().any(|role| role == held)) != self.default
    }
}
