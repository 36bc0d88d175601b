//! IconifyJSON packs, and the Iconify API over packs of every kind.

mod clients;

use serde_json::{Value, json};

use crate::support::Site;

const HALF: &str = r#"<path fill="currentColor" d="M0 0h4v8H0z"/>"#;

pub(super) fn set() -> Value {
    json!({
        "prefix": "ui",
        "icons": {
            "half": { "body": HALF },
            "wide": { "body": HALF, "width": 16 },
            "old": { "body": HALF, "hidden": true },
            "risky": { "body": r#"<script>alert(1)</script><path onclick="alert(1)" d="M0 0h1"/>"# },
        },
        "aliases": {
            "part": { "parent": "half" },
            "mirrored": { "parent": "part", "hFlip": true },
            "upright": { "parent": "wide", "rotate": 1 },
        },
        "width": 8,
        "height": 8,
    })
}

fn packed(config: &str) -> Site {
    Site::new().with("theme/theme.icons.yml", format!("my_ui: {{ extractor: iconify, config: {config} }}"))
}

/// With a set as `@iconify-json/ui` would have it.
fn installed() -> Site {
    let categories = json!({ "categories": { "Shapes": ["half", "wide"], "Sides": ["half"] } });
    packed("{ collections: [ui] }")
        .with("node_modules/@iconify-json/ui/icons.json", set().to_string())
        .with("node_modules/@iconify-json/ui/info.json", r#"{ "name": "Interface", "palette": false }"#)
        .with("node_modules/@iconify-json/ui/metadata.json", categories.to_string())
}

/// With packs of SVG files, of a sprite and of a bitmap.
fn drawn() -> Site {
    let packs = "files: { extractor: svg, config: { sources: [files/*.svg] } }\n\
                 sprite: { extractor: svg_sprite, config: { sources: [sprite.svg] } }\n\
                 my_pack: { extractor: path, config: { sources: [mine/*] } }";
    let stroked =
        r#"<svg viewBox="0 0 8 8" fill="none" stroke="currentColor" stroke-width="4"><path d="M2 0v8"/></svg>"#;
    let symbol = r#"<svg><symbol id="left" viewBox="-4 -4 8 8"><path d="M-4-4h4v8h-4z"/></symbol></svg>"#;
    Site::new()
        .with("theme.icons.yml", packs)
        .with("files/left.svg", stroked)
        .with("sprite.svg", symbol)
        .with("mine/Left_Half.svg", format!(r#"<svg width="8" height="8">{HALF}</svg>"#))
        .with("mine/photo.gif", b"GIF89a\x01\0\x01\0")
}

fn warnings(site: &Site) -> String {
    site.run(&["check"]).expect_success().stdout
}

#[test]
fn an_installed_collection_is_a_pack_with_its_categories_as_groups() {
    let server = installed().serve();
    let data = server.visitor.query(
        r#"{ iconPack(id: "my_ui") { groups icons { nodes { id } } sides: icons(group: "Sides") { totalCount } }
             alias: icon(pack: "my_ui", id: "part") { group } hidden: icon(pack: "my_ui", id: "old") { id } }"#,
    );
    let listed = ["half", "mirrored", "risky", "upright", "wide"].map(|id| json!({ "id": id }));
    let pack = json!({ "groups": ["Shapes", "Sides"], "icons": { "nodes": listed }, "sides": { "totalCount": 1 } });
    assert_eq!(data, json!({ "iconPack": pack, "alias": { "group": "Shapes" }, "hidden": { "id": "old" } }));
    let info = &server.visitor.get("/iconify/collections").json()["my-ui"];
    assert_eq!([&info["name"], &info["total"]], [&json!("Interface"), &json!(5)]);
}

#[test]
fn an_alias_is_drawn_with_its_flips_and_turns() {
    let server = installed().serve();
    let png = |id| super::pixels(server.visitor.get(&format!("/icons/my_ui/{id}.png")));
    assert_eq!(["part", "mirrored"].map(|id| [1, 6].map(|x| png(id)[(x, 4)][3])), [[255, 0], [0, 255]]);
    let upright = png("upright");
    assert_eq!((upright.dimensions(), upright[(4, 1)][3], upright[(4, 6)][3]), ((8, 16), 255, 0));
    let data = server.visitor.get("/iconify/my-ui.json?icons=mirrored").json();
    assert_eq!(
        data["aliases"],
        json!({ "part": { "parent": "half" }, "mirrored": { "parent": "part", "hFlip": true } })
    );
    assert_eq!(data["icons"], json!({ "half": { "body": HALF } }));
}

#[test]
fn a_set_reads_the_same_however_it_was_saved() {
    let text = format!("\u{feff}{:#}", set()).replace('\n', "\r\n");
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let site = packed("{ sources: [sets/*.json], split: true }");
    let server = site.with("theme/sets/narrow.json", text).with("theme/sets/wide-text.json", wide).serve();
    for prefix in ["narrow", "wide-text"] {
        assert_eq!(
            server.visitor.get(&format!("/iconify/{prefix}.json?icons=half")).json()["icons"]["half"]["body"],
            HALF
        );
    }
    assert_eq!(
        server.visitor.query("{ iconPacks { id } }")["iconPacks"],
        json!([{ "id": "narrow" }, { "id": "wide_text" }])
    );
}

#[test]
fn of_two_sets_in_a_pack_the_later_wins_and_each_keeps_its_box() {
    let other = json!({ "icons": { "half": { "body": "<g/>" } }, "height": 20 });
    let site = packed("{ collections: [ui, other] }")
        .with("theme/node_modules/@iconify/json/json/ui.json", set().to_string())
        .with("node_modules/@iconify/json/json/other.json", other.to_string());
    let icons = site.serve().visitor.get("/iconify/my-ui.json?icons=half,wide").json()["icons"].take();
    let wide = json!({ "body": HALF, "width": 16, "height": 8 });
    assert_eq!(icons, json!({ "half": { "body": "<g/>", "width": 16, "height": 20 }, "wide": wide }));
    assert!(warnings(&site).contains("other.json hides the icon \"half\""));
}

#[test]
fn check_names_what_is_wrong_with_a_set_and_the_rest_is_served() {
    let odd = json!({ "icons": { "fine": { "body": HALF }, "torn": { "body": "<g>" } }, "aliases": { "loop": { "parent": "loop" } } });
    let site = packed("{ collections: [absent], sources: [sets/*.json] }")
        .with("theme/sets/cut.json", "{\n\"icons\": {\n\"a\": { \"body\": \"<g")
        .with("theme/sets/odd.json", odd.to_string());
    let warnings = warnings(&site);
    for cause in [
        "config.collections.0: \"absent\" is not installed: run \"npm install @iconify-json/absent\"",
        "cut.json: line 3: this is not IconifyJSON",
        "\"loop\" has no body",
        "odd.json: the icon \"torn\"",
    ] {
        assert!(warnings.contains(cause), "{cause}\n{warnings}");
    }
    let data = site.serve().visitor.get("/iconify/my-ui.json?icons=fine,torn,loop").json();
    assert_eq!([&data["icons"], &data["not_found"]], [&json!({ "fine": { "body": HALF } }), &json!(["torn", "loop"])]);
}

#[test]
fn a_set_that_changes_under_the_server_gives_no_wrong_icon() {
    let site = installed();
    let server = site.serve();
    assert_eq!(server.visitor.get("/iconify/my-ui/half.svg").status, 200);
    site.write("node_modules/@iconify-json/ui/icons.json", format!("{:#}", set()));
    let reply = server.visitor.get("/iconify/my-ui/wide.svg");
    assert!(reply.status == 422 && reply.text().contains("it has changed"), "{}", reply.text());
}

#[test]
fn the_attributes_of_an_svg_root_move_into_the_body() {
    let icon = drawn().serve().visitor.get("/iconify/files.json?icons=left").json()["icons"]["left"].take();
    let body = r#"<g fill="none" stroke="currentColor" stroke-width="4"><path d="M2 0v8"/></g>"#;
    assert_eq!(icon, json!({ "body": body, "width": 8, "height": 8 }));
}

#[test]
fn every_vector_has_a_name_and_a_collision_is_reported() {
    let site = drawn().with("mine/left-half.svg", r#"<svg viewBox="0 0 3 3"><g/></svg>"#);
    let server = site.serve();
    let names = server.visitor.get("/iconify/collection?prefix=my-pack").json()["uncategorized"].take();
    let [moved, kept]: [String; 2] = serde_json::from_value(names).unwrap();
    assert!(kept == "left-half" && moved.starts_with("left-half-"), "{moved} {kept}");
    for (path, frame) in [(&*moved, "0 0 8 8"), ("Left_Half", "0 0 8 8"), (&kept, "0 0 3 3")] {
        assert!(server.visitor.get(&format!("/iconify/my-pack/{path}.svg")).text().contains(frame), "{path}");
    }
    assert!(warnings(&site).contains(&format!("so \"Left_Half\" is named {moved:?}")));
    assert_eq!(server.visitor.get("/iconify/my-pack.json?icons=photo").json()["not_found"], json!(["photo"]));
}

#[test]
fn neither_a_set_nor_a_parameter_can_inject_anything() {
    let server = installed().serve();
    let get = |path: &str| server.visitor.get(&format!("/iconify/my-ui{path}"));
    for path in ["/risky.svg", ".json?icons=risky", ".css?icons=risky"] {
        assert!(get(path).text().contains("M0 0h1") && !get(path).text().contains("alert"), "{path}");
    }
    for (path, parameters) in [
        ("/half.svg?", &["width", "height", "color", "rotate"][..]),
        (".css?icons=half&", &["color", "selector", "common", "override", "var", "mode"]),
        (".js?icons=half&", &["callback"]),
    ] {
        for (name, value) in
            parameters.iter().flat_map(|name| ["1%22%3E", "a%7Bb:c%7D", "a;b"].map(|value| (name, value)))
        {
            let reply = get(&format!("{path}{name}={value}"));
            assert!(reply.status == 400 && reply.text().starts_with(name), "{name}={value}: {}", reply.text());
        }
    }
    assert_eq!(get(".css?icons=*/a%7Bb").text(), "\n/* Could not find icon: ??a?b */\n");
    let many: Vec<_> = (0..501).map(|number| number.to_string()).collect();
    assert_eq!(get(&format!(".json?icons={}", many.join(","))).status, 400);
}

#[test]
fn css_takes_the_callers_selector_and_colour() {
    let path = "/iconify/my-ui.css?icons=half&selector=.i-%7Bname%7D::after&pseudo=1&color=red&format=compact";
    let reply = installed().serve().visitor.get(path);
    assert!(reply.text().starts_with(".i-half::after { display: inline-block; width: 1em; height: 1em; content: '';"));
    assert!(reply.text().contains("background-image: url(\"data:image/svg+xml,") && reply.text().contains("%23ff0000"));
}

#[test]
fn any_page_may_ask_and_a_known_answer_is_not_sent_again() {
    let server = installed().with_variable("QUOIN_CORS_ORIGIN", "https://example.com").serve();
    let ask = |tag| {
        let headers = [("origin", "https://example.org"), ("if-none-match", tag)];
        server.visitor.request("GET", "/iconify/my-ui.json?icons=half", &headers, "")
    };
    let first = ask("\"other\"");
    assert_eq!((first.status, first.header("access-control-allow-origin")), (200, "*"));
    assert!(first.header("etag").starts_with('"'));
    assert_eq!(ask(first.header("etag")).status, 304);
}
