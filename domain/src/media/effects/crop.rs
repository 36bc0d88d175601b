//! Crops an image at an anchor, with or without scaling it.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{ImageEffect, Side};
use crate::media::{Recipe, Size};
use crate::plugin::Plugin;

pub const CROP: Plugin<dyn ImageEffect> = Plugin::new::<Crop>("image_crop", "Crop");
pub const SCALE_AND_CROP: Plugin<dyn ImageEffect> =
    Plugin::new::<ScaleAndCrop>("image_scale_and_crop", "Scale and crop");

/// Cuts the image down to a width and a height.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Crop {
    width: Side,
    height: Side,
    /// The part to keep, from `left-top` to `right-bottom`. By default, `center-center`.
    anchor: Option<Anchor>,
}

/// Scales the image to cover a width and a height, and cuts off the rest.
#[derive(Deserialize, JsonSchema)]
#[serde(transparent)]
struct ScaleAndCrop(Crop);

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(try_from = "String")]
struct Anchor([f64; 2]);

impl ImageEffect for Crop {
    fn apply(&self, recipe: &mut Recipe) {
        recipe.crop(self.size(), self.around());
    }
}

impl ImageEffect for ScaleAndCrop {
    fn apply(&self, recipe: &mut Recipe) {
        recipe.cover(self.0.size(), self.0.around());
    }
}

impl Crop {
    fn size(&self) -> Size {
        Size::new(self.width.0, self.height.0)
    }

    fn around(&self) -> [f64; 2] {
        self.anchor.map_or([0.5, 0.5], |anchor| anchor.0)
    }
}

impl TryFrom<String> for Anchor {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let fraction = |word, words: [&str; 3]| Some(words.iter().position(|known| *known == word)? as f64 / 2.0);
        let anchor = written.split_once('-').and_then(|(x, y)| {
            Some(Self([fraction(x, ["left", "center", "right"])?, fraction(y, ["top", "center", "bottom"])?]))
        });
        anchor.ok_or(format!("expected an anchor such as left-top, center-center or right-bottom, found {written:?}"))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::steps;
    use super::*;
    use crate::media::Step;

    #[test]
    fn a_crop_keeps_the_part_at_its_anchor_and_never_pads() {
        let corner = steps::<Crop>(json!({ "width": 100, "height": 900, "anchor": "right-bottom" }));
        assert_eq!(corner, [Step::Crop { left: 300, top: 0, size: Size::new(100, 200) }]);
    }

    #[test]
    fn scaling_and_cropping_fills_the_size() {
        let middle = Step::Crop { left: 100, top: 0, size: Size::new(200, 200) };
        assert_eq!(
            steps::<ScaleAndCrop>(json!({ "width": 50, "height": 50 })),
            [middle, Step::Resize(Size::new(50, 50))]
        );
    }
}
