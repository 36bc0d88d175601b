//! `/{prefix}/{name}.svg`.

use std::fmt;

use super::{Parameters, Refusal};
use crate::icon::{Canvas, Drawing};

const UNITS: &[&str] = &["", "px", "em", "rem", "ex", "ch", "%", "pt", "pc", "in", "cm", "mm", "vw", "vh"];

#[derive(Clone, Copy)]
pub(super) struct Length(f64, &'static str);

pub(super) fn answer(drawing: Drawing, parameters: &Parameters) -> Result<String, Refusal> {
    let Drawing { mut body, frame } = drawing.turned(parameters.turn()?);
    let Canvas { left, top, width, height } = frame;
    let sides = match (side(parameters, "width", width)?, side(parameters, "height", height)?) {
        (Some(across), Some(down)) => [across, down],
        (Some(across), None) => [across, across.map(|across| across.times(height / width))],
        (None, down) => {
            let down = down.unwrap_or(Some(Length::EM));
            [down.map(|down| down.times(width / height)), down]
        }
    };
    let sides = ["width", "height"].into_iter().zip(sides);
    let size: String = sides.filter_map(|(name, length)| Some(format!(" {name}=\"{}\"", length?))).collect();
    if let Some(color) = parameters.color()? {
        body = body.replace("currentColor", &color.to_string());
    }
    if parameters.flag("box") {
        let place = format!(r#"x="{left}" y="{top}" width="{width}" height="{height}""#);
        body = format!(r#"<rect {place} fill="rgba(255, 255, 255, 0)" />{body}"#);
    }
    Ok(format!(r#"<svg xmlns="http://www.w3.org/2000/svg"{size} viewBox="{frame}">{body}</svg>"#))
}

/// `Some(None)` asks for the attribute to be left out.
fn side(parameters: &Parameters, name: &str, own: f64) -> Result<Option<Option<Length>>, Refusal> {
    parameters.checked(name, "auto, unset, or a length such as 24 or 1.5em", |text| match text {
        "auto" => Some(Some(Length(own, ""))),
        "unset" | "none" | "undefined" => Some(None),
        _ => UNITS.iter().find_map(|unit| {
            let number = text.strip_suffix(unit)?.parse().ok().filter(|number| (0.0..=1e6).contains(number))?;
            Some(Some(Length(number, unit)))
        }),
    })
}

impl Length {
    pub const EM: Self = Self(1.0, "em");

    /// Rounded up to hundredths, as Iconify's clients do.
    pub fn times(self, ratio: f64) -> Self {
        if ratio == 1.0 { self } else { Self((self.0 * ratio * 100.0).ceil() / 100.0, self.1) }
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.0, self.1)
    }
}
