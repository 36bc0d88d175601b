//! Creating, loading, updating and deleting entities.

use serde_json::{Value, json};

use crate::support::{Server, Site};

fn violations(error: &Value) -> Vec<String> {
    assert_eq!(error["extensions"]["code"], "INVALID_CONTENT", "{error}");
    let listed = error["extensions"]["violations"].as_array().unwrap().iter();
    listed
        .map(|violation| format!("{} {}", violation["path"].as_str().unwrap(), violation["code"].as_str().unwrap()))
        .collect()
}

#[test]
fn every_field_type_gives_back_what_it_was_given() {
    let fields = "fields:
  name: string
  notes: string_long
  body: text_long
  count: integer
  big: { type: integer, big: true }
  price: { type: decimal, scale: 2 }
  ratio: float
  on_sale: boolean
  mail: email
  day: { type: datetime, date_only: true }
  seen: timestamp
  level: { type: list_string, allowed_values: { easy: Easy, hard: Hard } }
  floors: { type: list_integer, allowed_values: [0, 1, 2], cardinality: 2 }
  more: link";
    let server = Site::new().with("types/node.thing.yml", fields).serve();
    let plain = json!({
        "title": "'; DROP TABLE quoin_entity; --", "name": "Zoë \u{0} 🍲", "notes": "a\r\nb", "count": -7, "big": 9_007_199_254_740_993_i64,
        "price": "12345678901234567890.10", "ratio": 0.1, "onSale": false, "mail": "desk@example.com", "level": "hard", "floors": [2, 0],
    });
    let mut input = plain.clone();
    let rich = json!({
        "body": { "value": "<p onclick='x()'>Hi<script>x()</script></p>" }, "day": "2024-02-29", "seen": "2024-05-01T11:30:00+02:00",
        "more": { "url": "/about", "title": "About" },
    });
    input.as_object_mut().unwrap().extend(rich.as_object().unwrap().clone());
    let id = server.admin.create("NodeThing", input);

    let read =
        |fields: &str| server.visitor.query(&format!("{{ nodeThing(id: {id:?}) {{ {fields} }} }}"))["nodeThing"].take();
    assert_eq!(read("title name notes count big price ratio onSale mail level floors"), plain);
    let expected = json!({
        "body": { "processed": "<p>Hi</p>" }, "day": { "time": "2024-02-29T00:00:00+00:00" }, "seen": { "timestamp": 1_714_555_800 },
        "more": { "url": "/about", "title": "About", "internal": true }, "serial": 1, "status": true,
    });
    assert_eq!(
        read("body { processed } day { time } seen { timestamp } more { url title internal } serial status"),
        expected
    );
}

#[test]
fn an_invalid_mutation_lists_every_violation_and_writes_nothing() {
    let fields = r#"fields:
  code: { type: string, constraints: { regex: { pattern: "^[a-z]+$" }, length: { min: 3 } } }
  sizes: { type: integer, cardinality: 2, max: 9 }
  more: { type: link, cardinality: unlimited }
  related: { type: entity_reference, target: node, bundles: [page], cardinality: unlimited }"#;
    let server = Site::new().with("types/node.page.yml", fields).with("types/node.other.yml", "").serve();
    let other = server.admin.create("NodeOther", json!({ "title": "Other" }));
    let error = server.admin.error(&format!(
        r#"mutation {{ createNodePage(input: {{ code: "A", sizes: [1, 2, 3], more: [{{ url: "/" }}, {{ title: "No address" }}],
           related: ["{other}", "00000000-0000-4000-8000-000000000000"] }}) {{ id }} }}"#
    ));
    let mut found = violations(&error);
    found.sort();
    let expected = [
        "code length",
        "code regex",
        "more.1.uri required",
        "related.0 reference",
        "related.1 reference",
        "sizes cardinality",
        "title required",
    ];
    assert_eq!(found, expected);
    assert_eq!(server.admin.labels("nodes"), ["Other"]);
}

#[test]
fn an_update_changes_only_what_it_names_and_null_clears() {
    let server =
        Site::new().with("types/node.page.yml", "fields: { a: { type: integer, default: 7 }, b: integer }").serve();
    let id = server.admin.create("NodePage", json!({ "title": "One", "b": 2 }));
    server.admin.update("NodePage", &id, "en", json!({ "b": null }));
    let page = server.visitor.query(&format!("{{ node(id: {id:?}) {{ title ... on NodePage {{ a b }} }} }}"));
    assert_eq!(page["node"], json!({ "title": "One", "a": 7, "b": null }));
    let error =
        server.admin.error(&format!("mutation {{ updateNodePage(id: {id:?}, input: {{ title: null }}) {{ id }} }}"));
    assert_eq!(violations(&error), ["title required"]);
}

