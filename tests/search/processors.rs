//! Processors that add properties, choose items and boost them.

use serde_json::json;

use super::{facet, found, id, search};
use crate::support::{Client, Server, Site, eventually};

const ARTICLE: &str = "
translatable: true
path: /articles/[node:title]
fields:
  body: { type: text_long, translatable: true }
  notes: { type: string, private: true }
  margin: { type: integer, private: true }
  rating: { type: integer }
  tags: { type: entity_reference, target: taxonomy_term, cardinality: unlimited }
  parts: { type: entity_reference_revisions, cardinality: unlimited }
view_modes:
  teaser: { tags: {} }";

const EDITOR: &str = "permissions: [view any unpublished taxonomy_term.tags, view field node.article.notes]";
const FOOD: u32 = 101;
const SOUPS: u32 = 102;
const SECRET: u32 = 103;

fn site(index: &str) -> Site {
    Site::new()
        .with("types/node.article.yml", ARTICLE)
        .with("types/node.page.yml", "label: Page")
        .with("types/paragraph.link.yml", "fields: { topic: { type: entity_reference, target: taxonomy_term } }")
        .with("types/taxonomy_term.tags.yml", "translatable: true")
        .with("roles/editor.yml", EDITOR)
        .with("indexes/content.yml", index)
}

fn stocked(site: Site) -> Site {
    let tags = [
        json!({ "id": id(FOOD), "name": "Food" }),
        json!({ "id": id(SOUPS), "name": "Soups", "parent": id(FOOD) }),
        json!({ "id": id(SECRET), "name": "Secret", "status": false }),
    ];
    site.import("taxonomy_term.tags", tags).expect_success();
    let tags = [id(SOUPS), id(SECRET)];
    let articles = [
        json!({ "id": id(1), "title": "pea dish", "body": "Simmer", "notes": "Stolen", "rating": 2, "tags": tags }),
        json!({ "id": id(1), "langcode": "es", "title": "Guisantes" }),
        json!({ "id": id(2), "title": "Rye dish", "rating": 5, "tags": [id(FOOD)] }),
        json!({ "id": id(3), "title": "Draft", "status": false, "tags": [id(SOUPS)] }),
    ];
    site.import("node.article", articles).expect_success();
    site.import("node.page", [json!({ "id": id(4), "title": "Any dish" })]).expect_success();
    site
}

fn serve(index: &str) -> Server {
    stocked(site(index)).serve()
}

/// An index with one facet, `value`.
fn facet_of(sources: &str, keys: &str, processors: &str) -> String {
    format!(
        "sources: [{sources}]\nfields:\n  value: {{ type: string, facet: true, {keys} }}\nprocessors: {{ {processors} }}"
    )
}

fn rendered(configuration: &str) -> String {
    format!(
        "sources: [node]
fields:
  page: {{ type: text, path: rendered_item, configuration: {{ {configuration} }} }}
processors: {{ html_filter: {{}}, highlight: {{}} }}"
    )
}

#[track_caller]
fn finds(client: &Client, word: &str) -> Vec<String> {
    found(client, &format!("query: {word:?}"))
}

#[track_caller]
fn await_values(client: &Client, expected: &str) {
    eventually(&format!("the values are {expected:?}"), || (facet(client, "value") == expected).then_some(()));
}

fn rename(server: &Server, term: u32, name: &str) {
    server.admin.update("TermTags", &id(term), "en", json!({ "name": name }));
}

