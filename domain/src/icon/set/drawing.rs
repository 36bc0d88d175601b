//! Markup in a box, as Iconify has its icons, and the turns and flips that can be given to it.

use std::fmt;

/// The inside of an `<svg>`, and its viewBox.
#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    pub body: String,
    pub frame: Canvas,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Canvas {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

/// The flips come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Turn {
    /// Clockwise, from 0 to 3.
    pub quarters: u8,
    pub horizontal_flip: bool,
    pub vertical_flip: bool,
}

impl Default for Canvas {
    fn default() -> Self {
        Self { left: 0.0, top: 0.0, width: 16.0, height: 16.0 }
    }
}

impl fmt::Display for Canvas {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {} {} {}", self.left, self.top, self.width, self.height)
    }
}

impl Drawing {
    pub fn turned(self, turn: Turn) -> Self {
        let Self { body, mut frame } = self;
        let Canvas { left, top, width, height } = frame;
        let flip = match (turn.horizontal_flip, turn.vertical_flip) {
            (true, false) => Some(format!("translate({} {}) scale(-1 1)", width + left, 0.0 - top)),
            (false, true) => Some(format!("translate({} {}) scale(1 -1)", 0.0 - left, height + top)),
            _ => None,
        };
        if flip.is_some() {
            (frame.left, frame.top) = (0.0, 0.0);
        }
        let (x, y) = (frame.left + width / 2.0, frame.top + height / 2.0);
        let quarters = (turn.quarters + if turn.horizontal_flip && turn.vertical_flip { 2 } else { 0 }) % 4;
        let rotation = match quarters {
            0 => None,
            1 => Some(format!("rotate(90 {y} {y})")),
            2 => Some(format!("rotate(180 {x} {y})")),
            _ => Some(format!("rotate(-90 {x} {x})")),
        };
        if quarters % 2 == 1 {
            frame = Canvas { left: frame.top, top: frame.left, width: height, height: width };
        }
        let steps: Vec<_> = rotation.into_iter().chain(flip).collect();
        let body = if steps.is_empty() { body } else { format!("<g transform=\"{}\">{body}</g>", steps.join(" ")) };
        Self { body, frame }
    }
}
