//! Images in every format and with every option, HTML over HTTP, and sprites.

mod chromium;

use image::RgbaImage;
use serde_json::json;

use super::pixels;
use crate::support::{Client, Site};

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const LIME: [u8; 4] = [0, 255, 0, 255];
const CLEAR: [u8; 4] = [0; 4];

/// Twice as wide as high, with red in its top left quarter. Its style rule would also match a background.
const CORNER: &str = r#"<svg viewBox="0 0 8 4"><style>rect{fill:red}</style><rect width="4" height="2"/></svg>"#;

const SYMBOLS: &str = r##"<svg xmlns="http://www.w3.org/2000/svg" fill="lime" width="0" height="0">
  <style>.shaded { fill: url(#shade) } .edged { stroke: blue; stroke-width: 4 }</style>
  <defs>
    <linearGradient id="stops"><stop stop-color="red"/></linearGradient>
    <linearGradient id="shade" href="#stops"/>
    <path id="square" d="M0 0h8v8H0z"/>
  </defs>
  <symbol id="own" viewBox="-8 -4 16 8" width="32" height="16" fill="red" stroke="blue" stroke-width="2">
    <path d="M-7-3h14v6h-14z"/>
  </symbol>
  <symbol id="shared" viewBox="0 0 8 8"><use href="#square" class="shaded edged"/></symbol>
</svg>"##;

/// A square whose left half gets the colour from an id, its top right from a class and the rest from a bare selector.
fn clashing(color: &str) -> String {
    format!(
        r##"<svg viewBox="0 0 8 8"><style>.a {{ fill: {color} }} svg > rect {{ fill: {color} }}</style>
        <linearGradient id="a"><stop stop-color="{color}"/></linearGradient><path d="M0 0h4v8H0z" fill="url(#a)"/>
        <path class="a" d="M4 0h4v4H4z"/><rect x="4" y="4" width="4" height="4"/></svg>"##
    )
}

/// The packs `files` and `symbols`.
fn site(files: &[(&str, &str)]) -> Site {
    let packs = "files: { extractor: path, config: { sources: [files/*] } }\n\
                 symbols: { extractor: svg_sprite, config: { sources: [symbols.svg] } }";
    let site = Site::new().with("theme.icons.yml", packs).with("symbols.svg", SYMBOLS);
    files.iter().fold(site, |site, (name, markup)| site.with(&format!("files/{name}.svg"), markup))
}

fn png(client: &Client, path: &str) -> RgbaImage {
    pixels(client.get(&format!("/icons/{path}")))
}

/// The first and the last pixel of a colour.
fn extent(image: &RgbaImage, color: [u8; 4]) -> [(u32, u32); 2] {
    let places: Vec<_> = image.enumerate_pixels().filter(|pixel| pixel.2.0 == color).map(|(x, y, _)| (x, y)).collect();
    [places[0], places[places.len() - 1]]
}

#[test]
fn padding_rotation_and_flipping_place_vectors_and_bitmaps_alike() {
    let mut bitmap = std::io::Cursor::new(Vec::new());
    let corner = RgbaImage::from_fn(8, 4, |x, y| if x < 4 && y < 2 { RED } else { CLEAR }.into());
    corner.write_to(&mut bitmap, image::ImageFormat::Png).unwrap();
    let server = site(&[("vector", CORNER)]).with("files/bitmap.png", bitmap.into_inner()).serve();
    for (options, dimensions, red) in [
        ("", (8, 4), [(0, 0), (3, 1)]),
        ("padding=1", (10, 6), [(1, 1), (4, 2)]),
        ("size=12&padding=2", (12, 12), [(2, 4), (5, 5)]),
        ("flip=horizontal", (8, 4), [(4, 0), (7, 1)]),
        ("flip=vertical", (8, 4), [(0, 2), (3, 3)]),
        ("flip=both", (8, 4), [(4, 2), (7, 3)]),
        ("rotate=90", (4, 8), [(2, 0), (3, 3)]),
        ("rotate=-90&size=8", (8, 8), [(2, 4), (3, 7)]),
        ("rotate=90&flip=horizontal", (4, 8), [(2, 4), (3, 7)]),
    ] {
        for icon in ["vector", "bitmap"] {
            let image = png(&server.visitor, &format!("files/{icon}.png?background=blue&{options}"));
            assert_eq!((image.dimensions(), extent(&image, RED)), (dimensions, red), "{icon} {options}");
            assert!(image.pixels().all(|pixel| [RED, BLUE].contains(&pixel.0)), "{icon} {options}");
        }
    }
    assert_eq!(png(&server.visitor, "files/vector.png?rotate=30").dimensions(), (9, 7));
}

#[test]
fn every_format_shows_the_same_picture() {
    let server = site(&[("a", CORNER)]).serve();
    let options = r##"size: 40, background: "#0000ff80", padding: 3, rotate: 45, flip: VERTICAL"##;
    let members = format!("svg({options}) png: url(format: PNG, {options}) webp: url(format: WEBP, {options})");
    let icon = server.visitor.query(&format!(r#"{{ icon(pack: "files", id: "a") {{ {members} }} }}"#))["icon"].take();
    assert_eq!(icon["png"], "/icons/files/a.png?size=40&background=0000ff80&padding=3&rotate=45&flip=vertical");

    let expected = pixels(server.visitor.get(icon["png"].as_str().unwrap()));
    let webp = server.visitor.get(icon["webp"].as_str().unwrap());
    assert_eq!(webp.header("content-type"), "image/webp");
    assert_eq!(
        image::load_from_memory_with_format(&webp.body, image::ImageFormat::WebP).unwrap().into_rgba8(),
        expected
    );
    assert_eq!(png(&site(&[("a", icon["svg"].as_str().unwrap())]).serve().visitor, "files/a.png"), expected);
}

#[test]
fn a_wrong_option_or_an_exploding_drawing_is_refused_with_its_cause() {
    let level = |n: u32| format!(r#"<g id="e{}">{}</g>"#, n + 1, format!(r##"<use href="#e{n}"/>"##).repeat(9));
    let exploding = format!("<svg>{}</svg>", (0..12).map(level).collect::<String>());
    let server =
        site(&[("a", CORNER), ("exploding", &exploding), ("vast", r#"<svg width="1e9" height="1e9"/>"#)]).serve();
    for (path, status, cause) in [
        ("a.webp?size=16&padding=8", 400, "padding: 8 on each side leaves nothing of a size of 16"),
        ("a.png?padding=99999", 400, "padding: expected a whole number of pixels from 0 to 1024"),
        ("a.svg?rotate=left", 400, "rotate: expected a whole number of degrees"),
        ("a.svg?flip=over", 400, "flip: expected horizontal, vertical or both"),
        ("a.svg?background=url(x)", 400, "background: expected a colour"),
        ("exploding.webp?padding=1", 422, "/files/exploding.svg: it is too complex"),
    ] {
        let reply = server.visitor.get(&format!("/icons/files/{path}"));
        assert!(reply.status == status && reply.text().contains(cause), "{path}: {} {}", reply.status, reply.text());
    }
    assert_eq!(png(&server.visitor, "files/vast.png").dimensions(), (2048, 2048));
}

#[test]
fn an_svg_with_missing_or_odd_namespaces_is_drawn() {
    let files = [
        ("bare", r#"<svg viewBox="0 0 8 8"><path d="M0 0h8v8H0z" fill="red"/></svg>"#),
        (
            "xlink",
            r##"<svg viewBox="0 0 8 8"><defs><path id="a" d="M0 0h8v8H0z"/></defs><use xlink:href="#a" fill="red"/></svg>"##,
        ),
        ("prefixed", r#"<svg:svg viewBox="0 0 8 8"><svg:path d="M0 0h8v8H0z" fill="red"/></svg:svg>"#),
    ];
    let server = site(&files).serve();
    for (name, _) in files {
        // The rasteriser parses the standalone SVG strictly, so that is valid too.
        assert_eq!(extent(&png(&server.visitor, &format!("files/{name}.png")), RED), [(0, 0), (7, 7)], "{name}");
    }
}

#[test]
fn a_symbol_keeps_its_own_size_paint_and_origin() {
    let image = png(&site(&[]).serve().visitor, "symbols/own.png");
    assert_eq!((image.dimensions(), extent(&image, RED)), ((32, 16), [(4, 4), (27, 11)]));
    assert_eq!(extent(&image, BLUE), [(0, 0), (31, 15)]);
}

#[test]
fn a_symbol_brings_the_sprites_gradients_and_styles() {
    let image = png(&site(&[]).serve().visitor, "symbols/shared.png");
    assert_eq!([extent(&image, RED), extent(&image, BLUE)], [[(2, 2), (5, 5)], [(0, 0), (7, 7)]]);
}

#[test]
fn in_a_sprite_each_icon_keeps_its_own_ids_classes_and_definitions() {
    let plain =
        r#"<svg viewBox="0 0 8 8" width="1" height="1" fill="lime"><rect class="a" width="8" height="8"/></svg>"#;
    let server = site(&[("red", &clashing("red")), ("blue", &clashing("blue")), ("a,b", plain)]).serve();
    let reply = server.visitor.get("/icons/sprite.svg?icons=files:red,files:blue,symbols:shared&icon=files:a,b");
    assert_eq!(reply.header("content-type"), "image/svg+xml");
    let ids = ["files:red", "files:blue", "files:a,b", "symbols:shared"];
    let query = "query($ids: [String!]!) { iconSprite(icons: $ids) }";
    assert_eq!(server.visitor.query_with(query, json!({ "ids": ids }))["iconSprite"], reply.text());

    let uses =
        ids.iter().enumerate().map(|(n, id)| format!(r##"<use href="#{id}" y="{}" width="8" height="8"/>"##, 8 * n));
    let page = format!(r#"<svg viewBox="0 0 8 32">{}{}</svg>"#, reply.text(), uses.collect::<String>());
    let image = png(&site(&[("page", &page)]).serve().visitor, "files/page.png");
    let rows: Vec<_> = image.as_raw().chunks(8 * 8 * 4).collect();
    assert_eq!(rows[..3], [RED, BLUE, LIME].map(|color| color.repeat(64)));
    assert_eq!(rows[3], png(&server.visitor, "symbols/shared.png").into_raw());
}

#[test]
fn a_sprite_that_cannot_be_made_says_why() {
    let site = (0..501).fold(site(&[("broken", "<svg>")]), |site, n| site.with(&format!("files/{n}.svg"), CORNER));
    let server = site.serve();
    let first = |count| (0..count).map(|n| format!("files:{n}")).collect::<Vec<_>>().join(",");
    for (icons, status, text) in [
        (first(500).as_str(), 200, r#"id="files:499""#),
        (&first(501), 400, "at most 500 icons"),
        ("", 400, "icons: expected an id such as core:home"),
        ("files:0,files:absent", 404, r#"no icon "files:absent""#),
        ("files:broken", 422, "/files/broken.svg"),
    ] {
        let reply = server.visitor.get(&format!("/icons/sprite.svg?icons={icons}"));
        assert!(reply.status == status && reply.text().contains(text), "{status}: {}", reply.text());
    }
    assert_eq!(server.visitor.error(r#"{ iconSprite(icons: "files:absent") }"#)["extensions"]["code"], "NOT_FOUND");
}

#[test]
fn html_takes_its_settings_from_the_url_or_from_graphql() {
    let pack = json!({ "p": {
        "extractor": "svg",
        "config": { "sources": ["a.svg"] },
        "settings": { "size": { "type": "integer" }, "bold": { "type": "boolean" } },
        "template": "<i{{ attributes }}>{{ size is same as(8) }} {{ bold ? 'bold' : 'thin' }} {{ note }}</i>",
        "preview": "<b>{{ icon_id }} {{ size }}</b>",
    } });
    let server = Site::new().with("x.icons.yml", pack.to_string()).with("a.svg", CORNER).serve();
    let reply = server.visitor.get("/icons/p/a.html?size=8&bold=false&note=%3Cscript%3E&attributes=+onload=x");
    assert_eq!(reply.text(), r#"<i viewBox="0 0 8 4">1 thin &lt;script&gt;</i>"#);
    assert_eq!(reply.header("content-type"), "text/html; charset=utf-8");
    let policy = reply.header("content-security-policy");
    assert!(policy.starts_with("default-src 'none'") && policy.contains("sandbox") && !policy.contains("script"));

    let members = r#"html(settings: { size: 8, note: "<script>" }) preview(settings: { size: 9 })"#;
    let data = server.visitor.query(&format!(r#"{{ icon(pack: "p", id: "a") {{ {members} }} }}"#));
    assert_eq!(data["icon"], json!({ "html": reply.text(), "preview": "<b>a 9</b>" }));

    let wrong = server.visitor.get("/icons/p/a.html?size=big");
    assert_eq!((wrong.status, wrong.text()), (400, "size: expected a value of the type integer, found \"big\"\n"));
    assert_eq!(server.visitor.get("/icons/p/b.html").status, 404);
    let error = server.visitor.error(r#"{ icon(pack: "p", id: "a") { html(settings: 8) } }"#);
    assert_eq!(error["extensions"]["code"], "BAD_USER_INPUT");
}
