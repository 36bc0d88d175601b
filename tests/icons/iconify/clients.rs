//! Iconify's own server, component and icons, as the measure of ours.

use std::time::Instant;

use serde_json::{Value, json};

use super::drawn;
use crate::support::{self, Server, Site};

/// Sorts lists, and gives the one id that is no Iconify name its name.
fn meaning(value: &mut Value) {
    match value {
        Value::Array(items) => {
            items.iter_mut().filter(|item| *item == "Foo_Bar").for_each(|item| *item = "foo-bar".into());
            items.sort_by_key(Value::to_string);
        }
        Value::Object(map) => map.values_mut().for_each(meaning),
        _ => {}
    }
}

#[test]
#[ignore = "needs the shared corpus"]
fn answers_mean_what_those_of_iconifys_server_do() {
    let read = |file| std::fs::read(support::shared().join("corpus/icons/expected/iconify").join(file)).unwrap();
    let pack = "demo: { extractor: iconify, config: { sources: [demo.json] } }";
    let server = Site::new().with("x.icons.yml", pack).with("demo.json", read("demo.json")).serve();
    let recorded: Vec<Value> = serde_json::from_slice(&read("responses.json")).unwrap();
    assert!(recorded.len() > 40);
    for recorded in recorded {
        let [method, url, body] = ["method", "url", "body"].map(|key| recorded[key].as_str().unwrap());
        let reply = server.visitor.request(method, &format!("/iconify{url}"), &[], "");
        // Iconify's routes take no `_`, and ours do.
        if url.split('?').next().unwrap().contains('_') {
            assert_eq!((reply.status, &recorded["status"]), (200, &json!(404)), "{url}");
            continue;
        }
        assert_eq!(reply.status, recorded["status"], "{url}");
        let compared =
            ["access-control-allow-origin", "cross-origin-resource-policy", "content-disposition", "content-type"];
        for name in &compared[..if reply.status == 200 { 4 } else { 3 }] {
            assert_eq!(reply.header(name), recorded["headers"][name].as_str().unwrap_or_default(), "{url}");
        }
        if let Ok(mut expected) = serde_json::from_str::<Value>(body) {
            let mut actual = reply.json();
            [&mut actual, &mut expected].into_iter().for_each(meaning);
            assert_eq!(actual, expected, "{url}");
        } else if reply.status == 200 {
            assert_eq!(reply.text(), body.replace("#f00", "#ff0000"), "{url}");
        }
    }
}

#[test]
#[ignore = "needs npm and Chromium"]
fn the_iconify_icon_component_shows_icons_of_every_kind_of_pack() {
    let (server, folder) = (drawn().serve(), tempfile::tempdir().unwrap());
    let names = ["files:left", "sprite:left", "my-pack:left-half"];
    let called = support::node("iconify.js", &[&[&server.url, folder.path().to_str().unwrap()], &names[..]].concat());
    assert_eq!(serde_json::from_str::<Value>(&called).unwrap(), json!([server.url]));
    for (index, name) in names.iter().enumerate() {
        let picture = image::open(folder.path().join(format!("{index}.png"))).unwrap().into_rgb8();
        assert_eq!([8, 24].map(|x| picture[(x, 16)].0), [[255, 0, 0], [255, 255, 255]], "{name}");
    }
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs npm"]
fn all_of_iconify_is_served_and_searched_in_under_300_mb() {
    let modules = support::npm().join("node_modules");
    let site =
        Site::new().with("x.icons.yml", "all: { extractor: iconify, config: { collections: ['*'], split: true } }");
    std::os::unix::fs::symlink(&modules, site.path().join("node_modules")).unwrap();
    let start = Instant::now();
    let server = Server::start(&site, &["serve", "--allow-folder", modules.to_str().unwrap()]);
    assert_eq!(server.visitor.get("/health").status, 200);
    let started = start.elapsed();
    let get = |path: &str| server.visitor.get(&format!("/iconify/{path}")).json();
    assert_eq!(get("search?query=home&prefix=mdi")["icons"][0], "mdi:home");
    let indexed = start.elapsed();
    assert!(started < indexed / 2, "ready after {started:?}, and indexed after {indexed:?}");

    let (collections, mut total) = (get("collections"), 0);
    let collections = collections.as_object().unwrap();
    // A set whose icons are all hidden is not listed.
    let files = modules.join("@iconify/json/json").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let listed = files.filter(|file| !std::fs::read_to_string(file).unwrap().contains(r#""total": 0,"#));
    assert_eq!(collections.len(), listed.count());
    for (prefix, info) in collections {
        total += info["total"].as_u64().unwrap();
        let listing = get(&format!("collection?prefix={prefix}"));
        let lists = listing["categories"].as_object().into_iter().flat_map(|lists| lists.values());
        let names = lists.chain([&listing["uncategorized"]]).filter_map(Value::as_array).flatten();
        let names: Vec<_> = names.step_by(100).take(100).map(|name| name.as_str().unwrap()).collect();
        assert_eq!(get(&format!("{prefix}.json?icons={}", names.join(",")))["not_found"], Value::Null, "{prefix}");
    }
    for query in ["a", "arow+left", "calender", "outline", "shop+cart"] {
        assert_eq!(get(&format!("search?query={query}"))["total"], 64, "{query}");
    }
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process_id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")).unwrap();
    let megabytes = peak.trim().parse::<u64>().unwrap() * 1024 / 1_000_000;
    println!("{total} icons in {} sets: {megabytes} MB; ready {started:?}, indexed {indexed:?}", collections.len());
    assert!(total > 200_000 && megabytes < 300);
}
