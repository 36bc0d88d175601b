//! The geometry of image styles: what is to be done to an image, worked out without its pixels.

use std::fmt;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::data::{Item, Value};

/// In pixels. Neither side is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

/// What matters most in an image, in percent from its left and from its top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FocalPoint {
    x: u8,
    y: u8,
}

/// What a styled image can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum ImageFormat {
    Png,
    #[serde(alias = "jpg")]
    Jpeg,
    Webp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Resize(Size),
    /// Lies within the image.
    Crop {
        left: u32,
        top: u32,
        size: Size,
    },
}

/// The steps from an upright image to its styled form.
#[derive(Clone, Debug)]
pub struct Recipe {
    steps: Vec<Step>,
    size: Size,
    focus: [f64; 2],
}

impl Size {
    pub fn new(width: u32, height: u32) -> Self {
        Self { width: width.max(1), height: height.max(1) }
    }

    pub fn scaled(self, factor: f64) -> Self {
        let scale = |side| (f64::from(side) * factor).round() as u32;
        Self::new(scale(self.width), scale(self.height))
    }

    /// The largest factor by which this size still fits within `bounds`.
    pub fn factor_to_fit(self, bounds: Self) -> f64 {
        (f64::from(bounds.width) / f64::from(self.width)).min(f64::from(bounds.height) / f64::from(self.height))
    }
}

impl FocalPoint {
    pub const CENTER: Self = Self { x: 50, y: 50 };
    pub(super) const X: &str = "focal_x";
    pub(super) const Y: &str = "focal_y";

    pub(super) fn of(item: &Item) -> Self {
        let percent = |axis| item.get(axis).and_then(Value::as_integer).map_or(50, |found| found.clamp(0, 100) as u8);
        Self { x: percent(Self::X), y: percent(Self::Y) }
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let (x, y) = text.split_once('x')?;
        Some(Self { x: x.parse().ok()?, y: y.parse().ok()? })
    }
}

impl fmt::Display for FocalPoint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}x{}", self.x, self.y)
    }
}

impl ImageFormat {
    /// What an image with this extension becomes unless a style converts it. Nothing, if styles cannot read it.
    pub(super) fn for_source(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "png" | "gif" => Some(Self::Png),
            "jpg" | "jpeg" => Some(Self::Jpeg),
            "webp" => Some(Self::Webp),
            _ => None,
        }
    }

    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Jpeg => "jpg",
            Self::Webp => "webp",
        }
    }
}

impl Recipe {
    pub fn new(size: Size, focal_point: FocalPoint) -> Self {
        Self {
            steps: Vec::new(),
            size,
            focus: [focal_point.x, focal_point.y].map(|percent| f64::from(percent) / 100.0),
        }
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The size after the steps so far.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Where the focal point has come to lie, in fractions of the width and the height.
    pub fn focus(&self) -> [f64; 2] {
        self.focus
    }

    pub fn resize(&mut self, size: Size) {
        if size != self.size {
            self.steps.push(Step::Resize(size));
            self.size = size;
        }
    }

    /// Keeps at most `size`, with its middle as near to `around` as the edges allow.
    pub fn crop(&mut self, size: Size, around: [f64; 2]) {
        let size = Size::new(size.width.min(self.size.width), size.height.min(self.size.height));
        let mut cut = |axis: usize, whole: u32, part: u32| {
            let (whole, part) = (f64::from(whole), f64::from(part));
            let start = (around[axis] * whole - part / 2.0).round().clamp(0.0, whole - part);
            self.focus[axis] = (self.focus[axis] * whole - start) / part;
            start as u32
        };
        let (left, top) = (cut(0, self.size.width, size.width), cut(1, self.size.height, size.height));
        if size != self.size {
            self.steps.push(Step::Crop { left, top, size });
            self.size = size;
        }
    }

    /// Fills `size` exactly. Cropping comes first, so that a long, thin image never grows huge on the way.
    pub fn cover(&mut self, size: Size, around: [f64; 2]) {
        self.crop(size.scaled(size.factor_to_fit(self.size)), around);
        self.resize(size);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn covering_stays_within_the_image_and_keeps_the_focal_point(
            sides in prop::array::uniform4(1..5000_u32), x in 0..=100_u8, y in 0..=100_u8,
        ) {
            let (source, wanted, point) = (Size::new(sides[0], sides[1]), Size::new(sides[2], sides[3]), FocalPoint { x, y });
            let mut recipe = Recipe::new(source, point);
            recipe.cover(wanted, recipe.focus());
            prop_assert_eq!(recipe.size(), wanted);
            prop_assert!(recipe.focus().iter().all(|fraction| (0.0..=1.0).contains(fraction)));
            if let Some(Step::Crop { left, top, size }) = recipe.steps().first() {
                prop_assert!(left + size.width <= source.width && top + size.height <= source.height);
            }
            prop_assert_eq!(FocalPoint::parse(&point.to_string()), Some(point));
        }
    }
}
