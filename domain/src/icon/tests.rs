//! Packs and their discovery, tried on files in memory.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use super::files::MemoryFiles;
use super::*;
use crate::config::{Configuration, Json, Problems};
use crate::plugin::{Discovery, Registry};

const SQUARE: &str = r#"<svg viewBox="0 0 8 8"><path d="M0 0h8v8H0z"/></svg>"#;

pub(super) fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

fn compile(documents: &[(&str, Json)], files: &[(&str, &str)]) -> (Packs, String) {
    let mut registry = Registry::default();
    register(&mut registry.provider("quoin"));
    let configuration = Configuration::from_iter(documents.iter().cloned());
    let mut problems = Problems::default();
    let mut discovery = Discovery::new(&registry, &configuration, &mut problems);
    let packs =
        Packs::compile(&mut discovery, Arc::new(MemoryFiles::from_iter(files.iter().copied())), "", &mut problems);
    packs.check(&mut problems);
    assert!(!problems.has_errors(), "{problems}");
    (packs, problems.to_string())
}

fn pack(extractor: &str, sources: &[&str]) -> Json {
    json!({ "extractor": extractor, "config": { "sources": sources } })
}

/// Each icon as `id group source`, and the warnings.
fn discover(sources: &[&str], files: &[&str]) -> (Vec<String>, String) {
    let files: Vec<_> = files.iter().map(|path| (*path, SQUARE)).collect();
    let (packs, warnings) = compile(&[("x/x.icons.yml", json!({ "p": pack("path", sources) }))], &files);
    let line = |icon: &Icon| format!("{} {} {}", icon.id, icon.group.as_deref().unwrap_or("-"), icon.source);
    (packs.get("p").unwrap().icons().iter().map(line).collect(), warnings)
}

fn sprite(markup: &str) -> (Packs, String) {
    compile(&[("x.icons.yml", json!({ "p": pack("svg_sprite", &["s.svg"]) }))], &[("s.svg", markup)])
}

fn svg_of(packs: &Packs, id: &str) -> String {
    packs.artwork(packs.icon("p", id).unwrap()).unwrap().to_svg(Options::default())
}

#[test]
fn an_id_is_the_file_name_as_it_stands() {
    let (icons, _) =
        discover(&["*.svg"], &["x/0.svg", "x/a.b.svg", "x/É :#.svg", "x/.dot.svg", "x/UP.SVG", "x/in/a.svg"]);
    assert_eq!(icons, ["0 - /x/0.svg", "a.b - /x/a.b.svg", "É :# - /x/É :#.svg"]);
}

#[test]
fn placeholders_give_the_id_and_the_group() {
    let files = ["x/a/ic-b-24-24.svg", "x/b/ic--24.svg", "x/b/other.svg"];
    let (icons, _) = discover(&["{group}/ic-{icon_id}-24.svg"], &files);
    assert_eq!(icons, ["b-24 a /x/a/ic-b-24-24.svg", "ic--24 b /x/b/ic--24.svg"]);
    assert_eq!(discover(&["g{group}/{a,b}.svg"], &["x/g1/a.svg", "x/g1/c.svg"]).0, ["a - /x/g1/a.svg"]);
}

#[test]
fn sources_start_at_the_extension_or_the_site() {
    let (icons, _) = discover(&["/lib/a.svg", "../lib/b", "[v1]/*"], &["lib/a.svg", "lib/b.svg", "x/[v1]/c.svg"]);
    assert_eq!(icons, ["a - /lib/a.svg", "b - /x/../lib/b.svg", "c - /x/[v1]/c.svg"]);
}