#[test]
fn a_stale_expected_revision_is_a_conflict() {
    let server = Site::starter().serve();
    let id = server.admin.create("NodePage", json!({ "title": "One" }));
    let seen =
        server.admin.query(&format!("{{ node(id: {id:?}) {{ revision {{ id }} }} }}"))["node"]["revision"]["id"].take();
    let edit = |title| {
        format!(
            "mutation {{ updateNodePage(id: {id:?}, expectedRevision: {seen}, input: {{ title: {title:?} }}) {{ id }} }}"
        )
    };
    server.admin.query(&edit("Two"));
    assert_eq!(server.admin.error(&edit("Three"))["extensions"]["code"], "CONFLICT");
    assert_eq!(server.admin.labels("nodePages"), ["Two"]);
}

#[test]
fn concurrent_edits_of_different_fields_all_stay() {
    let names: Vec<_> = (0..12).map(|index| format!("n{index}")).collect();
    let site = Site::new().with("types/node.page.yml", format!("fields: {{ {}: integer }}", names.join(": integer, ")));
    let servers = [site.serve(), site.serve()];
    let id = servers[0].admin.create("NodePage", json!({ "title": "Shared" }));
    std::thread::scope(|scope| {
        for (name, server) in names.iter().zip(servers.iter().cycle()) {
            let (client, id) = (&server.admin, &id);
            scope.spawn(move || client.update("NodePage", id, "en", json!({ name: 1 })));
        }
    });
    let all_set: Vec<_> = names.iter().map(|name| format!("{name}: {{ eq: 1 }}")).collect();
    assert_eq!(servers[1].visitor.labels(&format!("nodePages(filter: {{ {} }})", all_set.join(" "))), ["Shared"]);
}

#[test]
fn of_concurrent_claims_to_a_unique_value_one_wins() {
    let server = Site::new()
        .with("types/node.page.yml", "fields: { slug: { type: string, constraints: { unique: true } } }")
        .serve();
    let create =
        |slug: &str| format!(r#"mutation {{ createNodePage(input: {{ title: "A", slug: {slug:?} }}) {{ id }} }}"#);
    let answers: Vec<Value> = std::thread::scope(|scope| {
        let racers: Vec<_> = (0..8).map(|_| scope.spawn(|| server.admin.answer(&create("home"), json!({})))).collect();
        racers.into_iter().map(|racer| racer.join().unwrap()).collect()
    });
    let (losers, winners): (Vec<_>, Vec<_>) = answers.iter().partition(|answer| answer["errors"].is_array());
    assert_eq!(winners.len(), 1);
    losers.iter().for_each(|answer| assert_eq!(violations(&answer["errors"][0]), ["slug unique"]));
    server.admin.query(&format!("mutation {{ deleteNodePage(id: {}) }}", winners[0]["data"]["createNodePage"]["id"]));
    server.admin.query(&create("HOME"));
}

#[test]
fn a_visitor_reads_what_is_published_and_changes_nothing() {
    let server = Site::starter().serve();
    let hidden = server.admin.create("NodeContributor", json!({ "title": "Hidden", "status": false }));
    let id = server.admin.create("NodeArticle", json!({ "title": "Shown", "writer": hidden }));
    let query = format!(
        "{{ node(id: {hidden:?}) {{ id }} nodeArticle(id: {id:?}) {{ writer {{ title }} }} nodes {{ totalCount }} }}"
    );
    assert_eq!(
        server.visitor.query(&query),
        json!({ "node": null, "nodeArticle": { "writer": null }, "nodes": { "totalCount": 1 } })
    );
    for mutation in [
        r#"createNodePage(input: { title: "No" }) { id }"#.to_owned(),
        format!(r#"updateNodeArticle(id: {id:?}, input: {{ title: "No" }}) {{ id }}"#),
        format!("deleteNodeArticle(id: {id:?})"),
    ] {
        assert_eq!(
            server.visitor.error(&format!("mutation {{ {mutation} }}"))["extensions"]["code"],
            "UNAUTHENTICATED"
        );
    }
    assert_eq!(server.admin.labels("nodes"), ["Hidden", "Shown"]);
}

#[test]
fn a_deleted_entity_is_gone_and_lists_of_references_skip_it() {
    let server = Site::starter().serve();
    let tags = ["Soup", "Quick"].map(|name| server.admin.create("TermTags", json!({ "name": name })));
    let id = server.admin.create("NodeArticle", json!({ "title": "Broth", "tags": tags }));
    let delete = format!("mutation {{ deleteTermTags(id: {:?}) }}", tags[0]);
    assert_eq!(server.admin.query(&delete), json!({ "deleteTermTags": true }));
    assert_eq!(server.admin.error(&delete)["extensions"]["code"], "NOT_FOUND");
    let article = server.visitor.query(&format!("{{ nodeArticle(id: {id:?}) {{ tags {{ name }} }} }}"));
    assert_eq!(article["nodeArticle"]["tags"], json!([{ "name": "Quick" }]));
    assert_eq!(
        server.admin.error(&format!("mutation {{ deleteNodePage(id: {id:?}) }}"))["extensions"]["code"],
        "NOT_FOUND"
    );
}

#[test]
fn a_site_can_declare_an_event_log() {
    let entity_type = "label: Event
keys: { label: message, created: happened }
fields:
  message: { type: string, required: true }
  happened: timestamp
  severity: { type: list_string, allowed_values: [info, error], default: info }
  subject: { type: entity_reference, target: node }
  cause: { type: entity_reference, target: event_log }";
    let server = Site::starter().with("entity_types/event_log.yml", entity_type).serve();
    let page = server.admin.create("NodePage", json!({ "title": "About" }));
    let first = server.admin.create("EventLog", json!({ "message": "Saved", "subject": page }));
    server.admin.create("EventLog", json!({ "message": "Failed", "severity": "error", "cause": first }));
    let query = r#"{ eventLogs(filter: { cause: { subject: { title: { eq: "About" } } } }, sort: [{ field: HAPPENED }]) {
        nodes { label serial cause { severity subject { title } } } } }"#;
    let expected =
        json!([{ "label": "Failed", "serial": 2, "cause": { "severity": "info", "subject": { "title": "About" } } }]);
    assert_eq!(server.admin.query(query)["eventLogs"]["nodes"], expected);
    assert!(server.visitor.labels("eventLogs").is_empty());
}

