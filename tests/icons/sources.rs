//! Which files packs find, and how they are served at their own paths.

use serde_json::json;

use super::SQUARE;
use super::fonts::ids;
use crate::support::Site;

const GIF: &[u8] = b"GIF89a\x01\0\x01\0\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0;";

fn pack(id: &str, extractor: &str, sources: &str) -> String {
    format!("{id}:\n  extractor: {extractor}\n  config: {{ sources: {sources} }}\n  template: '{{{{ source }}}}'\n")
}

#[test]
fn only_files_that_a_pack_found_are_served() {
    let packs = pack("art", "path", "[a/*, ../lib/x.svg]") + &pack("off", "path", "[b/*]") + "  enabled: false";
    let files =
        ["theme/a/é #1.svg", "theme/a/%41.svg", "theme/a/.dot.svg", "theme/b/off.svg", "lib/x.svg", "lib/y.svg"];
    let site = files.iter().fold(Site::new(), |site, file| site.with(file, SQUARE));
    let site = site.with("theme/theme.icons.yml", packs).with("theme/a/dot.gif", GIF).with("theme/a/bad.svg", "<svg>");
    let server = site.serve();
    for path in ["/theme/a/%C3%A9%20%231.svg", "/theme/a/%41.svg", "/theme/a/%2541.svg", "/lib/x.svg?v=2"] {
        let svg = server.visitor.get(path);
        assert_eq!((svg.status, svg.header("content-type")), (200, "image/svg+xml"), "{path}");
        assert!(svg.text().contains("<path") && !svg.text().contains("onload"));
        assert!(svg.header("content-security-policy").contains("sandbox"));
    }
    let gif = server.visitor.get("/theme/a/dot.gif");
    assert_eq!((gif.header("content-type"), gif.header("x-content-type-options")), ("image/gif", "nosniff"));
    assert!(gif.body == GIF && gif.header("etag").starts_with('"'));
    assert_eq!(
        server.visitor.request("HEAD", "/theme/a/dot.gif", &[("if-none-match", gif.header("etag"))], "").status,
        304
    );

    assert_eq!(server.visitor.get("/theme/a/bad.svg").status, 422);
    for path in ["/lib/y.svg", "/theme/b/off.svg", "/theme/a/.dot.svg", "/quoin.yml", "/theme/a/..%2Fb/off.svg"] {
        assert_eq!(server.visitor.get(path).status, 404, "{path}");
    }
}

