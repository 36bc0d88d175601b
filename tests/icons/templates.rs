//! Packs' templates, and their output beside Drupal's.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::{self, Client, Server, Site};

/// Empty for an unknown icon, as in Drupal, and null if the template fails.
fn html(client: &Client, pack: &str, icon: &str, settings: &Value) -> Value {
    let query = "query($pack: String!, $id: String!, $settings: JSON) { icon(pack: $pack, id: $id) { html(settings: $settings) } }";
    let mut answer = client.answer(query, json!({ "pack": pack, "id": icon, "settings": settings }));
    let is_unknown = answer["data"] == json!({ "icon": null });
    if is_unknown { "".into() } else { answer["data"]["icon"]["html"].take() }
}

fn site(template: &str, svg: &str) -> Site {
    let pack = json!({ "p": { "extractor": "svg", "config": { "sources": ["*.svg"] }, "template": template } });
    Site::new().with("theme/theme.icons.yml", pack.to_string()).with("theme/0.svg", svg)
}

#[test]
fn an_icon_named_zero_renders_also_from_another_template() {
    let template = "{{ inner ? icon_id ~ source : icon('p', 0, {inner: true}) }}{{ icon('p', 'absent') }}";
    let server = site(template, super::SQUARE).with("quoin.yml", "name: Test\norigin: https://cms.example.com").serve();
    assert_eq!(html(&server.visitor, "p", "0", &json!({})), "0https://cms.example.com/theme/0.svg");
}

#[test]
fn a_template_gets_no_script_handler_or_outside_reference() {
    let svg = r##"<!DOCTYPE svg [<!ENTITY lpar "-">]><svg onload="a()" style="fill:url(//x)" fill="var(--a)">
        <script>a()</script><foreignObject><img src="x"/></foreignObject><title><img src="x"/>t</title>
        <a href="javascript:a()"><use href="//x/s.svg#a" ONCLICK="a()"/><use href="#a" fill="url&lpar;//x)"/></a>
        <style>@import "//x";a{fill:red}</style><g><!--><img src="x">--><![CDATA[><img>]]><set attributeName="onload"/></g></svg>"##;
    let server = site("<svg{{ attributes }}>{{ content }}</svg>", svg).serve();
    let kept =
        r##"<title>t</title><use/><use href="#a" fill="url-//x)"/><style>a{fill:red}</style><g>&gt;&lt;img&gt;</g>"##;
    assert_eq!(html(&server.visitor, "p", "0", &json!({})), format!(r#"<svg fill="var(--a)">{kept}</svg>"#));
}

#[test]
fn a_wrong_template_is_reported_and_leaves_the_images_working() {
    let site = site("\n{{ size|defualt(1) }}", super::SQUARE);
    let finished = site.run(&["check"]).expect_success();
    let message = r#"line 2: unknown filter "defualt"; did you mean "default"?"#;
    assert!((finished.stdout + &finished.stderr).contains(&format!("p.template: {message}")));
    let server = site.serve();
    assert!(
        server.visitor.error(r#"{ icon(pack: "p", id: "0") { html } }"#)["message"].as_str().unwrap().contains(message)
    );
    assert_eq!(server.visitor.get("/icons/p/0.svg").status, 200);
}

fn read(file: &Path) -> Value {
    serde_json::from_slice(&fs::read(file).unwrap()).unwrap()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// Puts `target` at `path`. Folders on the way that are links become real ones, full of links.
#[cfg(unix)]
fn link(site: &Path, path: &str, target: &Path) {
    let mut place = site.to_path_buf();
    for part in path.split('/') {
        if let Ok(linked) = place.read_link() {
            fs::remove_file(&place).unwrap();
            for entry in linked.read_dir().unwrap().map(Result::unwrap) {
                link(&place, entry.file_name().to_str().unwrap(), &entry.path());
            }
        }
        fs::create_dir_all(&place).unwrap();
        place.push(part);
    }
    fs::remove_file(&place).ok();
    std::os::unix::fs::symlink(target, place).unwrap();
}

/// Serves one extension of the corpus alone, as Drupal did, with whole npm packages where `layout` puts them.
#[cfg(unix)]
fn serve_extension(name: &str, layout: &Value) -> Server {
    let (corpus, packages) = (support::shared().join("corpus/icons"), support::npm().join("node_modules"));
    let (site, folder) = (Site::new(), format!("packs/{name}"));
    for path in ["core", "libraries", &folder] {
        link(site.path(), path, &corpus.join(path));
    }
    let file = format!("{folder}/{name}.icons.yml");
    link(site.path(), &file, &corpus.join(&file));
    for (path, package) in layout.as_object().into_iter().flatten() {
        if path.starts_with(&format!("{folder}/")) || !path.starts_with("packs/") {
            link(site.path(), path, &packages.join([text(&package["npm"]), text(&package["subpath"])].concat()));
        }
    }
    let [corpus, packages] = [&corpus, &packages].map(|folder| folder.to_str().unwrap());
    Server::start(&site, &["serve", "--allow-folder", corpus, "--allow-folder", packages])
}

/// Every icon of a pack, with the given fields.
fn icons(client: &Client, pack: &str, fields: &str) -> Vec<Value> {
    let query = format!(
        "query($pack: String!, $after: Cursor) {{ iconPack(id: $pack) {{ icons(first: 100, after: $after) {{
            nodes {{ {fields} }} pageInfo {{ hasNextPage endCursor }} }} }} }}"
    );
    let (mut all, mut after) = (Vec::new(), Value::Null);
    loop {
        let page = client.query_with(&query, json!({ "pack": pack, "after": after }))["iconPack"]["icons"].take();
        all.extend(items(&page["nodes"]).cloned());
        if page["pageInfo"]["hasNextPage"] != true {
            return all;
        }
        after = page["pageInfo"]["endCursor"].clone();
    }
}

