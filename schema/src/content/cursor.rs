//! Cursors as clients hold them: opaque, and tied to the sort that they came from.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use quoin_domain::data::Key;
use quoin_domain::entity::{Cursor, Direction, Sort};

const SEPARATOR: &str = ".";
const NO_VALUE: &str = "~";

pub(super) fn encode(cursor: &Cursor, sort: &[Sort]) -> String {
    let keys = cursor.keys.iter().map(|key| key.as_ref().map_or(NO_VALUE.into(), |key| URL_SAFE_NO_PAD.encode(&key.0)));
    let parts: Vec<String> = [fingerprint(sort), cursor.rank.to_string()].into_iter().chain(keys).collect();
    URL_SAFE_NO_PAD.encode(parts.join(SEPARATOR))
}

pub(super) fn decode(text: &str, sort: &[Sort]) -> Result<Cursor, &'static str> {
    const FOREIGN: &str = "this is not a cursor that Quoin gave out";
    let text = URL_SAFE_NO_PAD.decode(text).ok().and_then(|bytes| String::from_utf8(bytes).ok()).ok_or(FOREIGN)?;
    let mut parts = text.split(SEPARATOR);
    let (order, rank) = (parts.next(), parts.next().and_then(|rank| rank.parse().ok()).ok_or(FOREIGN)?);
    if order != Some(&fingerprint(sort)) {
        return Err("this cursor belongs to a list with another sort");
    }
    let key = |part| if part == NO_VALUE { Ok(None) } else { URL_SAFE_NO_PAD.decode(part).map(|key| Some(Key(key))) };
    Ok(Cursor { keys: parts.map(key).collect::<Result<_, _>>().map_err(|_| FOREIGN)?, rank })
}

fn fingerprint(sort: &[Sort]) -> String {
    let part = |sort: &Sort| {
        let direction = if sort.direction == Direction::Ascending { 'a' } else { 'd' };
        format!("{}{direction}", sort.fields.iter().map(|field| field.0).min().unwrap_or(0))
    };
    sort.iter().map(part).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_cursor_reads_back_only_under_its_own_sort(keys: Vec<Option<Vec<u8>>>, rank: i64) {
            let cursor = Cursor { keys: keys.into_iter().map(|key| key.map(Key)).collect(), rank };
            let other = Sort { fields: Vec::new(), property: "value".into(), direction: Direction::Descending, always_present: true };
            prop_assert!(decode(&encode(&cursor, &[other]), &[]).is_err());
            prop_assert_eq!(decode(&encode(&cursor, &[]), &[]), Ok(cursor));
        }

        #[test]
        fn other_text_is_refused(text in "\\PC{0,30}") {
            prop_assert!(decode(&text, &[]).is_err());
        }
    }
}
