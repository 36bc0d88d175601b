//! The names of files, the types that they promise, and whether content keeps the promise.

use std::fmt;
use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use unicode_normalization::UnicodeNormalization;

/// A name without folders or control characters, whose extension is one that can be uploaded.
#[derive(Clone, Debug)]
pub struct FileName {
    name: String,
    kind: &'static Kind,
}

/// The extensions, the media type, and what `infer` may call such content. Text has no signature.
type Kind = (&'static [&'static str], &'static str, &'static [&'static str]);

/// The first bytes of these tell only the container.
const ZIP: &[&str] = &["zip", "docx", "xlsx", "pptx", "odt", "ods", "odp", "epub"];
const OLE: &[&str] = &["doc", "xls", "ppt", "msi"];
const MPEG4: &[&str] = &["mp4", "m4v", "m4a", "mov"];
const OGG: &[&str] = &["ogg", "opus"];
const TEXT: &[&str] = &[];

/// Nothing that a browser or a shell would run is here, save SVG, which is cleaned.
const KINDS: &[Kind] = &[
    (&["png"], "image/png", &["png"]),
    (&["jpg", "jpeg"], "image/jpeg", &["jpg"]),
    (&["gif"], "image/gif", &["gif"]),
    (&["webp"], "image/webp", &["webp"]),
    (&["avif"], "image/avif", &["avif"]),
    (&["heic", "heif"], "image/heif", &["heif"]),
    (&["tif", "tiff"], "image/tiff", &["tif"]),
    (&["ico"], "image/vnd.microsoft.icon", &["ico"]),
    (&["svg"], FileName::SVG, TEXT),
    (&["pdf"], "application/pdf", &["pdf"]),
    (&["rtf"], "application/rtf", &["rtf"]),
    (&["doc"], "application/msword", OLE),
    (&["xls"], "application/vnd.ms-excel", OLE),
    (&["ppt"], "application/vnd.ms-powerpoint", OLE),
    (&["docx"], "application/vnd.openxmlformats-officedocument.wordprocessingml.document", ZIP),
    (&["xlsx"], "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", ZIP),
    (&["pptx"], "application/vnd.openxmlformats-officedocument.presentationml.presentation", ZIP),
    (&["odt"], "application/vnd.oasis.opendocument.text", ZIP),
    (&["ods"], "application/vnd.oasis.opendocument.spreadsheet", ZIP),
    (&["odp"], "application/vnd.oasis.opendocument.presentation", ZIP),
    (&["epub"], "application/epub+zip", ZIP),
    (&["zip"], "application/zip", ZIP),
    (&["gz", "tgz"], "application/gzip", &["gz"]),
    (&["tar"], "application/x-tar", &["tar"]),
    (&["7z"], "application/x-7z-compressed", &["7z"]),
    (&["mp3"], "audio/mpeg", &["mp3"]),
    (&["m4a"], "audio/mp4", MPEG4),
    (&["aac"], "audio/aac", &["aac"]),
    (&["ogg", "oga", "opus"], "audio/ogg", OGG),
    (&["wav"], "audio/wav", &["wav"]),
    (&["flac"], "audio/flac", &["flac"]),
    (&["mp4", "m4v"], "video/mp4", MPEG4),
    (&["mov"], "video/quicktime", MPEG4),
    (&["webm"], "video/webm", &["webm", "mkv"]),
    (&["ogv"], "video/ogg", OGG),
    (&["woff"], "font/woff", &["woff"]),
    (&["woff2"], "font/woff2", &["woff2"]),
    (&["txt", "srt"], "text/plain", TEXT),
    (&["md"], "text/markdown", TEXT),
    (&["csv"], "text/csv", TEXT),
    (&["tsv"], "text/tab-separated-values", TEXT),
    (&["vtt"], "text/vtt", TEXT),
    (&["ics"], "text/calendar", TEXT),
    (&["json"], "application/json", TEXT),
];

impl FileName {
    pub(super) const SVG: &str = "image/svg+xml";
    const MAX_LENGTH: usize = 255;

    pub fn as_str(&self) -> &str {
        &self.name
    }

    pub fn mime(&self) -> &'static str {
        self.kind.1
    }

    /// The name as it can stand in a URL or a header.
    pub fn encoded(&self) -> String {
        const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
        utf8_percent_encode(&self.name, ESCAPED).to_string()
    }

    pub(super) fn extension(&self) -> &'static str {
        self.kind.0[0]
    }

    pub(super) fn with_extension(&self, extension: &str) -> Result<Self, String> {
        let stem = self.name.rsplit_once('.').map_or("", |(stem, _)| stem);
        Ok(Self { name: format!("{stem}.{extension}"), kind: kind_of(extension)? })
    }

    pub(super) fn mime_of(extension: &str) -> Result<&'static str, String> {
        Ok(kind_of(extension.trim_start_matches('.'))?.1)
    }

    /// Refuses a file whose first bytes are not what its name says.
    pub(super) fn check_content(&self, head: &[u8]) -> Result<(), String> {
        let (_, mime, signatures) = *self.kind;
        let text = signatures.is_empty().then(|| as_text(head)).flatten();
        let found = infer::get(text.as_ref().map_or(head, |text| text.as_bytes()));
        let called = found.map(|found| found.extension());
        // Short signatures, such as "BM", also start ordinary text. An SVG is judged by parsing it.
        let agrees = match text {
            Some(_) => mime == Self::SVG || !matches!(called, Some("html" | "sh")),
            None => called.is_some_and(|called| signatures.contains(&called)),
        };
        match found {
            _ if agrees => Ok(()),
            Some(found) => Err(format!("\"{self}\" is named as {mime}, but holds {}", found.mime_type())),
            None => Err(format!("\"{self}\" is named as {mime}, but holds something else")),
        }
    }
}