#[test]
fn a_site_can_declare_a_public_translatable_type_with_bundles() {
    let entity_type = "bundles: true\nrevisions: true\ntranslatable: true\nkeys: { label: name, published: live }
fields: { name: { type: string, required: true, translatable: true }, live: boolean }";
    let server = Site::new()
        .with("entity_types/product.yml", entity_type)
        .with("types/product.book.yml", "fields: { pages: integer }")
        .serve();
    let id = server.admin.create("ProductBook", json!({ "name": "Soups", "pages": 90 }));
    server.admin.update("ProductBook", &id, "es", json!({ "name": "Sopas" }));
    let product = server
        .visitor
        .query(&format!(r#"{{ product(id: {id:?}, langcode: "es") {{ name ... on ProductBook {{ pages }} }} }}"#));
    assert_eq!(product["product"], json!({ "name": "Sopas", "pages": 90 }));
}

#[test]
fn descriptions_come_from_labels() {
    let described = Server::demo()
        .visitor
        .query(r#"{ __type(name: "NodeContributor") { description fields { name description } } }"#);
    assert_eq!(described["__type"]["description"], "Contributor. A person or a team that writes articles.");
    assert!(
        described["__type"]["fields"]
            .as_array()
            .unwrap()
            .contains(&json!({ "name": "bio", "description": "Biography" }))
    );
}

#[test]
fn a_site_can_make_a_field_type_of_typed_properties() {
    let ingredient = "properties:\n  name: { type: string, required: true }\n  grams: { type: decimal, min: 0 }\n  optional: boolean";
    let fields = "fields: { ingredients: { type: ingredient, cardinality: unlimited }, served: daterange, kitchen: address, extra: json }";
    let server =
        Site::new().with("field_types/ingredient.yml", ingredient).with("types/node.recipe.yml", fields).serve();
    let ingredients = json!([{ "name": "Salt", "grams": "5" }, { "name": "Flour", "grams": "500" }]);
    let others = json!({ "kitchen": { "countryCode": "NO", "addressLine1": "Harbour 1" }, "extra": [1, { "snake_case": null }] });
    let served = json!({ "start": "2024-01-01", "end": "2024-02-01" });
    server.admin.create("NodeRecipe", json!({ "title": "Bread", "ingredients": ingredients, "served": served, "kitchen": others["kitchen"], "extra": others["extra"] }));

    let heavy = |name: &str| {
        server.visitor.labels(&format!(
            "nodeRecipes(filter: {{ ingredients: {{ some: {{ name: {{ eq: {name:?} }}, grams: {{ gt: 100 }} }} }} }})"
        ))
    };
    assert_eq!((heavy("Flour").len(), heavy("Salt").len()), (1, 0));
    let query = r#"{ nodeRecipes(filter: { served: { end: { gt: "2024-01-15" } } }) { nodes { kitchen { countryCode addressLine1 } extra } } }"#;
    assert_eq!(server.visitor.query(query)["nodeRecipes"]["nodes"], json!([others]));
    let error = server
        .admin
        .error(r#"mutation { createNodeRecipe(input: { title: "A", ingredients: [{ grams: -1 }] }) { id } }"#);
    assert_eq!(violations(&error), ["ingredients.0.grams range", "ingredients.0.name required"]);
}
