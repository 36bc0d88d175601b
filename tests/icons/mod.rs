//! Icons over HTTP and GraphQL.

mod field;
mod fonts;
mod iconify;
mod images;
mod search;
mod sources;
mod templates;

use image::RgbaImage;
use serde_json::{Value, json};

use crate::support::{self, Client, Reply, Server, Site};

const SQUARE: &str = r#"<svg viewBox="0 0 8 8" onload="alert(1)"><path d="M0 0h8v8H0z"/></svg>"#;

fn site() -> Site {
    let sources = r#"["{group}/*.svg", "https://example.com/logo é.png"]"#;
    Site::new()
        .with("theme/theme.icons.yml", format!("shapes: {{ extractor: path, config: {{ sources: {sources} }} }}"))
        .with("theme/plain/square.svg", SQUARE)
        .with("theme/odd/é 1.5+%41#.svg", SQUARE)
        .with("theme/odd/broken.svg", "<svg>\n<g>")
}

#[track_caller]
fn pixels(reply: Reply) -> RgbaImage {
    assert_eq!((reply.status, reply.header("content-type")), (200, "image/png"));
    image::load_from_memory(&reply.body).unwrap().into_rgba8()
}

/// Walks a pack's pages, checks that each icon is served as SVG and as a PNG with something in it, and counts them.
fn draw_every_icon(client: &Client, pack: &str) -> usize {
    let query = "query($pack: String!, $after: Cursor) { iconPack(id: $pack) { icons(first: 100, after: $after) {
        nodes { url png: url(format: PNG, size: 24) } pageInfo { hasNextPage endCursor } } } }";
    let (mut after, mut count) = (Value::Null, 0);
    loop {
        let page = client.query_with(query, json!({ "pack": pack, "after": after }))["iconPack"]["icons"].take();
        for icon in page["nodes"].as_array().unwrap() {
            assert!(client.get(icon["url"].as_str().unwrap()).text().starts_with("<svg xmlns="), "{icon}");
            assert!(pixels(client.get(icon["png"].as_str().unwrap())).pixels().any(|pixel| pixel[3] > 0), "{icon}");
            count += 1;
        }
        if page["pageInfo"]["hasNextPage"] == false {
            return count;
        }
        after = page["pageInfo"]["endCursor"].clone();
    }
}

#[test]
fn an_icon_is_served_in_the_size_and_colour_asked_for() {
    let server = site().serve();
    let svg = server.visitor.get("/icons/shapes/square.svg?size=32&color=%23f00&v=2");
    let attributes = r##"viewBox="0 0 8 8" fill="#ff0000" width="32" height="32""##;
    assert_eq!(
        svg.text(),
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {attributes}><path d="M0 0h8v8H0z"/></svg>"#)
    );
    assert_eq!((svg.header("content-type"), svg.header("x-content-type-options")), ("image/svg+xml", "nosniff"));
    assert!(svg.header("content-security-policy").starts_with("default-src 'none'"));

    let png = pixels(server.visitor.get("/icons/shapes/square.png?size=32&color=teal"));
    assert_eq!((png.dimensions(), png[(16, 16)].0), ((32, 32), [0, 128, 128, 255]));
}

#[test]
fn a_client_that_has_the_image_is_not_sent_it_again() {
    let server = site().serve();
    let first = server.visitor.request("HEAD", "/icons/shapes/square.png", &[], "");
    let tags = format!("\"other\", W/{}", first.header("etag"));
    let again = |path| server.visitor.request("GET", path, &[("if-none-match", &tags)], "");
    let same = again("/icons/shapes/square.png");
    assert_eq!((same.status, same.header("etag"), same.body.len()), (304, first.header("etag"), 0));
    assert_eq!(same.header("cache-control"), "public, max-age=3600");
    assert_eq!(again("/icons/shapes/square.png?size=9").status, 200);
}

