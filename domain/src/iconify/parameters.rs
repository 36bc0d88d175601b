//! The parameters of a request. What goes into SVG, CSS or a script leaves here only in a checked form.

use indexmap::{IndexMap, IndexSet};

use super::Refusal;
use crate::icon::{Color, Turn};

const MAX_ICONS: usize = 500;

pub(super) struct Parameters(pub IndexMap<String, String>);

impl Parameters {
    pub fn new(query: &str) -> Self {
        Self(url::form_urlencoded::parse(query.as_bytes()).into_owned().collect())
    }

    /// An empty value is one that was not given.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    pub fn flag(&self, name: &str) -> bool {
        self.text(name).is_some_and(|value| !matches!(value, "0" | "false" | "no"))
    }

    /// A value that `read` must be able to make something of.
    pub fn checked<'a, T>(
        &'a self,
        name: &str,
        expected: &str,
        read: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<Option<T>, Refusal> {
        let refusal = || Refusal::Bad(format!("{name}: expected {expected}"));
        self.text(name).map(|text| read(text).ok_or_else(refusal)).transpose()
    }

    /// A short value of ASCII letters, digits and the given marks.
    pub fn plain(&self, name: &str, marks: &str) -> Result<Option<&str>, Refusal> {
        const MAX_BYTES: usize = 200;
        let is_plain = |c: char| c.is_ascii_alphanumeric() || marks.contains(c);
        let expected = format!("at most {MAX_BYTES} letters, digits and any of {marks:?}");
        self.checked(name, &expected, |text| (text.len() <= MAX_BYTES && text.chars().all(is_plain)).then_some(text))
    }

    pub fn number(&self, name: &str) -> Result<Option<usize>, Refusal> {
        self.checked(name, "a whole number", |text| text.parse().ok())
    }

    pub fn icons(&self) -> Result<IndexSet<&str>, Refusal> {
        let icons: IndexSet<_> = self.0.get("icons").ok_or(Refusal::NoData)?.split(',').collect();
        if icons.len() > MAX_ICONS {
            return Err(Refusal::Bad(format!("icons: expected at most {MAX_ICONS} names")));
        }
        Ok(icons)
    }

    /// Whether `prefix` or `prefixes` lets a prefix through. An item that ends in `-` matches by its start.
    pub fn admits(&self, prefix: &str) -> bool {
        let matches = |item: &str| item == prefix || (item.ends_with('-') && prefix.starts_with(item));
        self.text("prefixes").or(self.text("prefix")).is_none_or(|list| list.split(',').map(str::trim).any(matches))
    }

    pub fn color(&self) -> Result<Option<Color>, Refusal> {
        let text = self.text("color").filter(|text| !text.eq_ignore_ascii_case("currentColor"));
        text.map(str::parse).transpose().map_err(|fault| Refusal::Bad(format!("color: {fault}")))
    }

    pub fn turn(&self) -> Result<Turn, Refusal> {
        let quarters = self.checked("rotate", "quarter turns, such as 1, 90deg or 25%", |text| {
            let units = [("deg", 90), ("%", 25), ("", 1)];
            let (number, quarter) = units.iter().find_map(|(unit, size)| Some((text.strip_suffix(unit)?, size)))?;
            let number = number.parse::<i32>().ok().filter(|number| number % quarter == 0)?;
            u8::try_from((number / quarter).rem_euclid(4)).ok()
        })?;
        let flips = |way| self.text("flip").is_some_and(|flip| flip.split([',', ' ']).any(|word| word == way));
        let quarters = quarters.unwrap_or(0);
        Ok(Turn { quarters, horizontal_flip: flips("horizontal"), vertical_flip: flips("vertical") })
    }
}
