//! Scales and crops an image around its focal point.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{ImageEffect, Side};
use crate::media::{Recipe, Size};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn ImageEffect> =
    Plugin::new::<FocalCrop>("focal_point_scale_and_crop", "Scale and crop around the focal point");

/// Scales the image to cover a width and a height, and cuts off what is farthest from the focal point.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct FocalCrop {
    width: Side,
    height: Side,
}

impl ImageEffect for FocalCrop {
    fn apply(&self, recipe: &mut Recipe) {
        recipe.cover(Size::new(self.width.0, self.height.0), recipe.focus());
    }

    fn follows_focal_point(&self) -> bool {
        true
    }
}
