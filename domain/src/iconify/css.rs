//! `/{prefix}.css`: a rule for each icon, with its image in a data URL.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::collection::Collection;
use super::svg::Length;
use super::{Budget, Parameters, Refusal};
use crate::icon::{Canvas, Drawing};

/// Nothing here can end a selector, or begin a comment, a string or a bracket.
const SELECTOR_MARKS: &str = "-_.#:>+~, ";
#[rustfmt::skip]
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b' ').remove(b'=').remove(b'\'').remove(b'-').remove(b'_').remove(b'.').remove(b'(').remove(b')');

/// A selector and its declarations.
type Rule = (String, Vec<(String, String)>);

pub(super) fn answer(collection: &Collection, parameters: &Parameters) -> Result<String, Refusal> {
    let (mut drawings, mut comments, mut budget) = (Vec::new(), String::new(), Budget::default());
    for name in parameters.icons()? {
        match collection.drawing(name) {
            Ok(drawing) => {
                budget.spend(&drawing.body);
                budget.check()?;
                drawings.push((collection.names().name(name), drawing));
            }
            Err(_) => {
                let name = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c), "?");
                comments += &format!("\n/* Could not find icon: {name} */\n");
            }
        }
    }
    let style = Style::new(collection, &drawings, parameters)?;
    let selector = |name| selector(parameters, name, &collection.prefix);
    let [common, each, wide] = match [selector("common")?, selector("selector")?, selector("override")?] {
        [common, Some(each), wide] => [common, Some(each), wide],
        [common, None, wide] => {
            let each = format!(".icon--{}--{{name}}", collection.prefix);
            let common = common.unwrap_or_else(|| format!(".icon--{}", collection.prefix));
            [Some(common.clone()), Some(each.clone()), wide.or(Some(common + &each))]
        }
    };

    let mut rules = Vec::<Rule>::new();
    for (name, drawing) in &drawings {
        let Canvas { width, height, .. } = drawing.frame;
        let is_wide = width != height && !parameters.flag("square");
        let mut declarations = Vec::from_iter(is_wide.then(|| pair("width", Length::EM.times(width / height))));
        declarations.extend(style.image(drawing));
        let selector = wide.as_ref().filter(|_| is_wide).or(each.as_ref());
        rules.extend(selector.map(|selector| (selector.replace("{name}", name), declarations)));
    }
    if !rules.is_empty() {
        let all = || rules.iter().map(|(selector, _)| selector.as_str()).collect::<Vec<_>>().join(", ");
        let common = common.map_or_else(all, |common| common.replace("{name}", ""));
        rules.insert(0, (common, style.shared(parameters.flag("pseudo"))));
    }
    Ok(write(&rules, parameters.text("format").unwrap_or_default()) + &comments)
}

/// How the images are applied.
struct Style {
    /// A mask shows in the colour of the text, and a background in its own.
    is_mask: bool,
    variable: Option<String>,
    color: String,
}

impl Style {
    fn new(collection: &Collection, drawings: &[(&str, Drawing)], parameters: &Parameters) -> Result<Self, Refusal> {
        let mode = parameters.checked("mode", "mask or background", |mode| match mode {
            "mask" => Some(true),
            "background" | "bg" => Some(false),
            _ => None,
        })?;
        let color = parameters.color()?;
        let palette = color.map(|_| true).or_else(|| collection.set()?.info.get("palette")?.as_bool());
        let follows_text = || drawings.first().is_some_and(|(_, drawing)| drawing.body.contains("currentColor"));
        let is_mask = mode.or(palette.map(|palette| !palette)).unwrap_or_else(follows_text);
        let variable = parameters.plain("var", "-_")?.or(is_mask.then_some("svg"));
        Ok(Self {
            is_mask,
            variable: variable.filter(|name| !matches!(*name, "null" | "false" | "0")).map(|name| format!("--{name}")),
            color: color.map_or("black".into(), |color| color.to_string()),
        })
    }

    fn shared(&self, is_pseudo: bool) -> Vec<(String, String)> {
        let mut declarations = vec![pair("display", "inline-block"), pair("width", "1em"), pair("height", "1em")];
        declarations.extend(is_pseudo.then(|| pair("content", "''")));
        declarations.extend(self.is_mask.then(|| pair("background-color", "currentColor")));
        declarations.extend(self.variable.iter().flat_map(|variable| self.layer("image", format!("var({variable})"))));
        declarations.extend(self.layer("repeat", "no-repeat".into()));
        declarations.extend(self.layer("size", "100% 100%".into()));
        declarations
    }

    fn image(&self, Drawing { body, frame }: &Drawing) -> Vec<(String, String)> {
        let (body, Canvas { width, height, .. }) = (body.replace("currentColor", &self.color), frame);
        let root = format!(r#"xmlns="http://www.w3.org/2000/svg" viewBox="{frame}" width="{width}" height="{height}""#);
        // Apostrophes are shorter than encoded quotes.
        let svg = format!("<svg {root}>{body}</svg>");
        let svg = if svg.contains('\'') || svg.contains("<style") { svg } else { svg.replace('"', "'") };
        let url = format!("url(\"data:image/svg+xml,{}\")", utf8_percent_encode(&svg, RESERVED));
        match &self.variable {
            Some(variable) => vec![(variable.clone(), url)],
            None => self.layer("image", url),
        }
    }

    fn layer(&self, property: &str, value: String) -> Vec<(String, String)> {
        let layers: &[_] = if self.is_mask { &["-webkit-mask", "mask"] } else { &["background"] };
        layers.iter().map(|layer| (format!("{layer}-{property}"), value.clone())).collect()
    }
}

/// A selector of the caller's, with `{name}` still in it.
fn selector(parameters: &Parameters, name: &str, prefix: &str) -> Result<Option<String>, Refusal> {
    let text = parameters.plain(name, &format!("{SELECTOR_MARKS}{{}}"))?.map(|text| text.replace("{prefix}", prefix));
    if text.as_ref().is_some_and(|text| text.replace("{name}", "x").contains(['{', '}'])) {
        return Err(Refusal::Bad(format!("{name}: braces can stand only in {{prefix}} and {{name}}")));
    }
    Ok(text)
}

fn pair(property: &str, value: impl ToString) -> (String, String) {
    (property.into(), value.to_string())
}

fn write(rules: &[Rule], format: &str) -> String {
    let [open, colon, between, close, after] = match format {
        "compressed" => ["{", ":", ";", "}", ""],
        "compact" => [" { ", ": ", "; ", "; }\n", "\n"],
        _ => [" {\n  ", ": ", ";\n  ", ";\n}\n", "\n"],
    };
    let rule = |(selector, declarations): &Rule| {
        let declarations: Vec<_> = declarations.iter().map(|(name, value)| format!("{name}{colon}{value}")).collect();
        format!("{selector}{open}{}{close}", declarations.join(between))
    };
    rules.iter().map(rule).collect::<Vec<_>>().join(after)
}
