//! The font extractor, tried on small fonts that are put together here.

use std::sync::Arc;

use miniz_oxide::deflate::compress_to_vec_zlib;
use proptest::prelude::*;
use serde_json::json;

use super::*;
use crate::config::{Configuration, Json, Problems};
use crate::icon::files::MemoryFiles;
use crate::icon::tests::seeded;
use crate::icon::{Options, Packs, register};
use crate::plugin::{Discovery, Registry};

fn words(words: &[i32]) -> Vec<u8> {
    words.iter().flat_map(|word| (*word as u16).to_be_bytes()).collect()
}

/// A triangle: (0, 0), (100, 0), (100, 80).
fn triangle() -> Vec<u8> {
    [words(&[1, 0, 0, 100, 80, 2, 0]), vec![1, 1, 1], words(&[0, 100, 0, 0, 0, 80]), vec![0]].concat()
}

fn twice(glyph: i32) -> Vec<u8> {
    words(&[-1, 0, 0, 100, 80, 0x22, glyph, 0, 0x02, glyph, 0])
}

/// A WOFF font whose glyphs, after `.notdef`, are at U+E001 and on.
fn woff(glyphs: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let count = glyphs.len() as i32;
    let ends = glyphs.iter().scan(0, |end, (_, glyph)| {
        *end += glyph.len() as i32 / 2;
        Some(*end)
    });
    let names = glyphs.iter().flat_map(|(name, _)| [&[name.len() as u8], name.as_bytes()].concat());
    let indexes: Vec<_> = [count + 1, 0].into_iter().chain(258..258 + count).collect();
    let characters: Vec<_> = [0, 1, 0, 3, 0, 12, 6, 0, 0, 0xe001, count].into_iter().chain(1..=count).collect();
    let tables = [
        (b"cmap", words(&characters)),
        (b"glyf", glyphs.iter().flat_map(|(_, glyph)| glyph.clone()).collect()),
        (b"head", [vec![0; 18], words(&[100]), vec![0; 34]].concat()),
        (b"hhea", [words(&[1, 0, 90, -10]), vec![0; 28]].concat()),
        (b"loca", words(&[0, 0].into_iter().chain(ends).collect::<Vec<_>>())),
        (b"maxp", words(&[0, 0x5000, count + 1])),
        (b"post", [words(&[2]), vec![0; 30], words(&indexes), names.collect()].concat()),
    ];
    let mut font = [b"wOFF".to_vec(), words(&[1, 0, 0, 0, 7]), vec![0; 30]].concat();
    let mut data = Vec::new();
    for (tag, table) in tables {
        let packed = Some(compress_to_vec_zlib(&table, 6)).filter(|packed| packed.len() < table.len());
        let packed = packed.as_ref().unwrap_or(&table);
        font.extend(tag);
        font.extend([184 + data.len(), packed.len(), table.len(), 0].iter().flat_map(|n| (*n as u32).to_be_bytes()));
        data.extend_from_slice(packed);
    }
    [font, data].concat()
}

fn font() -> Vec<u8> {
    woff(&[("up", triangle()), ("both", twice(1))])
}

fn compile(config: Json, files: &[(&str, &[u8])]) -> (Packs, String) {
    let (mut registry, mut problems) = (Registry::default(), Problems::default());
    register(&mut registry.provider("quoin"));
    let documents =
        Configuration::from_iter([("x.icons.yml", json!({ "p": { "extractor": "font", "config": config } }))]);
    let files = Arc::new(MemoryFiles::from_iter(files.iter().copied()));
    let packs = Packs::compile(&mut Discovery::new(&registry, &documents, &mut problems), files, "", &mut problems);
    packs.check(&mut problems);
    (packs, problems.to_string())
}

fn ids(packs: &Packs) -> Vec<&str> {
    packs.get("p").unwrap().icons().iter().map(|icon| icon.id.as_str()).collect()
}

fn svg(packs: &Packs, id: &str) -> Result<String, IconError> {
    Ok(packs.artwork(packs.icon("p", id).unwrap())?.to_svg(Options::default()))
}

