//! Edits dates, times and ranges of them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::display::Widget;
use crate::plugin::Plugin;

pub const DATETIME: Plugin<dyn Widget> =
    Plugin::new::<Date>("datetime_default", "Date and time").with(|| json!({ "default_for": ["data:datetime"] }));
pub const TIMESTAMP: Plugin<dyn Widget> = Plugin::new::<Date>("datetime_timestamp", "Timestamp")
    .with(|| json!({ "default_for": ["type:timestamp"], "applies_to": ["data:datetime"] }));
pub const OPTIONAL: Plugin<dyn Widget> =
    Plugin::new::<Date>("datetime_timestamp_no_default", "Timestamp that may stay empty")
        .with(|| json!({ "applies_to": ["data:datetime"] }));
pub const RANGE: Plugin<dyn Widget> =
    Plugin::new::<Date>("daterange_default", "Date range").with(|| json!({ "default_for": ["shape:DateRange"] }));

/// Inputs for a date and, unless the field takes dates alone, a time.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Date {}
