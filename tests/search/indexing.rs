//! Indexes keep up with content, whichever process writes it.

use std::fs;

use serde_json::{Value, json};

use super::rebuilding::stall;
use super::status::await_ready;
use super::{INDEX, facet, found, id, kitchen, search, site};
use crate::support::{Client, Server, Site, eventually};

fn import(site: &Site, title: &str) {
    site.import("node.article", [json!({ "title": title })]).expect_success();
}

#[track_caller]
fn await_tags(client: &Client, expected: &str) {
    eventually(&format!("the tags are {expected:?}"), || (facet(client, "tags") == expected).then_some(()));
}

#[test]
fn a_change_to_what_an_item_read_reindexes_the_item() {
    let server = kitchen();
    server.admin.update("TermTags", &id(101), "en", json!({ "name": "Warm" }));
    await_tags(&server.visitor, "Warm 1");
    server.admin.update("TermTags", &id(102), "en", json!({ "status": true }));
    await_tags(&server.visitor, "Secret 1, Warm 1");
    server.admin.query(&format!("mutation {{ deleteTermTags(id: {:?}) }}", id(101)));
    await_tags(&server.visitor, "Secret 1");
    server.admin.query(&format!("mutation {{ deleteNodeArticle(id: {:?}) }}", id(1)));
    await_tags(&server.visitor, "");
}

