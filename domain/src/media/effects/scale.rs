//! Scales an image to fit.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{ImageEffect, Side};
use crate::media::{Recipe, Size};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn ImageEffect> = Plugin::new::<Scale>("image_scale", "Scale");

/// Fits the image within a width, a height or both, and keeps its proportions.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Scale {
    width: Option<Side>,
    height: Option<Side>,
    /// Enlarges an image that is smaller.
    upscale: bool,
}

impl ImageEffect for Scale {
    fn check_settings(&self) -> Result<(), String> {
        self.width.or(self.height).map(drop).ok_or("give a \"width\", a \"height\" or both".into())
    }

    fn apply(&self, recipe: &mut Recipe) {
        let [width, height] = [self.width, self.height].map(|side| side.map_or(Side::MAX, |side| side.0));
        let factor = recipe.size().factor_to_fit(Size::new(width, height));
        if factor < 1.0 || self.upscale {
            recipe.resize(recipe.size().scaled(factor));
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::steps;
    use super::*;
    use crate::media::Step;

    #[test]
    fn the_tighter_bound_decides_and_enlarging_must_be_asked_for() {
        assert_eq!(steps::<Scale>(json!({ "width": 100, "height": 100 })), [Step::Resize(Size::new(100, 50))]);
        assert_eq!(steps::<Scale>(json!({ "height": 400 })), []);
        assert_eq!(steps::<Scale>(json!({ "height": 400, "upscale": true })), [Step::Resize(Size::new(800, 400))]);
        let widest = Step::Resize(Size::new(8192, 4096));
        assert_eq!(steps::<Scale>(json!({ "height": 8000, "upscale": true })), [widest]);
    }
}