fn recordings(folder: &str) -> impl Iterator<Item = Value> {
    let files =
        support::shared().join("corpus/icons").join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    files
        .filter(|file| file.extension().is_some_and(|ending| ending == "json"))
        .map(|file| read(&file))
        .filter(|it| it["packs"].is_array())
}

#[cfg(unix)]
#[test]
#[ignore = "needs the shared corpus"]
fn ids_groups_and_html_are_drupals_but_for_the_documented_differences() {
    let (mut differences, mut renders) = (BTreeSet::new(), 0);
    for recorded in recordings("expected") {
        let server = serve_extension(text(&recorded["provider"]), &Value::Null);
        // Drupal's core has neither of these extractors.
        for pack in
            items(&recorded["packs"]).filter(|pack| pack["extractor"] != "font" && pack["extractor"] != "iconify")
        {
            let pairs = |icons: &[Value]| {
                BTreeSet::from_iter(icons.iter().map(|icon| format!("{} {}", icon["id"], icon["group"])))
            };
            let ours = icons(&server.visitor, text(&pack["pack"]), "id group");
            if pairs(&ours) != pairs(pack["icons"].as_array().unwrap()) {
                differences.insert(text(&pack["pack"]).to_owned());
            }
        }
        for render in items(&recorded["renders"]) {
            let (pack, icon) = (text(&render["pack"]), text(&render["icon"]));
            let ours = html(&server.visitor, pack, icon, &render["settings"]);
            if ours != render["html"] && !differences.contains(pack) {
                eprintln!("{render}\n{ours}");
                differences.insert(format!("{pack}:{icon}"));
            }
            renders += 1;
        }
    }
    assert!(renders > 500, "{renders}");
    assert_eq!(Vec::from_iter(differences), ["font_awesome:0", "names:0", "names_svg", "sprites:0", "xml:not-svg"]);
}

#[cfg(unix)]
#[test]
#[ignore = "needs npm and the shared corpus"]
fn whole_icon_sets_have_drupals_hashes_but_for_the_icon_named_zero() {
    let layout = read(&support::shared().join("corpus/icons/expected/full/_layout.json"));
    let (mut differences, mut count) = (BTreeSet::new(), 0);
    for recorded in recordings("expected/full") {
        let server = serve_extension(text(&recorded["provider"]), &layout);
        for pack in items(&recorded["packs"]) {
            let row = |icon: &Value| {
                let html = text(&icon["html"]);
                let hash: String = Sha256::digest(html)[..6].iter().map(|byte| format!("{byte:02x}")).collect();
                json!([icon["id"], icon["group"], if html.is_empty() { "" } else { &hash }]).to_string()
            };
            let ours =
                BTreeSet::from_iter(icons(&server.visitor, text(&pack["pack"]), "id group html").iter().map(row));
            let drupals = BTreeSet::from_iter(items(&pack["icons"]).map(Value::to_string));
            let id = |row: &String| format!("{}:{}", text(&pack["pack"]), row.split('"').nth(1).unwrap());
            differences.extend(ours.symmetric_difference(&drupals).map(id));
            count += drupals.len();
        }
    }
    assert_eq!(count, 30_791);
    assert_eq!(Vec::from_iter(differences), ["font_awesome:0"]);
}
