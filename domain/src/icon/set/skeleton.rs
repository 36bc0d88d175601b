//! Takes the bodies out of IconifyJSON, piece by piece, so that a file of any size is read in little memory.

/// The most bytes that a file may have besides its bodies.
pub(super) const MAX_BYTES: usize = 32 << 20;
/// The brackets around an icon's keys: the file's, those of `icons`, and the icon's.
const ICON_DEPTH: usize = 3;

/// The file so far, with `[start,end]` in place of each body: the offsets of its string, quotes included.
///
/// Lines stay as they are, so a JSON parser's errors about the skeleton are right about the file.
#[derive(Default)]
pub(super) struct Skeleton {
    pub json: Vec<u8>,
    /// How many bytes were pushed.
    pub offset: usize,
    depth: usize,
    within: Within,
    is_escaped: bool,
}

#[derive(Clone, Copy, Default)]
enum Within {
    #[default]
    Structure,
    Text,
    Body {
        start: usize,
    },
}

impl Skeleton {
    pub fn push(&mut self, piece: &[u8]) {
        let mut at = 0;
        while at < piece.len() {
            match self.within {
                Within::Structure => {
                    self.structure(piece[at], self.offset + at);
                    at += 1;
                }
                Within::Text => {
                    let end = self.string_end(piece, at);
                    self.json.extend_from_slice(&piece[at..end]);
                    at = end;
                }
                Within::Body { start } => {
                    at = self.string_end(piece, at);
                    if matches!(self.within, Within::Structure) {
                        self.json.extend_from_slice(format!("[{start},{}]", self.offset + at).as_bytes());
                    }
                }
            }
        }
        self.offset += piece.len();
    }

    fn structure(&mut self, byte: u8, offset: usize) {
        match byte {
            b'"' if self.awaits_body() => return self.within = Within::Body { start: offset },
            b'"' => self.within = Within::Text,
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.json.push(byte);
    }

    fn awaits_body(&self) -> bool {
        let key = || self.json.trim_ascii_end().strip_suffix(b":").map(<[u8]>::trim_ascii_end);
        self.depth == ICON_DEPTH && key().is_some_and(|key| key.ends_with(b"\"body\""))
    }

    /// Goes past the closing quote, or else to the end of the piece.
    fn string_end(&mut self, piece: &[u8], mut at: usize) -> usize {
        let length = piece.len();
        at += usize::from(self.is_escaped);
        while at < length {
            match piece[at] {
                b'\\' => at += 2,
                b'"' => {
                    (self.within, self.is_escaped) = (Within::Structure, false);
                    return at + 1;
                }
                _ => at += 1,
            }
        }
        self.is_escaped = at > length;
        length
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    use super::*;
    use crate::icon::tests::seeded;

    fn skeleton(file: &[u8], piece: usize) -> Vec<u8> {
        let mut skeleton = Skeleton::default();
        file.chunks(piece).for_each(|piece| skeleton.push(piece));
        skeleton.json
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_offsets_lead_back_to_the_body(body in r#"[\\"{}\[\]:é a\n]{0,20}"#, name in r#"[\\"{a]{0,4}"#, piece in 1..40usize) {
            let set = json!({ "suffixes": { "body": "Body" }, "icons": { &name: { "body": body, "width": 2 } } });
            let file = format!("{set:#}");
            let mut read: Value = serde_json::from_slice(&skeleton(file.as_bytes(), piece)).unwrap();
            let place = &mut read["icons"][&name]["body"];
            let [start, end]: [usize; 2] = serde_json::from_value(place.take()).unwrap();
            *place = serde_json::from_str(&file[start..end]).unwrap();
            prop_assert_eq!(read, set);
        }

        #[test]
        fn the_size_of_the_pieces_never_matters(file in r#"(\{|\}|"|\\|"body":|a| ){0,40}"#, piece in 1..9usize) {
            prop_assert_eq!(skeleton(file.as_bytes(), piece), skeleton(file.as_bytes(), 1000));
        }
    }
}