#[test]
fn locked_processors_add_their_properties_without_being_listed() {
    let index = "sources: [node.article, taxonomy_term]
fields:
  url: { type: string, path: search_api_url, facet: true }
  link: { type: string, path: search_api_url, configuration: { absolute: true } }
  kind: { type: string, path: search_api_entity_type, facet: true }
  languages: { type: string, path: language_with_fallback, facet: true }";
    let settings = "origin: https://example.com\nlanguages: [en, es, { id: fr, fallback: [es] }]";
    let server = stocked(site(index).with("quoin.yml", settings)).serve();
    let visitor = &server.visitor;
    assert!(facet(visitor, "url").starts_with("/articles/pea-dish 1, /articles/rye-dish 1, /taxonomy/term/"));
    assert_eq!(
        found(visitor, r#"filter: { field: "link", eq: "https://example.com/articles/rye-dish" }"#),
        ["Rye dish"]
    );
    assert_eq!(facet(visitor, "kind"), "node 2, taxonomy_term 2");
    assert_eq!(facet(visitor, "languages"), "en 4, es 3, fr 3");
    server.admin.update("NodeArticle", &id(1), "es", json!({ "status": false }));
    eventually("a hidden translation does not show", || {
        (facet(visitor, "languages") == "en 4, es 4, fr 4").then_some(())
    });
}

#[test]
fn an_alteration_can_lock_a_processor() {
    let site = stocked(site("sources: [node]\nfields: { title: { type: text } }"));
    assert_eq!(finds(&site.serve().admin, "draft"), ["Draft"]);
    site.write("mine/mine.alter.yml", "search_processor: { entity_status: { locked: true } }");
    let server = site.serve();
    eventually("the draft is left out", || finds(&server.admin, "draft").is_empty().then_some(()));
    assert_eq!(finds(&server.admin, "rye"), ["Rye dish"]);
}

#[test]
fn an_aggregated_field_joins_paths_of_several_entity_types() {
    let server = serve(
        "sources: [node.article, taxonomy_term]
fields:
  names: { type: text, path: aggregated_field, configuration: { fields: [title, name, tags.name] } }
  letter: { type: string, facet: true, path: aggregated_field, configuration: { type: first_char, fields: [node/label] } }
  tagged: { type: integer, facet: true, path: aggregated_field, configuration: { type: count, fields: [tags] } }
  line:
    type: string
    path: aggregated_field
    configuration: { type: concat, separator: ' at ', fields: [rating, search_api_url] }",
    );
    let mut soups = finds(&server.visitor, "soups");
    soups.sort();
    assert_eq!(soups, ["Soups", "pea dish"]);
    assert_eq!(facet(&server.visitor, "letter"), "P 1, R 1");
    assert_eq!(facet(&server.visitor, "tagged"), "0 2, 1 2");
    assert_eq!(found(&server.visitor, r#"filter: { field: "line", eq: "5 at /articles/rye-dish" }"#), ["Rye dish"]);
}

#[test]
fn a_custom_value_is_filled_from_the_tokens_of_its_own_entity_type() {
    let keys = "path: custom_value, configuration: { value: '[node:tags] [term:parent]' }";
    let server = serve(&facet_of("node, taxonomy_term", keys, ""));
    assert_eq!(facet(&server.visitor, "value"), "Food 2, Soups 1");
}

#[test]
fn a_rendered_item_is_searched_and_excerpted_in_the_view_mode_of_its_bundle() {
    let server = serve(&rendered("view_mode: { node: { ':default': teaser, page: '' } }"));
    let hits = search(&server.visitor, r#"query: "soups""#, "hits { excerpt }");
    assert_eq!(hits["hits"], json!([{ "excerpt": "<strong>Soups</strong>" }]));
    assert!(finds(&server.visitor, "simmer").is_empty() && finds(&server.visitor, "dish").is_empty());
}

#[test]
fn access_is_checked_without_any_processor_and_no_added_property_leaks() {
    let server = serve(
        "sources: [node]
fields:
  page: { type: text, path: rendered_item }
  all: { type: text, path: aggregated_field, configuration: { fields: [title, tags.name] } }
  tokens: { type: text, path: custom_value, configuration: { value: '[node:tags]' } }
  noted: { type: text, path: aggregated_field, configuration: { fields: [notes, tags.name] } }
  value: { type: string, facet: true, path: custom_value, configuration: { value: '[node:notes] [node:tags]' } }
processors: { html_filter: {}, highlight: {} }",
    );
    let (visitor, editor) = (&server.visitor, &server.user("eda", &["editor"]));
    assert!(found(visitor, r#"query: "draft secret stolen", conjunction: OR"#).is_empty());
    let excerpts = search(visitor, r#"query: "soups""#, "hits { excerpt }").to_string();
    assert!(excerpts.contains("Soups") && !excerpts.contains("Secret") && !excerpts.contains("Stolen"), "{excerpts}");
    let refusal = visitor.error(r#"{ search(index: "content", facets: ["value"]) { total } }"#);
    assert!(refusal["message"].as_str().unwrap().contains("may not use the facet"), "{refusal}");

    assert_eq!(finds(editor, "stolen"), ["pea dish"]);
    assert_eq!(facet(editor, "value"), "Food 1, Stolen Soups 1");
}

#[test]
fn what_is_rendered_for_a_role_is_searched_only_with_its_rights() {
    let site = stocked(site(&rendered("roles: [editor]")).with("roles/member.yml", "permissions: []"));
    let server = site.serve();
    let editor = server.user("eda", &["editor"]);
    assert_eq!([finds(&editor, "stolen secret"), finds(&server.admin, "stolen")], [["pea dish"], ["pea dish"]]);
    for client in [&server.visitor, &server.user("max", &["member"])] {
        assert!(found(client, r#"query: "stolen secret simmer", conjunction: OR"#).is_empty());
    }

    site.write("roles/editor.yml", "permissions: []");
    site.import("node.page", [json!({ "title": "Later" })]).expect_success();
    assert!(finds(&editor, "stolen").is_empty() && finds(&editor, "secret").is_empty());
    assert_eq!(finds(&editor, "simmer"), ["pea dish"]);
}

#[test]
fn rendered_aggregated_and_custom_values_follow_a_referenced_entity() {
    for keys in [
        "path: rendered_item",
        "path: aggregated_field, configuration: { fields: [tags.parent.name, tags.name] }",
        "path: custom_value, configuration: { value: 'On [node:tags]' }",
    ] {
        let server = serve(&format!("sources: [node]\nfields: {{ words: {{ type: text, {keys} }} }}"));
        let awaits = |word, count| eventually(keys, || (finds(&server.visitor, word).len() == count).then_some(()));
        rename(&server, SOUPS, "Broths");
        awaits("broths", 1);
        assert!(finds(&server.visitor, "soups").is_empty());
        server.admin.update("TermTags", &id(SECRET), "en", json!({ "status": true }));
        awaits("secret", 1);
        server.admin.query(&format!("mutation {{ deleteTermTags(id: {:?}) }}", id(SOUPS)));
        awaits("broths", 0);
    }
}

#[test]
fn a_change_of_view_mode_or_language_prefix_renews_the_values() {
    let index = "sources: [node.article]
fields:
  page: { type: text, path: rendered_item, configuration: { view_mode: teaser } }
  value: { type: string, path: search_api_url, facet: true }";
    let site = stocked(site(index));
    assert!(finds(&site.serve().visitor, "simmer").is_empty());
    site.write("types/node.article.yml", ARTICLE.replace("{ tags: {} }", "{ body: {} }"));
    site.import("node.page", [json!({ "title": "Later" })]).expect_success();
    assert_eq!(finds(&site.serve().visitor, "simmer"), ["pea dish"]);
    site.write("quoin.yml", "languages: [en, es, fr]\nlanguage_prefixes: { en: /en }");
    await_values(&site.serve().visitor, "/en/articles/pea-dish 1, /en/articles/rye-dish 1");
}

#[test]
fn reverse_references_follow_referrers_that_come_change_and_go() {
    let keys = "path: reverse_entity_references.node.tags.title";
    let server = serve(&facet_of("taxonomy_term", keys, "reverse_entity_references: {}"));
    let (visitor, admin) = (&server.visitor, &server.admin);
    let holders = |title: &str| found(visitor, &format!(r#"filter: {{ field: "value", eq: {title:?} }}"#));
    assert_eq!(facet(visitor, "value"), "pea dish 1, Rye dish 1");
    assert_eq!(found(visitor, r#"langcode: "es", filter: { field: "value", eq: "Rye dish" }"#), ["Food"]);

    let stew = admin.create("NodeArticle", json!({ "title": "Stew", "tags": [id(FOOD)] }));
    eventually("a new referrer shows", || (holders("Stew") == ["Food"]).then_some(()));
    admin.update("NodeArticle", &stew, "en", json!({ "tags": [id(SOUPS)] }));
    eventually("both targets follow", || (holders("Stew") == ["Soups"]).then_some(()));
    admin.query(&format!("mutation {{ deleteNodeArticle(id: {stew:?}) }}"));
    await_values(visitor, "pea dish 1, Rye dish 1");
    admin.update("NodeArticle", &id(3), "en", json!({ "status": true }));
    await_values(visitor, "Draft 1, pea dish 1, Rye dish 1");
}

#[test]
fn a_reverse_reference_from_a_paragraph_is_followed_further() {
    let keys = "path: reverse_entity_references.node.topic.entity.tags.name";
    let site = stocked(site(&facet_of("taxonomy_term, node.page", keys, "reverse_entity_references: {}")));
    let server = site.serve();
    assert_eq!(facet(&server.visitor, "value"), "");
    let article = json!({ "title": "Stew", "tags": [id(SOUPS)], "parts": [{ "link": { "topic": id(FOOD) } }] });
    site.import("node.article", [article]).expect_success();
    assert_eq!(found(&server.visitor, r#"filter: { field: "value", eq: "Soups" }"#), ["Food"]);
    rename(&server, SOUPS, "Broths");
    await_values(&server.visitor, "Broths 1");
}

#[test]
fn a_hierarchy_counts_descendants_and_follows_a_move() {
    let server = serve(&facet_of("node", "path: tags", "hierarchy: { fields: { value: taxonomy_term-parent } }"));
    let (visitor, food, soups) = (&server.visitor, id(FOOD), id(SOUPS));
    assert_eq!(facet(visitor, "value"), format!("{food} 2, {soups} 1"));
    assert_eq!(found(visitor, &format!(r#"filter: {{ field: "value", eq: {food:?} }}"#)), ["pea dish", "Rye dish"]);

    let top = server.admin.create("TermTags", json!({ "name": "Everything" }));
    server.admin.update("TermTags", &food, "en", json!({ "parent": top }));
    await_values(visitor, &format!("{food} 2, {top} 2, {soups} 1"));
    server.admin.update("TermTags", &soups, "en", json!({ "parent": id(SECRET) }));
    await_values(visitor, &format!("{food} 1, {soups} 1, {top} 1"));
}

#[test]
fn the_access_processors_are_accepted_and_tell_roles_to_administrators_alone() {
    let processors = "content_access: { weights: { preprocess_query: -30 } }, role_access: {}";
    let server = serve(&facet_of("taxonomy_term", "path: search_api_role_access", processors));
    assert_eq!(facet(&server.admin, "value"), "editor 3, anonymous 2, authenticated 2");
    assert_eq!(found(&server.visitor, "first: 9"), ["Food", "Soups"]);
    let refusal = server.user("eda", &["editor"]).error(r#"{ search(index: "content", facets: ["value"]) { total } }"#);
    assert!(refusal["message"].as_str().unwrap().contains("may not use the facet"), "{refusal}");
}

#[test]
fn users_are_chosen_by_role_and_status() {
    for (default, expected) in [(true, "About 1, max 1"), (false, "About 1, eda 1")] {
        let processors = format!("entity_status: {{}}, role_filter: {{ default: {default}, roles: [editor] }}");
        let site = site(&facet_of("user, node.page", "path: label", &processors));
        let users = [
            json!({ "name": "eda", "roles": ["editor"] }),
            json!({ "name": "max" }),
            json!({ "name": "blocked", "status": false }),
        ];
        site.import("user", users).expect_success();
        site.import("node.page", [json!({ "title": "About" })]).expect_success();
        let server = site.serve();
        assert_eq!([facet(&server.admin, "value"), facet(&server.visitor, "value")], [expected, "About 1"]);
    }
}

#[test]
fn every_fault_in_a_property_or_its_processor_is_reported_with_its_line() {
    let lines = [
        ("sources: [node]", ""),
        ("fields:", ""),
        ("  title: { type: string, configuration: { absolute: true } }", "takes no configuration"),
        ("  margin: { type: integer }", ""),
        ("  tags: { type: string }", ""),
        ("  a: { type: string, path: search_api_url.host }", r#"has no property "host""#),
        ("  b: { type: integer, path: search_api_url }", "which are not integer"),
        ("  c: { type: text, path: custom_value, configuration: { value: '[node:titel]' } }", r#"mean "title"?"#),
        ("  d: { type: text, path: rendered_item, configuration: { view_mode: teasr } }", r#"mean "teaser"?"#),
        ("  e: { type: text, path: rendered_item, configuration: { roles: [editr] } }", r#"mean "editor"?"#),
        ("  f: { type: text, path: aggregated_field, configuration: { type: sum, fields: [title] } }", "no sum"),
        ("  g: { type: text, path: aggregated_field, configuration: { fields: [aggregated_field] } }", "fields"),
        (
            "  h: { type: text, path: aggregated_field, configuration: { fields: [user/name] } }",
            "not among the sources",
        ),
        ("  i: { type: string, path: reverse_entity_references.node.tags }", "refers to what the index holds"),
        ("  j: { type: string, path: search_api_role_access }", "the processor role_access would add it"),
        ("processors:", ""),
        ("  reverse_entity_references: {}", ""),
        ("  hierarchy:", ""),
        ("    fields:", ""),
        ("      title: parent", "ends at a reference"),
        ("      tags: name", "does not lead from one taxonomy_term to another"),
        ("  role_filter: { roles: [editor] }", "user is not among the sources"),
        ("  type_boost: { boosts: { node: { bundle_boosts: { page: -1 } } } }", "must be from 0 to 1000"),
        ("  number_field_boost: { boosts: { margin: { boost_factor: 1 } } }", "scores would give it away"),
    ];
    let finished = site(&lines.map(|(line, _)| line).join("\n")).run(&["check"]).expect_failure();
    let report = finished.stdout + &finished.stderr;
    for (at, (_, message)) in lines.iter().enumerate().filter(|(_, (_, message))| !message.is_empty()) {
        let place = format!("indexes/content.yml:{}:", at + 1);
        assert!(report.lines().any(|found| found.contains(&place) && found.contains(message)), "{place}\n{report}");
    }
}

#[test]
fn types_and_numbers_change_the_order_of_hits() {
    let order = |processor: &str| {
        let fields = "{ title: { type: text }, rating: { type: integer } }";
        let server = serve(&format!("sources: [node]\nfields: {fields}\nprocessors: {{ {processor} }}"));
        found(&server.visitor, r#"query: "dish""#)
    };
    let by_type = order("type_boost: { boosts: { node: { bundle_boosts: { page: 3 } } } }");
    assert_eq!(by_type, ["Any dish", "pea dish", "Rye dish"]);
    let by_rating = order("number_field_boost: { boosts: { rating: { boost_factor: 1 } } }");
    assert_eq!(by_rating, ["Rye dish", "pea dish", "Any dish"]);
}