#[test]
fn a_glyph_is_drawn_upright_in_its_line() {
    let ttf = woff::unpack(&font()).unwrap();
    for (name, bytes) in [("a.woff", font()), ("a.ttf", ttf)] {
        let (packs, warnings) = compile(json!({ "sources": [name] }), &[(name, &bytes)]);
        assert_eq!((ids(&packs), &*warnings), (vec!["both", "up"], ""));
        let up = svg(&packs, "up").unwrap();
        assert!(up.contains(r#"viewBox="0 -90 100 100""#) && up.contains(r#"d="M0 0L100 0L100 -80L0 0Z""#), "{up}");
        assert_eq!(svg(&packs, "both").unwrap().matches("L100 -80").count(), 2);
    }
}

#[test]
fn a_list_finds_its_glyphs_in_the_font_beside_it() {
    let files: [(_, &[u8]); 2] = [("a[x,y].codepoints", b"north e001\nlost ffff"), ("a[x,y].woff", &font())];
    let (packs, warnings) = compile(json!({ "sources": ["a[x,y].codepoints"] }), &files);
    assert_eq!((ids(&packs), &*warnings), (vec!["lost", "north"], ""));
    assert!(svg(&packs, "north").unwrap().contains("L100 -80"));
    assert_eq!(svg(&packs, "lost"), Err(IconError::Unknown));
}

#[test]
fn the_offset_counts_names_through_all_sources() {
    let files: [(_, &[u8]); 2] = [("a.woff", &font()), ("b.json", br#"{ "up": 1, "z": "e002" }"#)];
    let (packs, _) = compile(json!({ "sources": ["a.woff", "b.json"], "offset": 2 }), &files);
    assert_eq!(ids(&packs), ["both", "z"]);
    assert_eq!(svg(&packs, "z"), svg(&packs, "both"));
    assert!(compile(json!({ "sources": ["b.json"], "offset": 2 }), &files).1.contains("skips all 2 names"));
}

#[test]
fn what_would_explode_is_refused() {
    let (_, warnings) = compile(json!({ "sources": ["a.woff"] }), &[("a.woff", &woff(&[("loop", twice(1))]))]);
    assert!(warnings.contains(r#"the glyph "loop": it is composed of more than 64 glyphs"#), "{warnings}");

    let with_length = |length: u32| {
        let mut font = woff(&[("big", vec![0; 10_000])]);
        font[76..80].copy_from_slice(&length.to_be_bytes());
        woff::unpack(&font).unwrap_err()
    };
    assert_eq!(with_length(u32::MAX), "unpacked, it is larger than 32 MiB");
    assert_eq!(with_length(1000), r#"its table "glyf" is damaged"#);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_damaged_font_gives_icons_or_a_warning(
        unpacked: bool,
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..6),
        cut in prop::option::weighted(0.2, any::<prop::sample::Index>()),
    ) {
        let mut bytes = if unpacked { woff::unpack(&font()).unwrap() } else { font() };
        damage.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        let (packs, warnings) = compile(json!({ "sources": ["a.ttf"] }), &[("a.ttf", &bytes)]);
        prop_assert!(!ids(&packs).is_empty() || !warnings.is_empty());
    }

    #[test]
    fn codepoints_read_alike_however_they_are_saved(
        lines in prop::collection::vec(("[a-z0-9_é]{1,6}", any::<char>()), 1..6),
        gap in "[ \t]{1,3}",
        end in "\n|\r\n|\r| \n\n",
        is_utf16: bool,
    ) {
        let code = |character: &char| format!("{:x}", u32::from(*character));
        let text: String = lines.iter().map(|(name, character)| format!("{name}{gap}{}{end}", code(character))).collect();
        let text = format!("\u{feff}{text}");
        let bytes = if is_utf16 { text.encode_utf16().flat_map(u16::to_le_bytes).collect() } else { text.into_bytes() };
        let entry = |(name, character): &(String, char)| {
            Entry { name: name.into(), character: Some(*character), content: Some(code(character).into()) }
        };
        let read = list::read(&MemoryFiles::from_iter([("a.codepoints", bytes)]), "a.codepoints");
        prop_assert_eq!(read, Ok(lines.iter().map(entry).collect()));
    }
}
