//! Values as bytes that sort as the values do.
//!
//! Filters and sorts compare only keys. So every database agrees on their meaning, whatever its collation, and
//! decimals stay exact. Keys are stored: changing how they are made needs a migration.

use rust_decimal::Decimal;
use unicode_normalization::UnicodeNormalization;

use super::{Time, Value};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub Vec<u8>);

/// Ends the folded part of a text's key. No text holds it, and it sorts before every letter.
const END: u8 = 0;

impl Key {
    /// Text sorts without regard to case or accents. It is equal regardless of case, unless `case_sensitive`.
    pub fn of(value: &Value, case_sensitive: bool) -> Self {
        Self(match value {
            Value::Text(text) => text_key(text, case_sensitive),
            Value::Integer(number) => signed(*number),
            Value::Time(time) => signed(time.microseconds()),
            Value::Float(number) => {
                // Adding zero turns -0 into 0.
                let bits = (number + 0.0).to_bits();
                (if *number < 0.0 { !bits } else { bits | 1 << 63 }).to_be_bytes().into()
            }
            Value::Decimal(number) => decimal(*number),
            Value::Boolean(truth) => vec![u8::from(*truth)],
            Value::Id(id) => id.0.as_bytes().into(),
            Value::Json(json) => json.to_string().into(),
        })
    }

    /// The bytes that stand in the key of any text that contains this one, and begin it if the text starts so.
    pub fn fragment(text: &str) -> Self {
        Self(fold(text).into())
    }

    /// The bytes that stand in the key of any text that ends with this one.
    pub fn ending(text: &str) -> Self {
        Self([fold(text).as_bytes(), &[END]].concat())
    }

    /// The text that a case-sensitive key was made of.
    pub fn as_text(&self) -> Option<&str> {
        let (folded, exact) = str::from_utf8(&self.0).ok()?.split_once(char::from(END))?;
        Some(if exact.is_empty() { folded } else { exact })
    }

    pub fn as_integer(&self) -> Option<i64> {
        Some((u64::from_be_bytes(*self.0.first_chunk()?) ^ 1 << 63).cast_signed())
    }

    pub fn as_time(&self) -> Option<Time> {
        Time::from_microseconds(self.as_integer()?)
    }

    pub fn as_decimal(&self) -> Option<Decimal> {
        let whole = (u128::from_be_bytes(*self.0.first_chunk()?) ^ 1 << 127).cast_signed();
        let rest = Decimal::try_from_i128_with_scale(i128::from_be_bytes(*self.0.last_chunk()?), Decimal::MAX_SCALE);
        Decimal::try_from_i128_with_scale(whole, 0).ok()?.checked_add(rest.ok()?.normalize())
    }
}

fn text_key(text: &str, case_sensitive: bool) -> Vec<u8> {
    let folded = fold(text);
    let exact = match case_sensitive {
        true => text.to_owned(),
        false if text.is_ascii() => folded.clone(),
        false => text.to_lowercase().nfc().collect(),
    };
    let rest = if exact == folded { "" } else { &exact };
    [folded.as_bytes(), &[END], rest.as_bytes()].concat()
}

/// Lower case, without the accents of Latin, Greek and Cyrillic letters.
fn fold(text: &str) -> String {
    let is_kept = |c: &char| *c != char::from(END) && !('\u{300}'..='\u{36f}').contains(c);
    if text.is_ascii() && !text.contains(char::from(END)) {
        return text.to_ascii_lowercase();
    }
    let one_sigma = |c| if c == 'ς' { 'σ' } else { c };
    text.to_lowercase().nfd().filter(is_kept).map(one_sigma).nfc().collect()
}

fn signed(number: i64) -> Vec<u8> {
    (number.cast_unsigned() ^ 1 << 63).to_be_bytes().into()
}

/// The whole part, rounded down, and then the rest in units of the smallest place.
fn decimal(number: Decimal) -> Vec<u8> {
    let one = 10_i128.pow(number.scale());
    let whole = number.mantissa().div_euclid(one);
    let rest = number.mantissa().rem_euclid(one) * 10_i128.pow(Decimal::MAX_SCALE - number.scale());
    [(whole.cast_unsigned() ^ 1 << 127).to_be_bytes(), rest.to_be_bytes()].concat()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn key(value: impl Into<Value>) -> Key {
        Key::of(&value.into(), false)
    }

    #[test]
    fn text_sorts_as_in_a_dictionary() {
        assert!(["apple", "Apple pie", "Ávila", "banana", "Zürich"].map(key).is_sorted());
    }

    #[test]
    fn equality_ignores_case_but_not_accents() {
        assert_eq!(key("CAFÉ"), key("cafe\u{301}"));
        assert_ne!(key("café"), key("cafe"));
        assert_ne!(Key::of(&"A".into(), true), Key::of(&"a".into(), true));
    }

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn keys_read_back(text in "\\PC{0,20}", number: i64, scale in 0..=28_u32) {
            let text_key = Key::of(&text.as_str().into(), true);
            prop_assert_eq!(text_key.as_text(), Some(text.as_str()));
            prop_assert_eq!(key(Value::Integer(number)).as_integer(), Some(number));
            let decimal = Decimal::new(number, scale);
            prop_assert_eq!(key(Value::Decimal(decimal)).as_decimal(), Some(decimal));
        }

        #[test]
        fn numbers_keep_their_order(a: i64, b: i64, scale_a in 0..=28_u32, scale_b in 0..=28_u32) {
            prop_assert_eq!(key(Value::Integer(a)).cmp(&key(Value::Integer(b))), a.cmp(&b));
            let (x, y) = (a as f64 / 7.0, b as f64 / 1e9);
            prop_assert_eq!(key(Value::Float(x)).cmp(&key(Value::Float(y))), x.total_cmp(&y));
            let (x, y) = (Decimal::new(a, scale_a), Decimal::new(b, scale_b));
            prop_assert_eq!(key(Value::Decimal(x)).cmp(&key(Value::Decimal(y))), x.cmp(&y));
            prop_assert_eq!(key(Value::Decimal(x)), key(Value::Decimal(x.normalize())));
        }
    }
}
