//! Packs of web fonts.

use serde_json::json;

use super::{draw_every_icon, pixels};
use crate::support::{self, Client, Site};

fn site(sources: &str) -> Site {
    let pack =
        format!("extractor: font, config: {{ sources: {sources} }}, template: '{{{{ icon_id }}}}={{{{ content }}}}'");
    Site::new().with("theme.icons.yml", format!("font: {{ {pack} }}"))
}

pub fn ids(client: &Client, pack: &str) -> Vec<String> {
    let data = client.query(&format!("{{ iconPack(id: {pack:?}) {{ icons {{ nodes {{ id }} }} }} }}"));
    let icons = data["iconPack"]["icons"]["nodes"].as_array().into_iter().flatten();
    icons.map(|icon| icon["id"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn lists_give_names_and_a_broken_file_stops_no_other() {
    let site = site("[fonts/*]")
        .with("fonts/a.codepoints", "\u{feff}home e88a\r\n\r\n10k e951\r\n")
        .with("fonts/b.json", r#"{ "alarm": 61698 }"#)
        .with("fonts/c.yml", "0: { unicode: '30' }\nno: {}")
        .with("fonts/list.json", "[1]")
        .with("fonts/cut.json", "{\n\"a\":")
        .with("fonts/tab.yaml", "a:\n\tb: 1")
        .with("fonts/text.ttf", "<html>Not found</html>")
        .with("fonts/new.woff", "wOF2")
        .with("fonts/short.woff", "wOFF");
    let output = site.run(&["check"]).expect_success().stdout;
    for warning in [
        "/fonts/list.json: expected a map",
        "/fonts/cut.json: not valid JSON: EOF while parsing a value at line 2",
        "/fonts/tab.yaml: line 2: not valid YAML",
        "/fonts/text.ttf: it is not a TTF or WOFF font",
        "/fonts/new.woff: it is WOFF2",
        "/fonts/short.woff: the WOFF file is cut short",
        "6 warnings",
    ] {
        assert!(output.contains(warning), "{warning}\n{output}");
    }
    let server = site.serve();
    assert_eq!(ids(&server.visitor, "font"), ["0", "10k", "alarm", "home", "no"]);
    assert_eq!(
        server.visitor.query(r#"{ icon(pack: "font", id: "home") { svg } }"#),
        json!({ "icon": { "svg": null } })
    );
    assert_eq!(["/icons/font/home.png", "/fonts/c.yml"].map(|path| server.visitor.get(path).status), [404; 2]);
}

#[test]
fn the_template_gets_a_code_point_as_its_content() {
    let server = site("[a.codepoints]").with("a.codepoints", "home e88a\nodd <b>").serve();
    let data = server.visitor.query(r#"{ iconPack(id: "font") { icons { nodes { html } } } }"#);
    assert_eq!(data["iconPack"]["icons"]["nodes"], json!([{ "html": "home=e88a" }, { "html": "odd=&lt;b&gt;" }]));
}

fn from_npm(file: &str) -> Vec<u8> {
    std::fs::read(support::npm().join("node_modules").join(file)).unwrap()
}

#[test]
#[ignore = "needs npm"]
fn bootstraps_glyphs_look_like_its_svg_files() {
    let (list, font) = ["bootstrap-icons.json", "fonts/bootstrap-icons.woff"]
        .map(|file| from_npm(&format!("bootstrap-icons/font/{file}")))
        .into();
    let names = ["house-fill", "arrow-down-left-square-fill", "flag-fill"];
    let site = site("[b.json]").with("b.json", &list).with("b.woff", &font);
    site.write("files.icons.yml", "files: { extractor: svg, config: { sources: ['*.svg'] } }");
    for name in names {
        site.write(&format!("{name}.svg"), from_npm(&format!("bootstrap-icons/icons/{name}.svg")));
    }
    let server = site.serve();
    let listed = serde_json::from_slice::<serde_json::Map<_, _>>(&list).unwrap().len();
    assert_eq!(draw_every_icon(&server.visitor, "font"), listed);
    for name in names {
        let [glyph, file] =
            ["font", "files"].map(|pack| pixels(server.visitor.get(&format!("/icons/{pack}/{name}.png?size=64"))));
        let differing = glyph.pixels().zip(file.pixels()).filter(|(a, b)| a[3].abs_diff(b[3]) > 128).count();
        assert!(differing < 64 * 64 / 50, "{name}: {differing} pixels differ");
    }
    let served = server.visitor.get("/b.woff");
    assert!(served.header("content-type") == "font/woff" && served.body == font);
}

#[test]
#[ignore = "needs npm"]
fn font_awesome_is_read_from_its_fonts_and_from_its_metadata() {
    let site = site("[solid.ttf], offset: 48")
        .with("meta.icons.yml", "meta: { extractor: font, config: { sources: [solid.yml] } }")
        .with("solid.ttf", from_npm("@fortawesome/fontawesome-free/webfonts/fa-solid-900.ttf"))
        .with("solid.yml", from_npm("@fortawesome/fontawesome-free/metadata/icons.yml"));
    assert!(site.run(&["check"]).expect_success().stdout.contains(" 0 warnings"));
    let server = site.serve();
    let [house, same] = ["font", "meta"].map(|pack| server.visitor.get(&format!("/icons/{pack}/house.svg")));
    assert_eq!((house.status, house.text()), (200, same.text()));
    assert_eq!(["font", "meta"].map(|pack| server.visitor.get(&format!("/icons/{pack}/0.svg")).status), [404, 200]);
}