#[test]
fn a_refusal_names_its_cause() {
    let server = site().serve();
    for (path, status, cause) in [
        ("shapes/Square.svg", 404, "no icon \"Square\""),
        ("absent/square.svg", 404, "pack \"absent\""),
        ("shapes/..%2Fplain%2Fsquare.svg", 404, "no icon"),
        ("shapes/square.bmp", 404, ".svg, .png, .webp or .html"),
        ("shapes/square.png?size=100000", 400, "size: expected a whole number of pixels from 1 to 2048"),
        ("shapes/square.svg?color=%22%3E", 400, "color: expected a colour"),
        ("shapes/broken.svg", 422, "/theme/odd/broken.svg: line 2: <g> is never closed"),
    ] {
        let reply = server.visitor.get(&format!("/icons/{path}"));
        assert!(reply.status == status && reply.text().contains(cause), "{path}: {} {}", reply.status, reply.text());
    }
    let error = server.visitor.error(r#"{ icon(pack: "shapes", id: "square") { svg(size: 0) } }"#);
    assert_eq!(error["extensions"]["code"], "BAD_USER_INPUT");
}

#[test]
fn any_id_can_be_reached_through_its_url() {
    let server = site().serve();
    let query = r#"{ icon(pack: "shapes", id: "é 1.5+%41#") { pack group svg(size: 9, color: "red") url(size: 9, color: "red") } }"#;
    let icon = server.visitor.query(query)["icon"].take();
    assert_eq!([&icon["pack"], &icon["group"]], ["shapes", "odd"]);
    assert_eq!(server.visitor.get(icon["url"].as_str().unwrap()).text(), icon["svg"]);
}

#[test]
fn an_unknown_icon_is_null_and_a_remote_one_is_only_pointed_at() {
    let server = site().serve();
    let query = r#"{ a: icon(pack: "shapes", id: "x") { id } b: icon(pack: "shapes", id: "logo é") { svg url } }"#;
    let remote = json!({ "svg": null, "url": "https://example.com/logo é.png" });
    assert_eq!(server.visitor.query(query), json!({ "a": null, "b": remote }));
    let reply = server.visitor.get("/icons/shapes/logo%20%C3%A9.png");
    assert_eq!((reply.status, reply.header("location")), (302, "https://example.com/logo%20%C3%A9.png"));
}

#[test]
fn a_pack_lists_its_icons_by_group() {
    let icons = r#"icons(first: 1, group: "odd") { totalCount nodes { label } pageInfo { hasNextPage } }"#;
    let data = site().serve().visitor.query(&format!("{{ iconPacks {{ id label count groups {icons} }} }}"));
    let icons = json!({ "totalCount": 2, "nodes": [{ "label": "Broken" }], "pageInfo": { "hasNextPage": true } });
    let pack = json!({ "id": "shapes", "label": "Shapes", "count": 4, "groups": ["odd", "plain"], "icons": icons });
    assert_eq!(data["iconPacks"], json!([pack]));
}

#[test]
fn check_warns_of_a_broken_file() {
    let finished = site().run(&["check"]).expect_success();
    let output = finished.stdout + &finished.stderr;
    assert!(output.contains("theme.icons.yml:1: warning: shapes.config.sources: /theme/odd/broken.svg"), "{output}");
}

#[test]
fn every_starter_icon_is_drawn() {
    assert_eq!(draw_every_icon(&Site::starter().serve().visitor, "core"), 18);
}

#[cfg(unix)]
#[test]
#[ignore = "needs npm"]
fn every_bootstrap_icon_is_drawn_from_its_file_and_from_the_sprite() {
    let package = support::npm().join("node_modules/bootstrap-icons");
    let packs = "files: { extractor: svg, config: { sources: [bootstrap/icons/*.svg] } }\n\
                 sprite: { extractor: svg_sprite, config: { sources: [bootstrap/bootstrap-icons.svg] } }";
    let site = Site::new().with("theme.icons.yml", packs);
    std::os::unix::fs::symlink(&package, site.path().join("bootstrap")).unwrap();
    let server = Server::start(&site, &["serve", "--allow-folder", package.to_str().unwrap()]);
    let files = package.join("icons").read_dir().unwrap().count();
    assert!(files > 2000);
    assert_eq!(["files", "sprite"].map(|pack| draw_every_icon(&server.visitor, pack)), [files; 2]);
}