#[test]
fn a_sprite_is_served_with_its_symbols_and_without_its_scripts() {
    let symbol = r##"<symbol id="a" viewBox="0 0 8 8"><path fill="url(#g)" d="M0 0h8v8z"/></symbol>"##;
    let sprite = format!(r#"<svg><script>alert(1)</script><linearGradient id="g"/>{symbol}</svg>"#);
    let server = Site::new().with("x.icons.yml", pack("p", "svg_sprite", "[s.svg]")).with("s.svg", sprite).serve();
    let served = server.visitor.get("/s.svg");
    assert!(
        served.text().starts_with(r#"<svg xmlns="http://www.w3.org/2000/svg""#) && !served.text().contains("alert")
    );
    assert!(served.text().contains(&format!(r#"<linearGradient id="g"/>{symbol}"#)), "{}", served.text());
}

#[test]
fn the_origin_stands_before_a_file_and_not_before_a_url() {
    let site = Site::blank().with("quoin.yml", "origin: https://cms.example.com/").with("lib/a.svg", SQUARE);
    let server = site.with("x/x.icons.yml", pack("p", "path", "[/lib/*, 'https://example.com/b.jpg']")).serve();
    assert_eq!(
        server.visitor.query(r#"{ iconPack(id: "p") { icons { nodes { html } } } }"#)["iconPack"]["icons"]["nodes"],
        json!([{ "html": "https://cms.example.com/lib/a.svg" }, { "html": "https://example.com/b.jpg" }])
    );
}

#[test]
fn a_source_shares_a_folder_with_the_servers_own_addresses() {
    let site = Site::new().with("x.icons.yml", pack("p", "svg", "['icons/*/*.svg', 'files/*/*.svg']"));
    let server = site.with("icons/p/a.svg", SQUARE).with("icons/q/b.svg", SQUARE).with("files/r/c.svg", SQUARE).serve();
    assert_eq!(["/icons/q/b.svg", "/files/r/c.svg"].map(|path| server.visitor.get(path).status), [200; 2]);
    assert!(server.visitor.get("/icons/p/a.svg?size=99").text().contains(r#"width="99""#));
}

#[cfg(unix)]
#[test]
fn nothing_outside_the_site_is_read_unless_its_folder_is_allowed() {
    use std::os::unix::fs::symlink;

    let outside = Site::blank().with("a.svg", SQUARE).with("b.svg", SQUARE).with("c.svg", SQUARE);
    let name = outside.path().file_name().unwrap().to_str().unwrap();
    let sources = format!("[linked/a.svg, 'own/*', ../{name}/c.svg]");
    let site = Site::new().with("x.icons.yml", pack("p", "svg", &sources)).with("own/late.svg", SQUARE);
    symlink(outside.path(), site.path().join("linked")).unwrap();
    symlink(outside.path().join("b.svg"), site.path().join("own/b.svg")).unwrap();
    let paths = ["/linked/a.svg".into(), "/own/b.svg".into(), format!("/{name}/c.svg")];

    let output = site.run(&["check"]).expect_success().stdout;
    assert_eq!(output.matches("outside the site folder").count(), 3, "{output}");
    let confined = site.serve();
    assert_eq!(ids(&confined.visitor, "p"), ["late"]);
    assert_eq!(paths.each_ref().map(|path| confined.visitor.get(path).status), [404; 3]);
    std::fs::remove_file(site.path().join("own/late.svg")).unwrap();
    symlink(outside.path().join("a.svg"), site.path().join("own/late.svg")).unwrap();
    assert_eq!(["/own/late.svg", "/icons/p/late.svg"].map(|path| confined.visitor.get(path).status), [422; 2]);
    drop(confined);

    let allowed = site.with_variable("QUOIN_ALLOW_FOLDER", outside.path().display()).serve();
    assert_eq!(paths.each_ref().map(|path| allowed.visitor.get(path).status), [200; 3]);
}

#[test]
fn a_later_extension_replaces_a_pack_and_an_alteration_changes_one_key() {
    let first = [pack("p", "svg", "[old.svg]"), "  description: Old\n".into(), pack("q", "svg", "[kept.svg]")].concat();
    let site = Site::new()
        .with("a/a.icons.yml", first + "  enabled: false\n" + &pack("r", "svg", "[old.svg]"))
        .with("b/b.icons.yml", pack("p", "svg", "[new.svg]"))
        .with("c/c.alter.yml", "icon_pack: { p: { label: Altered }, q: { enabled: true }, r: { enabled: false } }");
    let server = site.with("a/old.svg", SQUARE).with("a/kept.svg", SQUARE).with("b/new.svg", SQUARE).serve();
    assert_eq!(["p", "q", "r"].map(|pack| ids(&server.visitor, pack)), [vec!["new"], vec!["kept"], vec![]]);
    let pack = server.visitor.query(r#"{ iconPack(id: "p") { label description } }"#);
    assert_eq!(pack["iconPack"], json!({ "label": "Altered", "description": null }));
    assert_eq!(["/a/old.svg", "/b/new.svg"].map(|path| server.visitor.get(path).status), [404, 200]);
}

#[test]
fn bad_packs_and_hidden_icons_are_reported_and_stop_nothing() {
    let bad = [pack("Bad-Id", "svg", "[x]"), pack("typo", "svgg", "[x]"), "text: 5\nbare: {}\n".into()].concat();
    let site = Site::new()
        .with("a.icons.yml", "p: [")
        .with("b.icons.yml", bad + &pack("good", "svg", "['{group}/*.svg']"))
        .with("regular/star.svg", SQUARE)
        .with("solid/star.svg", SQUARE);
    let output = site.run(&["check"]).expect_success().stdout;
    let hidden = r#"/solid/star.svg hides the icon "star" of /regular/star.svg"#;
    for warning in ["a.icons.yml:1: warning", "Bad-Id: ", "typo.extractor: ", "text: ", "bare: ", hidden] {
        assert!(output.contains(warning), "{warning}\n{output}");
    }
    let data = site.serve().visitor.query("{ iconPacks { id icons { nodes { id group } } } }");
    assert_eq!(
        data["iconPacks"],
        json!([{ "id": "good", "icons": { "nodes": [{ "id": "star", "group": "solid" }] } }])
    );
}
