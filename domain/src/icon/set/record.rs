//! What IconifyJSON says of one icon or alias.

use serde::{Deserialize, Serialize};
use serde_json::Number;
use smol_str::SmolStr;

use super::{Canvas, Turn};

/// What it leaves out comes from its parent, and then from its set.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase", expecting = "an icon")]
pub struct Record {
    /// Where the body's string is in the file.
    #[serde(skip_serializing)]
    pub(super) body: Option<[u32; 2]>,
    #[serde(skip_serializing_if = "is_default")]
    pub parent: Option<SmolStr>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) left: Option<Number>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) top: Option<Number>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) width: Option<Number>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) height: Option<Number>,
    #[serde(skip_serializing_if = "is_default")]
    rotate: i8,
    #[serde(skip_serializing_if = "is_default")]
    h_flip: bool,
    #[serde(skip_serializing_if = "is_default")]
    v_flip: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) hidden: bool,
}

impl Record {
    /// A record that gives nothing but a box.
    pub fn framing(frame: Canvas) -> Self {
        // Whole numbers print without ".0".
        let number = |value: f64| value.to_string().parse().ok();
        let [left, top] = [frame.left, frame.top].map(|start| number(start).filter(|_| start != 0.0));
        Self { left, top, width: number(frame.width), height: number(frame.height), ..Self::default() }
    }

    pub(super) fn sized([left, top, width, height]: [Option<Number>; 4]) -> Self {
        Self { left, top, width, height, ..Self::default() }
    }

    /// This record with what it inherits. Turns add up.
    pub(super) fn over(self, parent: &Self) -> Self {
        Self {
            body: None,
            parent: None,
            left: self.left.or_else(|| parent.left.clone()),
            top: self.top.or_else(|| parent.top.clone()),
            width: self.width.or_else(|| parent.width.clone()),
            height: self.height.or_else(|| parent.height.clone()),
            rotate: self.rotate.wrapping_add(parent.rotate),
            h_flip: self.h_flip != parent.h_flip,
            v_flip: self.v_flip != parent.v_flip,
            hidden: self.hidden || parent.hidden,
        }
    }

    pub(super) fn frame(&self) -> Canvas {
        let or = |number: &Option<Number>, default| number.as_ref().and_then(Number::as_f64).unwrap_or(default);
        let side = |number, default| Some(or(number, default)).filter(|side| *side > 0.0).unwrap_or(default);
        let default = Canvas::default();
        Canvas {
            left: or(&self.left, default.left),
            top: or(&self.top, default.top),
            width: side(&self.width, default.width),
            height: side(&self.height, default.height),
        }
    }

    pub(super) fn turn(&self) -> Turn {
        let quarters = self.rotate.rem_euclid(4).unsigned_abs();
        Turn { quarters, horizontal_flip: self.h_flip, vertical_flip: self.v_flip }
    }

    /// Whether an alias looks different from its parent.
    pub(super) fn transforms(&self) -> bool {
        self.turn() != Turn::default() || [&self.left, &self.top, &self.width, &self.height].iter().any(|n| n.is_some())
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
