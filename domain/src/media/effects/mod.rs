//! Image effects: the plugins that image styles are made of.

mod convert;
mod crop;
mod focal_point;
mod scale;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{ImageFormat, Recipe};
use crate::plugin::{NoDetails, Provider};
use crate::plugin_type;

/// One stage of an image style. It says what is to be done, and never sees a pixel.
pub trait ImageEffect: Send + Sync {
    /// Refuses settings that make no sense together.
    fn check_settings(&self) -> Result<(), String> {
        Ok(())
    }

    /// The size that it leaves must not depend on the focal point.
    fn apply(&self, _recipe: &mut Recipe) {}

    /// Whether it reads [`Recipe::focus`].
    fn follows_focal_point(&self) -> bool {
        false
    }

    fn format(&self) -> Option<ImageFormat> {
        None
    }
}

plugin_type!(ImageEffect {
    const ID: &str = "image_effect";
    const NOUN: &str = "image effect";
    type Details = NoDetails;
    type Context = ();
});

/// A width or a height, in pixels.
#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(try_from = "u32")]
struct Side(u32);

impl Side {
    const MAX: u32 = 8192;
}

impl TryFrom<u32> for Side {
    type Error = String;

    fn try_from(pixels: u32) -> Result<Self, String> {
        match pixels {
            1..=Self::MAX => Ok(Self(pixels)),
            _ => Err(format!("expected from 1 to {} pixels, found {pixels}", Self::MAX)),
        }
    }
}

pub(super) fn register(provider: &mut Provider) {
    provider.add(scale::PLUGIN).add(crop::CROP).add(crop::SCALE_AND_CROP).add(focal_point::PLUGIN).add(convert::PLUGIN);
}

/// The steps that an effect with these settings takes on an image of 400 by 200 pixels.
#[cfg(test)]
fn steps<T: ImageEffect + serde::de::DeserializeOwned>(settings: crate::config::Json) -> Vec<super::Step> {
    let mut recipe = Recipe::new(super::Size::new(400, 200), super::FocalPoint::CENTER);
    serde_json::from_value::<T>(settings).unwrap().apply(&mut recipe);
    recipe.steps().to_vec()
}