impl FromStr for FileName {
    type Err = String;

    /// Some clients send the whole path, of which only the last part counts.
    fn from_str(given: &str) -> Result<Self, String> {
        let name: String = given.rsplit(['/', '\\']).next().unwrap_or_default().trim().nfc().collect();
        let turns_text = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if name.chars().count() > Self::MAX_LENGTH {
            return Err(format!("a file's name can be at most {} characters long", Self::MAX_LENGTH));
        }
        if name.contains(|c: char| c.is_control() || turns_text(c)) {
            return Err(format!("the name {name:?} holds a control character"));
        }
        match name.rsplit_once('.') {
            Some((stem, extension)) if !stem.is_empty() => Ok(Self { kind: kind_of(extension)?, name }),
            _ => Err(format!("expected a name with an extension, such as photo.jpg, found {name:?}")),
        }
    }
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(f)
    }
}

fn kind_of(extension: &str) -> Result<&'static Kind, String> {
    KINDS.iter().find(|kind| kind.0.iter().any(|known| known.eq_ignore_ascii_case(extension))).ok_or_else(|| {
        let known: Vec<_> = KINDS.iter().flat_map(|kind| kind.0).copied().collect();
        format!("files that end in {extension:?} cannot be uploaded; use one of {}", known.join(", "))
    })
}

/// Text in UTF-8, in UTF-16 with a byte order mark, or in a legacy encoding.
fn as_text(bytes: &[u8]) -> Option<String> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    (!text.contains(|c| matches!(c, '\0'..='\x08'))).then(|| text.into_owned())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn agrees(name: &str, head: &[u8]) -> bool {
        name.parse::<FileName>().unwrap().check_content(head).is_ok()
    }

    #[test]
    fn text_is_taken_as_people_save_it() {
        for head in [&b"BMI,age\r\n"[..], b"MZ,Mozambique", b"\xef\xbb\xbfa,b", b"\xff\xfea\0,\0b\0", b"caf\xe9"] {
            assert!(agrees("Table.CSV", head), "{head:?}");
        }
    }

    #[test]
    fn pages_scripts_and_programs_pass_for_nothing_else() {
        let heads: [&[u8]; 5] =
            [b" <html><p>", b"\xef\xbb\xbf<script>x()</script>", b"#!/bin/sh\nls", b"MZ\x90\0", b"\x7fELF\x02\x01\0"];
        for head in heads {
            assert!(!["a.txt", "a.png", "a.pdf", "a.docx"].iter().any(|name| agrees(name, head)), "{head:?}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_name_is_one_harmless_segment_that_reads_back(given in "(\\PC|[./\\\\\r\n\"]){0,12}\\.(png|TXT|html)") {
            if let Ok(name) = given.parse::<FileName>() {
                prop_assert!(!name.as_str().contains(['/', '\\', '\r', '\n']));
                prop_assert!(name.encoded().chars().all(|c| c.is_ascii_alphanumeric() || "%.-_".contains(c)));
                prop_assert_eq!(name.as_str().parse::<FileName>().unwrap().name, name.name);
            }
        }
    }
}
