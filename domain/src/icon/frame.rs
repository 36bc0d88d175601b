//! The canvas of an image, and where padding, rotation and flipping put the artwork on it.

use super::{Color, Flip, Options};

/// Lengths are in pixels.
pub struct Frame {
    /// Width and height.
    pub canvas: [f32; 2],
    /// The width and height to which the artwork is scaled.
    pub artwork: [f32; 2],
    /// Takes the scaled artwork to its place, in the order of SVG's `matrix()`.
    pub matrix: [f32; 6],
    pub background: Option<Color>,
}

impl Frame {
    /// Frames artwork of this width and height.
    pub(super) fn around([width, height]: [f32; 2], options: Options) -> Self {
        let size = options.size.map(|size| size.get() as f32);
        let padding = 2.0 * options.padding as f32;
        let fit = |side: f32| size.map_or(side, |size| side / width.max(height) * (size - padding));
        let (width, height) = (fit(width), fit(height));

        // Rounding makes quarter turns exact.
        let (sin, cos) = f64::from(options.rotate).to_radians().sin_cos();
        let [sin, cos] = [sin, cos].map(|ratio| ((ratio * 1e6).round() / 1e6) as f32);
        let turned = [width * cos.abs() + height * sin.abs(), width * sin.abs() + height * cos.abs()];
        let canvas = turned.map(|side| size.unwrap_or(side + padding));

        let (across, down) = match options.flip {
            None => (1.0, 1.0),
            Some(Flip::Horizontal) => (-1.0, 1.0),
            Some(Flip::Vertical) => (1.0, -1.0),
            Some(Flip::Both) => (-1.0, -1.0),
        };
        let [a, b, c, d] = [across * cos, across * sin, -down * sin, down * cos];
        let (left, top) = ((canvas[0] - a * width - c * height) / 2.0, (canvas[1] - b * width - d * height) / 2.0);
        // Adding zero turns -0 into 0.
        let matrix = [a, b, c, d, left, top].map(|number| number + 0.0);
        Self { canvas, artwork: [width, height], matrix, background: options.background }
    }
}
