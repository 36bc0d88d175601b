//! Instants, the ways people spell them, and the clock.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;
use serde::{Deserialize, Serialize};

/// An instant, to the microsecond.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Time(Timestamp);

/// Tells the time. Rules take one, so that tests can set it.
pub trait Clock: Send + Sync {
    fn now(&self) -> Time;
}

/// The machine's clock, in whole seconds.
pub struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> Time {
        Time::from_seconds(Timestamp::now().as_second()).unwrap_or_default()
    }
}

impl Time {
    const DAY: i64 = 24 * 60 * 60;

    pub fn from_seconds(seconds: i64) -> Option<Self> {
        Timestamp::from_second(seconds).ok().map(Self)
    }

    pub fn from_microseconds(microseconds: i64) -> Option<Self> {
        Timestamp::from_microsecond(microseconds).ok().map(Self)
    }

    /// Since 1970.
    pub fn seconds(self) -> i64 {
        self.microseconds().div_euclid(1_000_000)
    }

    pub fn microseconds(self) -> i64 {
        self.0.as_microsecond()
    }

    /// Stays as it is if the result would be out of range.
    pub fn plus_seconds(self, seconds: i64) -> Self {
        Self::from_microseconds(self.microseconds().saturating_add(seconds.saturating_mul(1_000_000))).unwrap_or(self)
    }

    /// The start of the day, in UTC.
    pub fn midnight(self) -> Self {
        Self::from_seconds(self.seconds().div_euclid(Self::DAY) * Self::DAY).unwrap_or(self)
    }

    pub fn timestamp(self) -> Timestamp {
        self.0
    }
}

/// RFC 3339, in UTC.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.display_with_offset(Offset::UTC).fmt(f)
    }
}

/// Reads ISO 8601, RFC 2822, and dates such as "1 May 2024" or "25/12/2024". A time without an offset is UTC.
impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let shown = || super::parse::shown(&text.into());
        let iso = match respell(text)[..] {
            [] => text.to_owned(),
            [(date, clock)] => format!("{date} {clock}"),
            [(one, _), (other, _), ..] => {
                return Err(format!("{} could be {one} or {other}; write one of those", shown()));
            }
        };
        let instant = from_iso(iso.trim()).or_else(|| Some(jiff::fmt::rfc2822::parse(text).ok()?.timestamp()));
        instant
            .and_then(|instant| Self::from_microseconds(instant.as_microsecond()))
            .ok_or_else(|| format!("expected a date such as 2024-05-01 or 2024-05-01T09:30:00Z, found {}", shown()))
    }
}

fn from_iso(text: &str) -> Option<Timestamp> {
    let pieces = Pieces::parse(text.strip_suffix(" UTC").unwrap_or(text)).ok()?;
    // A zone name without an offset would need a time zone database.
    let offset = pieces.to_numeric_offset().or(pieces.time_zone_annotation().is_none().then_some(Offset::UTC))?;
    offset.to_timestamp(pieces.date().to_datetime(pieces.time().unwrap_or_default())).ok()
}

/// Every date that a spelling other than ISO's could mean, each with the text after it.
fn respell(text: &str) -> Vec<(Date, &str)> {
    const SPELLINGS: &[&str] = &[
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y.%m.%d",
        "%d.%m.%Y",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d-%m-%Y",
        "%m-%d-%Y",
        "%d %B %Y",
        "%d %b %Y",
        "%d-%b-%Y",
        "%B %d, %Y",
        "%b %d, %Y",
        "%B %d %Y",
        "%b %d %Y",
    ];
    let (day, clock) = text.rsplit_once(' ').filter(|(_, last)| last.contains(':')).unwrap_or((text, ""));
    let dates = SPELLINGS.iter().filter_map(|spelling| Date::strptime(spelling, day).ok());
    // A year of two digits says neither its century nor its place in the date.
    let mut readings: Vec<_> = dates.filter(|date| date.year() >= 1000).map(|date| (date, clock)).collect();
    readings.dedup();
    readings
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read(text: &str) -> String {
        text.parse::<Time>().map_or_else(|message| message, |time| time.to_string())
    }

    #[test]
    fn a_date_with_one_reading_is_read() {
        for text in
            ["2024-12-25", "2024/12/25", "25.12.2024", "25/12/2024", "12/25/2024", "25 Dec 2024", "December 25, 2024"]
        {
            assert_eq!(read(text), "2024-12-25T00:00:00+00:00", "{text}");
        }
        for text in
            ["2024-12-25T10:30:00+01:00", "2024-12-25 09:30", "25.12.2024 09:30:00", "Wed, 25 Dec 2024 09:30:00 GMT"]
        {
            assert_eq!(read(text), "2024-12-25T09:30:00+00:00", "{text}");
        }
    }

    #[test]
    fn an_ambiguous_date_is_refused_with_both_readings() {
        assert_eq!(read("01/02/2024"), r#""01/02/2024" could be 2024-02-01 or 2024-01-02; write one of those"#);
        assert!(read("01/02/24").starts_with("expected a date"));
        assert!(read("2024-02-30").starts_with("expected a date"));
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn a_printed_time_reads_back(microseconds in -60_000_000_000_000_000_i64..250_000_000_000_000_000) {
            let time = Time::from_microseconds(microseconds).unwrap();
            prop_assert_eq!(time.to_string().parse(), Ok(time));
        }
    }
}
