//! Ranks recent content higher.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Name, Place, Problems};
use crate::plugin::Plugin;
use crate::search::{IndexField, Kind, Processor, Scope};

pub const PLUGIN: Plugin<dyn Processor> = Plugin::new::<Recency>("recency_boost", "Recency boost")
    .with(|| json!({ "stages": { "pre_index_save": 0, "preprocess_query": 0 } }));

/// Ranks recent content higher. Ages are worked out at each search, so nothing is indexed again as it ages.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Recency {
    /// A date field of the index.
    pub field: Name,
    /// What the score of an item of today is multiplied by: from 1 to 1,000.
    #[serde(default = "double")]
    pub boost: f32,
    /// The age at which half of the gain is left.
    #[serde(default = "a_month")]
    pub half_life_days: f32,
}

fn double() -> f32 {
    2.0
}

fn a_month() -> f32 {
    30.0
}

impl Processor for Recency {
    fn prepare(&self, fields: &mut [IndexField], _: &Scope, place: &Place, problems: &mut Problems) {
        let field = problems.check(&place.key("field"), IndexField::find(fields, &self.field));
        if field.is_some_and(|field| field.kind != Kind::Date) {
            problems.error(&place.key("field"), format!("{:?} is not a date field", self.field));
        }
        if !(1.0..=1000.0).contains(&self.boost) {
            problems.error(&place.key("boost"), "must be from 1 to 1000");
        }
        if self.half_life_days <= 0.0 {
            problems.error(&place.key("half_life_days"), "must be above 0");
        }
    }

    fn recency(&self) -> Option<&Recency> {
        Some(self)
    }
}
