//! Menus, local tasks and local actions.

use serde_json::{Value, json};

use crate::support::{Client, Site};

const LINK: &str = "MenuLinkContent";
const ITEMS: &str = "title url children { title url children { title url } }";

fn site() -> Site {
    Site::new()
        .with("types/node.page.yml", "translatable: true\npath: /[node:title]")
        .with("types/taxonomy_term.tags.yml", "path: /tags/[term:name]")
}

/// Such as `A /a (B /b), C /c`.
fn outline(items: &Value) -> String {
    let line = |item: &Value| {
        let children = Some(outline(&item["children"])).filter(|children| !children.is_empty());
        let text = |key: &str| item[key].as_str().map(String::from);
        [text("title"), text("url"), children.map(|list| format!("({list})"))]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" ")
    };
    items.as_array().into_iter().flatten().map(line).collect::<Vec<_>>().join(", ")
}

fn menu(client: &Client, arguments: &str) -> String {
    outline(&client.query(&format!("{{ menu({arguments}) {{ items {{ {ITEMS} }} }} }}"))["menu"]["items"])
}

#[test]
fn declared_and_written_links_form_one_translated_tree() {
    let links = "
home: { title: Home, route_name: '<front>', menu_name: main, weight: -5, options: { attributes: { class: [a, b] } } }
about: { title: About, route_name: entity.node.canonical, route_parameters: { node: 1 }, menu_name: main }
source: { title: Source, url: 'https://example.com', parent: about }
off: { title: Off, url: /off, menu_name: main, enabled: 0 }
gone: { title: Gone, url: /gone, menu_name: main }
help: { title: Help, url: 'internal:/help', menu_name: side-bar }";
    let server = site()
        .with("site.links.menu.yml", links)
        .with("site.alter.yml", "menu_link: { gone: false, source: { title: Code } }")
        .with("menus/side-bar.yml", "label: Side")
        .with("translations/es.yml", "Home: Inicio")
        .serve();
    let page = server.admin.create("NodePage", json!({ "title": "Us" }));
    server.admin.update("NodePage", &page, "es", json!({ "title": "Nosotros" }));
    let heading = server.admin.create(LINK, json!({ "title": "More", "parent": "about", "weight": -1 }));
    server.admin.update(LINK, &heading, "es", json!({ "title": "Más" }));
    server.admin.create(LINK, json!({ "title": "Team", "link": { "url": "/us#team" }, "parent": heading }));

    let expected = "Home /, About /us (More (Team /us#team), Code https://example.com)";
    assert_eq!(menu(&server.visitor, "name: MAIN"), expected);
    let expected = "Inicio /es, About /es/nosotros (Más (Team /es/nosotros#team), Code https://example.com)";
    assert_eq!(menu(&server.visitor, r#"name: MAIN, langcode: "es""#), expected);
    assert_eq!(["name: SIDE_BAR", "name: FOOTER"].map(|name| menu(&server.visitor, name)), ["Help /help", ""]);

    let query =
        "{ menu(name: MAIN) { items { attributes { class } route { ... on RouteInternal { entity { id } } } } } }";
    let items = server.visitor.query(query)["menu"]["items"].take();
    assert_eq!([&items[0]["attributes"]["class"], &items[1]["route"]["entity"]["id"]], ["a b", page.as_str()]);
    let error =
        server.admin.error(r#"mutation { createMenuLinkContent(input: { title: "X", menuName: "mian" }) { id } }"#);
    assert!(error["message"].as_str().unwrap().contains("did you mean \"main\""), "{error}");
}

#[test]
fn a_link_to_what_is_hidden_is_left_out_with_its_children() {
    let server = site().serve();
    let page = server.admin.create("NodePage", json!({ "title": "Plan", "status": false }));
    let add = |title: &str, uri: &str, parent: &str| {
        server.admin.create(LINK, json!({ "title": title, "link": { "uri": uri }, "parent": parent }))
    };
    let first = add("A", &format!("entity:{page}"), "");
    add("B", "/plan", "");
    add("C", "/child", &format!("menu_link_content:{first}"));
    let ping = add("Ping", "/ping", "");
    server.admin.update(LINK, &ping, "en", json!({ "parent": add("Pong", "/pong", &ping) }));

    assert_eq!(menu(&server.visitor, "name: MAIN"), "");
    assert!(server.visitor.labels("menuLinkContentItems").is_empty());
    assert_eq!(menu(&server.admin, "name: MAIN"), "A /plan (C /child), B /plan");
}

#[test]
fn derived_links_follow_content_and_keep_the_shape_of_a_tree() {
    let links = "
tags: { menu_name: main, deriver: { entity: { type: taxonomy_term.tags } } }
news:
  menu_name: footer
  deriver: { entity: { type: node, filter: { promote: { eq: true } }, sort: [{ field: title, direction: desc }], limit: 2 } }";
    let server = site().with("site.links.menu.yml", links).serve();
    let soup = server.admin.create("TermTags", json!({ "name": "Soup", "weight": -1 }));
    server.admin.create("TermTags", json!({ "name": "Miso", "parent": soup }));
    server.admin.create("TermTags", json!({ "name": "Cake" }));
    assert_eq!(menu(&server.visitor, "name: MAIN"), "Soup /tags/soup (Miso /tags/miso), Cake /tags/cake");
    server.admin.update("TermTags", &soup, "en", json!({ "status": false }));
    assert_eq!(menu(&server.visitor, "name: MAIN"), "Cake /tags/cake");

    for title in ["A", "B", "C", "D"] {
        server.admin.create("NodePage", json!({ "title": title, "promote": title != "D" }));
    }
    assert_eq!(menu(&server.visitor, "name: FOOTER"), "C /c, B /b");
}

#[test]
fn a_faulty_link_is_left_out_with_a_warning() {
    let links = "
a: { title: A, route_name: system.admin, menu_name: main }
b: { title: B, url: 'javascript:alert(1)', menu_name: main }
c: { title: C, url: /c, menu_name: foter }
d: { menu_name: main, deriver: { entity: { type: node.page, filter: { titel: { eq: x } } } } }
e: { title: E, url: /e, menu_name: main }";
    let site = site().with("site.links.menu.yml", links);
    let finished = site.run(&["check"]);
    let printed = finished.stdout + &finished.stderr;
    for expected in ["yml:2", "no route", "\"javascript\" address", "mean \"footer\"", "mean \"title\""] {
        assert!(printed.contains(expected), "{expected} is not in {printed}");
    }
    assert_eq!(menu(&site.serve().visitor, "name: MAIN"), "E /e");
}

#[test]
fn tasks_and_actions_are_shown_by_page_and_permission() {
    let tasks = "
edit: { title: Edit, url: '/edit/[node:nid]?t=[node:title]', base_route: entity.node.canonical, permission: view plugins }
raw: { title: Raw, url: '[node:url]/raw', parent_id: edit }";
    let actions = "
add: { title: Add, url: /new, appears_on: [/admin/*, node.page] }
tags: { appears_on: ['<front>'], deriver: { entity: { type: taxonomy_term } } }";
    let server = site().with("site.links.task.yml", tasks).with("site.links.action.yml", actions).serve();
    let page = server.admin.create("NodePage", json!({ "title": "A&B" }));
    server.admin.create("NodePage", json!({ "title": "Plan", "status": false }));
    server.admin.create("TermTags", json!({ "name": "Soup" }));
    let local = |client: &Client, kind: &str, path: &str| {
        outline(&client.query(&format!("{{ {kind}(path: {path:?}) {{ {ITEMS} }} }}"))[kind])
    };

    assert_eq!(local(&server.admin, "localTasks", "/a-b"), "View /a-b, Edit /edit/1?t=A%26B (Raw /a-b/raw)");
    assert_eq!(local(&server.visitor, "localTasks", &format!("entity:{page}")), "View /a-b");
    let actions = ["/a-b", "/es/admin/x", "/", "/plan"].map(|path| local(&server.visitor, "localActions", path));
    assert_eq!(actions, ["Add /new", "Add /new", "Soup /tags/soup", ""]);
}