#[test]
fn an_import_beside_a_server_returns_when_its_content_is_searchable() {
    let site = site();
    let server = site.serve();
    for round in 1..=3 {
        import(&site, "Soup");
        assert_eq!(found(&server.visitor, r#"query: "soup""#).len(), round);
    }
}

#[test]
fn a_second_server_serves_the_same_index_and_takes_it_over() {
    let site = site();
    let first = site.serve();
    import(&site, "Soup");
    let second = site.serve();
    import(&site, "Bread");
    assert_eq!(found(&second.visitor, "first: 9"), ["Soup", "Bread"]);
    drop(first);
    second.admin.create("NodeArticle", json!({ "title": "Salad" }));
    eventually("the second server indexes", || found(&second.visitor, r#"query: "salad""#).pop());
}

#[test]
fn an_index_that_is_missing_damaged_or_defined_differently_is_built_again() {
    let site = site();
    import(&site, "Soups");
    let folder = site.path().join(".quoin/indexes");
    let finds = |word: &str| {
        let server = site.serve();
        await_ready(&server.admin);
        !found(&server.visitor, &format!("query: {word:?}, typos: OFF")).is_empty()
    };
    fs::remove_dir_all(&folder).unwrap();
    assert!(finds("soup"));
    fs::write(folder.join("content/state.json"), "{").unwrap();
    assert!(finds("soup"));
    site.write("indexes/content.yml", INDEX.replace("stemmer: {},", ""));
    assert!(finds("soups") && !finds("soup"));
}

#[test]
fn a_server_takes_up_an_index_that_an_import_has_changed() {
    let site = site();
    let server = site.serve();
    import(&site, "Soup");
    site.write("indexes/content.yml", "sources: [node]\nfields: { tags: { type: string, path: title, facet: true } }");
    import(&site, "Bread");
    assert_eq!(facet(&server.visitor, "tags"), "Bread 1, Soup 1");
}

#[test]
fn reordering_the_keys_of_an_index_leaves_it_the_same_index() {
    let site = site();
    let server = site.serve();
    let title = "  title: { type: text, boost: 3 }\n";
    let reordered = INDEX.replace(title, "").replace("processors:", &format!("{title}processors:"));
    site.write("indexes/content.yml", reordered);
    import(&site, "Soup");
    assert_eq!(found(&server.visitor, r#"query: "soup""#), ["Soup"]);
}

#[test]
fn a_mutation_can_wait_until_its_change_is_searchable() {
    let server = site().serve();
    let finds = |mutation: &str, selection: &str| {
        server.admin.query(&format!("mutation {{ {mutation}, id: {:?}, waitForIndex: true) {selection} }}", id(1)));
        found(&server.visitor, r#"query: "soup""#)
    };
    assert_eq!(finds(r#"createNodeArticle(input: { title: "Soup" }"#, "{ id }"), ["Soup"]);
    assert!(finds("unpublishEntity(", "{ id }").is_empty());
    assert_eq!(finds("publishEntity(", "{ id }"), ["Soup"]);
    assert!(finds(r#"updateNodeArticle(input: { title: "Ham" }"#, "{ id }").is_empty());
    assert!(finds(r#"updateNodeArticle(langcode: "es", input: { title: "Sopa" }"#, "{ id }").is_empty());
    assert!(finds(r#"deleteTranslation(langcode: "es""#, "").is_empty());
    assert!(finds("deleteNodeArticle(", "").is_empty());
}

#[test]
fn a_wait_that_runs_out_tells_what_was_saved() {
    let site = site();
    import(&site, "Soup");
    let _stalled = stall(&site);
    let mutation = r#"mutation { it: createNodePage(input: { title: "Bread" }, waitForIndex: true) { label } }"#;
    let server = site.serve();
    let error = server.admin.error(mutation);
    assert_eq!(error["extensions"]["code"], "NOT_YET_SEARCHABLE");
    let saved = server.admin.query(&format!("{{ nodePage(id: {}) {{ label }} }}", error["extensions"]["id"]));
    assert_eq!(saved["nodePage"]["label"], "Bread");
}

#[test]
fn totals_and_facets_never_count_what_was_just_withdrawn() {
    let server = kitchen();
    let total = || search(&server.visitor, "first: 0", "total")["total"].take();
    server.admin.update("TermTags", &id(101), "en", json!({ "status": false }));
    assert_eq!(facet(&server.visitor, "tags"), "");
    server.admin.update("NodeArticle", &id(2), "en", json!({ "status": false }));
    assert_eq!(total(), 2);
    server.admin.query(&format!("mutation {{ deleteNodePage(id: {:?}) }}", id(4)));
    assert_eq!(total(), 1);
}

#[test]
fn after_a_random_run_the_index_answers_as_a_fresh_one_does() {
    for seed in [1, 2] {
        let site = site();
        let server = run_at_random(&site, seed);
        let followed = all_answers(&server);
        assert!(followed.iter().any(|answer| answer["total"].as_u64() > Some(3)), "seed {seed} left too little");
        drop(server);
        fs::remove_dir_all(site.path().join(".quoin/indexes")).unwrap();
        assert_eq!(followed, all_answers(&site.serve()), "seed {seed}");
    }
}

/// Nothing waits for the index, so the kills and the rebuilds meet it at any point of its work.
fn run_at_random(site: &Site, mut seed: u64) -> Server {
    const WORDS: [&str; 6] = ["pea", "soup", "ham", "bread", "hot", "cold"];
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % bound
    };
    let mut server = site.serve();
    let (mut articles, mut tags) = (Vec::<String>::new(), Vec::<String>::new());
    for round in 0..150 {
        let text = Vec::from_iter((0..=below(4)).map(|_| WORDS[below(WORDS.len())])).join(" ");
        let (admin, langcode, status) = (&server.admin, ["en", "es"][below(2)], below(5) > 0);
        // A rebuild mends whatever was missed before it, so the second half has none.
        match below(if round < 75 { 21 } else { 20 }) {
            _ if tags.len() < 3 => tags.push(admin.create("TermTags", json!({ "name": text }))),
            action if action < 9 || articles.is_empty() => {
                let chosen = [&tags[below(tags.len())]];
                let input = json!({ "title": text, "status": status, "rating": below(4), "tags": chosen });
                if action < 4 || articles.is_empty() {
                    articles.push(admin.create("NodeArticle", input));
                } else {
                    admin.update("NodeArticle", &articles[below(articles.len())], langcode, input);
                }
            }
            9..16 => admin.update("TermTags", &tags[below(3)], langcode, json!({ "name": text, "status": status })),
            16 => drop(admin.query(&format!("mutation {{ deleteTermTags(id: {:?}) }}", tags.swap_remove(below(3))))),
            17 | 18 => {
                let article = articles.swap_remove(below(articles.len()));
                admin.query(&format!("mutation {{ deleteNodeArticle(id: {article:?}) }}"));
            }
            19 => {
                drop(server);
                server = site.serve();
            }
            _ => drop(admin.query(r#"mutation { rebuildSearchIndex(index: "content") }"#)),
        }
    }
    server
}

fn all_answers(server: &Server) -> Vec<Value> {
    await_ready(&server.admin);
    let mut answers = Vec::new();
    for client in [&server.visitor, &server.admin] {
        for langcode in ["en", "es"] {
            for query in ["", "pea", "hot soup", "bread -cold", "\"ham ham\""] {
                let arguments =
                    format!(r#"query: {query:?}, langcode: {langcode:?}, first: 100, facets: ["tags", "rating"]"#);
                let selection = "total hits { score excerpt entity { id } } facets { values { value count } }";
                answers.push(search(client, &arguments, selection));
            }
        }
    }
    answers
}