#[test]
fn the_last_of_two_icons_wins_with_a_warning() {
    let (icons, warnings) = discover(&["{group}/*"], &["x/regular/a.svg", "x/solid/a.svg", "x/thin/a.png"]);
    assert_eq!(icons, ["a solid /x/solid/a.svg"]);
    assert!(warnings.contains(r#"/x/regular/a.svg hides the icon "a" of /x/thin/a.png; 1 more"#), "{warnings}");
}

#[test]
fn a_url_is_one_icon_that_is_never_fetched() {
    let url = "https://example.com/a/My%20Icon+1.v2.jpg?x=1#f";
    assert_eq!(discover(&[url], &[]), (vec![format!("My Icon 1.v2 - {url}")], String::new()));
}

#[test]
fn a_source_that_gives_nothing_says_why() {
    let (icons, warnings) =
        discover(&["*.jpg", "none/*", "../../*", "javascript:a/b", "[.svg", "{icon_id}/a", "a"], &["x/a.svg"]);
    assert_eq!(icons.len(), 1);
    let reasons =
        ["must end in .svg", "no file matches", "outside the site", "scheme", "unclosed", "only in the file's name"];
    assert_eq!(warnings.lines().count(), reasons.len());
    for (index, (warning, reason)) in warnings.lines().zip(reasons).enumerate() {
        assert!(warning.contains(&format!("p.config.sources.{index}: ")) && warning.contains(reason), "{warning}");
    }
}

#[test]
fn a_broken_pack_or_file_does_not_stop_the_others() {
    let declared = json!({
        "Bad-Id": pack("svg", &["*.svg"]),
        "typo": pack("svgg", &["*.svg"]),
        "bare": { "extractor": "svg" },
        "off": { "extractor": "absent", "enabled": false },
        "p": { "extractor": "svg", "config": { "sources": "*.svg" }, "version": 1.5, "custom": [1] },
    });
    let (packs, warnings) = compile(&[("x.icons.yml", declared)], &[("0.svg", SQUARE), ("bad.svg", "<svg>\n<g>")]);
    assert_eq!(packs.iter().map(|pack| pack.definition.id.as_str()).collect::<Vec<_>>(), ["p"]);
    assert!(svg_of(&packs, "0").contains("<path"));
    let expected = [
        r#"x.icons.yml: warning: Bad-Id: a pack's id may hold only lower-case letters, digits and "_""#,
        r#"x.icons.yml: warning: typo.extractor: unknown icon extractor "svgg"; did you mean "svg"?"#,
        r#"x.icons.yml: warning: bare.config: the key "sources" is missing"#,
        "x.icons.yml: warning: p.config.sources: /bad.svg: line 2: <g> is never closed",
    ];
    assert_eq!(warnings, expected.join("\n"));
}

#[test]
fn a_later_extension_replaces_a_pack_and_an_alteration_changes_a_key() {
    let documents = [
        ("a/a.icons.yml", json!({ "p": pack("svg", &["*.svg"]) })),
        ("b/b.icons.yml", json!({ "p": pack("svg", &["*.svg"]) })),
        ("c/c.alter.yml", json!({ "icon_pack": { "p": { "label": "Altered" } } })),
    ];
    let (packs, _) = compile(&documents, &[("a/old.svg", SQUARE), ("b/new.svg", SQUARE)]);
    assert!(packs.icon("p", "old").is_none() && packs.icon("p", "new").is_some());
    assert_eq!(packs.get("p").unwrap().definition.label.as_str(), "Altered");
}

#[test]
fn symbols_come_from_the_root_or_else_the_first_defs() {
    let ids = |markup| sprite(markup).0.get("p").unwrap().icons().iter().map(Icon::label).collect::<Vec<_>>();
    assert_eq!(ids(r#"<svg><defs><symbol id="a"/></defs><symbol id="b-c"/><symbol id="d.e"/></svg>"#), ["B C"]);
    assert_eq!(ids(r#"<svg><defs><symbol id="a"/></defs><defs><symbol id="b"/></defs></svg>"#), ["A"]);
}

#[test]
fn a_symbol_takes_along_just_what_it_needs() {
    let (packs, _) = sprite(
        r##"<svg style="display:none"><style>.a{fill:url(#g)}</style>
          <defs><linearGradient id="g" xlink:href="#base"/><linearGradient id="base"/><path id="unused"/></defs>
          <symbol id="one"><style>.b{fill:red}</style><path id="own" d="M1 1"/></symbol>
          <symbol id="two" viewBox="-4 -4 8 8" fill="none" stroke="red"><path id="own"/><use href="#own"/></symbol>
        </svg>"##,
    );
    let expected = concat!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" id="two" viewBox="-4 -4 8 8" fill="none" stroke="red"><defs>"#,
        r##"<style>.a{fill:url(#g)}</style><linearGradient id="g" href="#base"/><linearGradient id="base"/></defs>"##,
        r##"<path id="own"/><use href="#own"/></svg>"##,
    );
    assert_eq!(svg_of(&packs, "two"), expected);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_source_gives_icons_or_a_warning(source in r"(\{group\}|\{icon_id\}|\.svg|\.\.|[ab/*?\[\]{},:é\\-]){0,8}") {
        let (icons, warnings) = discover(&[&source], &["x/a.svg", "x/a/b.svg", "é.svg"]);
        prop_assert!(!icons.is_empty() || !warnings.is_empty());
    }
}
