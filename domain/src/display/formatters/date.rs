//! Shows dates, times and ranges of them.

use async_trait::async_trait;
use jiff::fmt::strtime;
use jiff::tz::TimeZone;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::data::Time;
use crate::display::{Formatter, Html, Shown, Tag};
use crate::plugin::Plugin;

pub const DEFAULT: Plugin<dyn Formatter> =
    Plugin::new::<Date>("datetime_default", "Date and time").with(|| json!({ "default_for": ["data:datetime"] }));
pub const CUSTOM: Plugin<dyn Formatter> =
    Plugin::new::<Date>("datetime_custom", "Date and time, custom").with(|| json!({ "applies_to": ["data:datetime"] }));
pub const TIMESTAMP: Plugin<dyn Formatter> = Plugin::new::<Date>("timestamp", "Timestamp")
    .with(|| json!({ "default_for": ["type:timestamp"], "applies_to": ["data:datetime"] }));
pub const RANGE: Plugin<dyn Formatter> =
    Plugin::new::<Date>("daterange_default", "Date range").with(|| json!({ "default_for": ["shape:DateRange"] }));

/// A `<time>` in UTC. The names of months and days are translated as labels are.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Date {
    /// `short`, `medium`, `long`, `html_date`, `html_datetime`, `html_time`, `html_month` or `html_year`; or else a
    /// pattern in the letters of PHP's `date`, such as `j F Y`.
    #[serde(alias = "format_type")]
    date_format: Option<String>,
    /// What stands between the ends of a range. By default, a dash.
    separator: Option<String>,
}

#[async_trait]
impl Formatter for Date {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let date_only = shown.field.document["date_only"] == true;
        let mut times: Vec<_> =
            shown.field.item.stored().filter_map(|end| shown.item.get(&end.name)?.as_time()).collect();
        times.dedup();
        let separator = Html::text(format!(" {} ", self.separator.as_deref().unwrap_or("–")));
        let times = times.into_iter().map(|time| {
            let exact = if date_only { spell(time, "Y-m-d", str::to_owned) } else { time.to_string() };
            let text = spell(time, self.pattern(date_only), |name| shown.scene.translate(name));
            Tag::new("time").with("datetime", exact).around(Html::text(text))
        });
        Ok(times.flat_map(|time| [separator.clone(), time]).skip(1).collect())
    }
}

impl Date {
    fn pattern(&self, date_only: bool) -> &str {
        let (date, date_and_time) = match self.date_format.as_deref().unwrap_or("medium") {
            "short" => ("j M Y", "j M Y, H:i"),
            "medium" => ("j F Y", "j F Y, H:i"),
            "long" => ("l, j F Y", "l, j F Y, H:i"),
            "html_date" => return "Y-m-d",
            "html_datetime" => return r"Y-m-d\TH:i:sP",
            "html_time" => return "H:i:s",
            "html_month" => return "Y-m",
            "html_year" => return "Y",
            pattern => return pattern,
        };
        if date_only { date } else { date_and_time }
    }
}

/// Each of PHP's letters, as `strftime` writes it.
#[rustfmt::skip]
const LETTERS: &[(char, &str)] = &[
    ('d', "%d"), ('j', "%-d"), ('D', "%a"), ('l', "%A"), ('N', "%u"), ('w', "%w"), ('W', "%V"), ('m', "%m"),
    ('n', "%-m"), ('M', "%b"), ('F', "%B"), ('Y', "%Y"), ('a', "%P"), ('A', "%p"), ('g', "%-I"), ('G', "%-H"),
    ('h', "%I"), ('H', "%H"), ('i', "%M"), ('s', "%S"), ('U', "%s"), ('O', "%z"), ('P', "%:z"), ('T', "UTC"),
    ('e', "UTC"), ('c', "%Y-%m-%dT%H:%M:%S%:z"),
];

fn spell(time: Time, pattern: &str, translate: impl Fn(&str) -> String) -> String {
    let time = time.timestamp().to_zoned_datetime(TimeZone::UTC);
    let (mut spelled, mut letters) = (String::new(), pattern.chars());
    while let Some(letter) = letters.next() {
        let part =
            LETTERS.iter().find(|(php, _)| *php == letter).and_then(|(_, part)| strtime::format(part, &time).ok());
        match (letter, part) {
            ('D' | 'l' | 'M' | 'F', Some(name)) => spelled += &translate(&name),
            (_, Some(part)) => spelled += &part,
            ('y', _) => spelled += &format!("{:02}", time.year().rem_euclid(100)),
            ('S', _) => {
                spelled += match time.day() {
                    1 | 21 | 31 => "st",
                    2 | 22 => "nd",
                    3 | 23 => "rd",
                    _ => "th",
                }
            }
            ('\\', _) => spelled.extend(letters.next()),
            _ => spelled.push(letter),
        }
    }
    spelled
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn spelled(pattern: &str) -> String {
        spell("2024-05-02T15:04:09Z".parse().unwrap(), pattern, str::to_uppercase)
    }

    #[test]
    fn letters_mean_what_they_do_in_php() {
        assert_eq!(spelled(r"D, F jS y \a\t g:ia T %"), "THU, MAY 2nd 24 at 3:04pm UTC %");
        assert_eq!(spelled("c"), "2024-05-02T15:04:09+00:00");
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn an_escaped_pattern_is_its_own_text(text in ".{0,20}") {
            prop_assert_eq!(spelled(&text.chars().flat_map(|c| ['\\', c]).collect::<String>()), text);
        }
    }
}
