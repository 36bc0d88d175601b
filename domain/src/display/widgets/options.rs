//! Chooses among values that are all on show.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const SELECT: Plugin<dyn Widget> = Plugin::new::<Options>("options_select", "Select list")
    .with(|| json!({ "default_for": ["options"], "applies_to": ["reference", "data:boolean"] }));
pub const BUTTONS: Plugin<dyn Widget> = Plugin::new::<Options>("options_buttons", "Checkboxes or radio buttons")
    .with(|| json!({ "applies_to": ["options", "reference", "data:boolean"] }));
pub const LANGUAGE: Plugin<dyn Widget> =
    Plugin::new::<Options>("language_select", "Language").with(|| json!({ "applies_to": ["data:string"] }));
pub const STATE: Plugin<dyn Widget> = Plugin::new::<Options>("moderation_state_default", "Workflow state")
    .with(|| json!({ "default_for": ["field:moderation_state:string"] }));

/// A choice among the field's options, its possible targets, the site's languages or a workflow's states.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Options {}
