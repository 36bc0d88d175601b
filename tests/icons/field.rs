//! Icons in content and on menu links.

use serde_json::{Value, json};

use super::SQUARE;
use crate::support::{Client, Site};

const PACKS: &str = r#"
shapes:
  extractor: svg
  config: { sources: [art/*.svg] }
  settings:
    size: { type: integer, minimum: 8, maximum: 64, multipleOf: 4 }
    color: { type: string, format: color }
    title: { type: string, maxLength: 10 }
  template: '<i class="{{ icon_id }}" title="{{ title }}">{{ size|default(16) }}</i>'
other: { extractor: svg, config: { sources: [art/*.svg] }, template: other }
"#;
const PAGE: &str = "
translatable: true
fields:
  symbol: { type: icon, packs: [shapes], translatable: true }
  more: { type: icon, cardinality: unlimited }
view_modes:
  card: { symbol: { icon_settings: { size: 48, title: Card } } }
";

fn site() -> Site {
    let site = Site::new().with("theme.icons.yml", PACKS).with("types/node.page.yml", PAGE);
    site.with("art/square.svg", SQUARE).with("art/a:b.svg", SQUARE)
}

fn page(client: &Client, id: &str, members: &str) -> Value {
    client.query(&format!("{{ nodePage(id: {id:?}) {{ {members} }} }}"))["nodePage"].take()
}

/// Each as `path code`.
fn violations(client: &Client, type_name: &str, input: Value) -> Vec<String> {
    let mutation = format!("mutation($input: {type_name}Input!) {{ create{type_name}(input: $input) {{ id }} }}");
    let answer = client.answer(&mutation, json!({ "input": input }));
    let found = answer["errors"][0]["extensions"]["violations"].as_array().unwrap_or_else(|| panic!("{answer}"));
    found.iter().map(|found| format!("{} {}", found["path"], found["code"]).replace('"', "")).collect()
}

#[test]
fn a_value_leads_to_its_icon_and_can_be_filtered_by() {
    let site = site();
    site.import("node.page", [json!({ "title": "Imported", "symbol": "shapes:a:b" })]).expect_success();
    let server = site.serve();
    let symbol = json!({ "pack": "shapes", "iconId": "square", "settings": { "size": 32, "color": null } });
    let id = server.admin.create("NodePage", json!({ "title": "Made", "symbol": symbol }));
    let icon = json!({ "label": "Square", "url": "/icons/shapes/square.svg" });
    assert_eq!(
        page(&server.visitor, &id, "symbol { pack iconId settings icon { label url } }")["symbol"],
        json!({ "pack": "shapes", "iconId": "square", "settings": { "size": 32 }, "icon": icon })
    );
    let with = |id| server.visitor.labels(&format!("nodePages(filter: {{ symbol: {{ iconId: {{ eq: {id:?} }} }} }})"));
    assert_eq!([with("a:b"), with("square"), with("Square")], [vec!["Imported"], vec!["Made"], vec![]]);

    let form = server.admin.query(r#"{ editForm(type: "node.page") { fields { inputName widget fieldSettings } } }"#);
    let field = form["editForm"]["fields"].as_array().unwrap().iter().find(|field| field["inputName"] == "symbol");
    let field = field.unwrap();
    assert_eq!([&field["widget"], &field["fieldSettings"]["packs"][0]], ["icon_widget", "shapes"]);
}

#[test]
fn the_template_gets_the_stored_settings_before_the_formatters() {
    let server = site().serve();
    let symbol = json!({ "iconId": "shapes:square", "settings": { "title": "\"><b>" } });
    let id = server.admin.create("NodePage", json!({ "title": "A", "symbol": symbol }));
    let shown = page(&server.visitor, &id, r#"symbol { html } rendered(viewMode: "card")"#);
    let html = |size| format!(r#"<i class="square" title="&quot;&gt;&lt;b&gt;">{size}</i>"#);
    assert_eq!(shown["symbol"]["html"], html(16));
    assert!(shown["rendered"].as_str().unwrap().contains(&html(48)), "{shown}");
}

#[test]
fn a_save_reports_every_fault_at_its_path() {
    let server = site().serve();
    let refused = |field: &str, value| violations(&server.admin, "NodePage", json!({ "title": "A", field: value }));
    let square = |settings| json!({ "iconId": "shapes:square", "settings": settings });
    assert_eq!(refused("symbol", json!({ "iconId": "other:square" })), ["symbol.pack icon"]);
    assert_eq!(refused("symbol", json!({ "iconId": "square" })), ["symbol.pack required"]);
    assert_eq!(refused("symbol", square(json!([1]))), ["symbol.settings type"]);
    assert_eq!(refused("symbol", square(json!({ "title": "x".repeat(5000) }))), ["symbol.settings length"]);
    let wrong = square(json!({ "color": "red;top:0", "content": "x", "size": 66, "title": 1 }));
    assert_eq!(
        refused("more", json!([square(json!({})), { "iconId": "absent:x" }, { "iconId": "other:Square" }, wrong])),
        [
            "more.1.pack icon",
            "more.2.icon_id icon",
            "more.3.settings.color color",
            "more.3.settings.content unknown",
            "more.3.settings.size range",
            "more.3.settings.size multiple_of",
            "more.3.settings.title type",
        ]
    );
    assert!(server.admin.labels("nodePages").is_empty());
}

#[test]
fn an_icon_that_is_gone_is_null_and_blocks_no_edit() {
    let (site, symbol) = (site(), json!({ "pack": "shapes", "iconId": "square", "settings": { "size": 8 } }));
    let id = site.serve().admin.create("NodePage", json!({ "title": "A", "symbol": symbol }));
    std::fs::remove_file(site.path().join("art/square.svg")).unwrap();
    let server = site.serve();
    server.admin.update("NodePage", &id, "en", json!({ "title": "B" }));
    server.admin.update("NodePage", &id, "en", json!({ "title": "C", "symbol": symbol }));
    server.admin.update("NodePage", &id, "es", json!({ "title": "D", "symbol": symbol }));

    let shown = page(&server.visitor, &id, r#"title symbol { iconId html icon { id } } rendered(viewMode: "card")"#);
    assert_eq!(shown["title"], "C");
    assert_eq!(shown["symbol"], json!({ "iconId": "square", "html": null, "icon": null }));
    assert!(!shown["rendered"].as_str().unwrap().contains("symbol"), "{shown}");
    assert_eq!(
        violations(&server.admin, "NodePage", json!({ "title": "E", "symbol": symbol })),
        ["symbol.icon_id icon"]
    );
}

#[test]
fn check_warns_of_what_files_name_in_vain() {
    let site = site()
        .with("types/node.post.yml", "fields:\n  symbol: { type: icon, packs: [shapes, shaps], default: 'shapes:x' }")
        .with("theme.alter.yml", "icon_pack: { other: { settings: { size: { type: int } } } }")
        .with(
            "site.links.menu.yml",
            "a: { url: /a, menu_name: main, icon: 'shapes:y' }\nb: { url: /b, parent: a, icon: z }",
        )
        .with("site.links.task.yml", "c: { url: /c, base_route: node, icon: 'none:y' }");
    let output = site.run(&["check"]).expect_success().stdout;
    for warning in [
        r#"there is no icon pack "shaps"; did you mean "shapes"?"#,
        r#"default: icon_id: there is no icon "x" in the pack "shapes""#,
        "other.settings.size.type: expected one of string, integer",
        r#"site.links.menu.yml:1: warning: a.icon: icon_id: there is no icon "y""#,
        "site.links.menu.yml:2: warning: b.icon: expected PACK:ICON",
        r#"c.icon: pack: there is no icon pack "none""#,
    ] {
        assert!(output.contains(warning), "{warning}\n{output}");
    }
}

#[test]
fn declared_and_written_menu_links_have_icons() {
    let links = "
a: { url: /a, menu_name: main, icon: 'shapes:a:b' }
b: { url: /b, menu_name: main, options: { icon: { pack_id: shapes, icon_id: square, settings: { size: 8 } } } }
c: { url: /c, menu_name: main, icon: { pack: shapes, icon_id: gone } }
d: { url: /d, menu_name: main }";
    let server = site().with("site.links.menu.yml", links).serve();
    let link = |icon| json!({ "title": "E", "icon": { "iconId": icon, "settings": { "size": 12 } } });
    server.admin.create("MenuLinkContent", link("shapes:square"));
    assert_eq!(violations(&server.admin, "MenuLinkContent", link("shapes:gone")), ["icon.icon_id icon"]);

    let menu = server.visitor.query("{ menu(name: MAIN) { items { icon { settings icon { id } } } } }");
    let item = |id, settings| json!({ "icon": { "settings": settings, "icon": { "id": id } } });
    let expected = json!([
        item("a:b", json!({})),
        item("square", json!({ "size": 8 })),
        { "icon": { "settings": {}, "icon": null } },
        { "icon": null },
        item("square", json!({ "size": 12 })),
    ]);
    assert_eq!(menu["menu"]["items"], expected);
}
