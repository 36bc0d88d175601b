//! Formats of times, written with the letters of PHP's `date`. Times are given in UTC.

use crate::config::did_you_mean;
use crate::data::Time;

const NAMED: &[(&str, &str)] = &[
    ("html_year", "Y"),
    ("html_month", "Y-m"),
    ("html_date", "Y-m-d"),
    ("html_time", "H:i:s"),
    ("html_datetime", "c"),
    ("short", "j M Y - H:i"),
    ("medium", "D, j M Y - H:i"),
    ("long", "l, j F Y - H:i"),
    ("raw", "U"),
];

const LETTERS: &[(char, &str)] = &[
    ('Y', "%Y"),
    ('y', "%y"),
    ('m', "%m"),
    ('n', "%-m"),
    ('M', "%b"),
    ('F', "%B"),
    ('d', "%d"),
    ('j', "%-d"),
    ('D', "%a"),
    ('l', "%A"),
    ('W', "%V"),
    ('o', "%G"),
    ('H', "%H"),
    ('G', "%-H"),
    ('h', "%I"),
    ('g', "%-I"),
    ('a', "%P"),
    ('A', "%p"),
    ('i', "%M"),
    ('s', "%S"),
    ('U', "%s"),
    ('c', "%Y-%m-%dT%H:%M:%S+00:00"),
];

/// Holds the format as `strftime` takes it.
pub struct DateFormat(String);

impl DateFormat {
    /// Reads `html_year` or `custom:Y/m`.
    pub fn parse(written: &str) -> Result<Self, String> {
        let named = || NAMED.iter().find(|(name, _)| *name == written).map(|(_, letters)| *letters);
        let letters = written.strip_prefix("custom:").or_else(named).ok_or_else(|| {
            let known = NAMED.iter().map(|(name, _)| *name).chain(["custom:Y/m"]);
            format!("unknown date format {written:?}{}", did_you_mean(written, known))
        })?;
        let (mut format, mut letters) = (String::new(), letters.chars());
        while let Some(letter) = letters.next() {
            let literal = match LETTERS.iter().find(|(known, _)| *known == letter) {
                Some((_, directive)) => {
                    format.push_str(directive);
                    continue;
                }
                None if letter.is_ascii_alphabetic() => {
                    return Err(format!("{letter:?} means nothing in a date format; write \\{letter} for the letter"));
                }
                None if letter == '\\' => letters.next().unwrap_or(letter),
                None => letter,
            };
            format.extend((literal == '%').then_some('%').into_iter().chain([literal]));
        }
        Ok(Self(format))
    }

    /// Empty for a year that the format cannot spell.
    pub fn format(&self, time: Time) -> String {
        jiff::fmt::strtime::format(&self.0, time.timestamp()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn formatted(format: &str) -> String {
        DateFormat::parse(format).unwrap().format(Time::from_seconds(1_714_555_800).unwrap())
    }

    #[test]
    fn formats_are_named_or_spelled_out() {
        assert_eq!(formatted("html_year"), "2024");
        assert_eq!(formatted("long"), "Wednesday, 1 May 2024 - 09:30");
        assert_eq!(formatted("custom:Y/m \\a\\t G%"), "2024/05 at 9%");
        assert!(LETTERS.iter().all(|(letter, _)| !formatted(&format!("custom:{letter}")).is_empty()));
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn escaped_characters_stand_for_themselves(text in "[ -~é]{0,12}") {
            let escaped: String = text.chars().flat_map(|c| ['\\', c]).collect();
            prop_assert_eq!(formatted(&format!("custom:{escaped}")), text);
        }
    }
}
