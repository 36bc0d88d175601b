//! Icon search, in GraphQL, under `/iconify` and on the command line.

use serde_json::{Value, json};

use crate::support::{Client, Site};

fn site() -> Site {
    let packs = "app: { extractor: svg, config: { sources: ['{group}/*.svg'] }, tags: { bin: [trash, delete] } }\n\
                 ui: { extractor: iconify, config: { sources: [ui.json] } }";
    let site = Site::new().with("x.icons.yml", packs).with("ui.json", super::iconify::set().to_string());
    let files =
        ["ways/arrow", "ways/arrows", "ways/left-arrow", "ways/ArrowLeft", "arrow/up", "things/narrow", "things/bin"];
    files.iter().fold(site, |site, file| site.with(&format!("{file}.svg"), super::SQUARE))
}

fn ids(icons: &Value) -> Vec<&str> {
    icons.as_array().unwrap().iter().map(|icon| icon["id"].as_str().unwrap()).collect()
}

fn search(client: &Client, arguments: &str) -> Value {
    let page = "totalCount nodes { id } pageInfo { hasNextPage endCursor }";
    client.query(&format!("{{ searchIcons({arguments}) {{ {page} }} }}"))["searchIcons"].take()
}

#[test]
fn exact_matches_come_before_prefixes_groups_and_slips() {
    let server = site().serve();
    for (arguments, expected) in [
        (r#"query: "Arrow""#, &["arrow", "ArrowLeft", "left-arrow", "arrows", "up", "narrow"][..]),
        (r#"query: "left arrow""#, &["left-arrow", "ArrowLeft"]),
        (r#"query: "arorw lef""#, &["ArrowLeft", "left-arrow"]),
        (r#"query: "trash""#, &["bin"]),
        (r#"query: "arrow", group: "things""#, &["narrow"]),
        (r#"query: "arrow", packs: ["ui"]"#, &[]),
        (r#"query: "part", packs: "ui""#, &["part"]),
        (r#"query: "old""#, &[]),
        (r#"query: " *""#, &[]),
    ] {
        assert_eq!(ids(&search(&server.visitor, arguments)["nodes"]), expected, "{arguments}");
    }
    let error = server.visitor.error(r#"{ searchIcons(query: "a b c d e f g h i") { totalCount } }"#);
    assert_eq!(error["extensions"]["code"], "BAD_USER_INPUT");
    let found = server.visitor.get("/iconify/search?query=arrow+left").json();
    assert_eq!(found["icons"], json!(["app:arrow-left", "app:left-arrow"]));
}

#[test]
fn hits_come_in_pages() {
    let server = site().serve();
    let first = search(&server.visitor, r#"query: "arrow", first: 4"#);
    assert_eq!([&first["totalCount"], &first["pageInfo"]["hasNextPage"]], [&json!(6), &json!(true)]);
    let second = search(&server.visitor, &format!(r#"query: "arrow", after: {}"#, first["pageInfo"]["endCursor"]));
    assert_eq!((ids(&second["nodes"]), &second["pageInfo"]["hasNextPage"]), (vec!["up", "narrow"], &json!(false)));
}

#[test]
fn the_command_lists_packs_and_lists_and_searches_icons() {
    let site = site();
    let run = |arguments: &[&str]| site.run(&[&["icons"], arguments].concat());
    assert_eq!(run(&[]).expect_success().stdout, "app  App (7 icons)\nui   Ui (5 icons)\n");
    assert_eq!(run(&["app", "--group", "things"]).stdout, "app:bin\napp:narrow\n");
    let hit = json!({ "pack": "app", "id": "ArrowLeft", "group": "ways", "iconify": "app:arrow-left" });
    assert_eq!(
        run(&["--search", "arrow left", "--limit", "1", "--json"]).json(),
        json!({ "total": 2, "icons": [hit] })
    );
    assert!(run(&["apps"]).expect_failure().stderr.contains("did you mean \"app\""));
}
