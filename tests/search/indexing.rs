//! Indexes keep up with content, whichever process writes it.

use std::fs;

use serde_json::json;

use super::{INDEX, facet, found, id, kitchen, search, site};
use crate::support::{Client, Site, eventually};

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
    let finds = |word: &str| !found(&site.serve().visitor, &format!("query: {word:?}")).is_empty();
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
fn an_index_that_followed_edits_answers_as_a_fresh_one_does() {
    let site = site();
    let server = site.serve();
    let tag = server.admin.create("TermTags", json!({ "name": "Soup" }));
    for round in 0..12 {
        let input = json!({ "title": "soup ".repeat(round % 4 + 1), "status": round % 5 > 0, "tags": [tag] });
        let article = server.admin.create("NodeArticle", input);
        server.admin.update("NodeArticle", &article, ["en", "es"][round % 2], json!({ "title": "pea soup" }));
        server.admin.update("TermTags", &tag, "en", json!({ "name": format!("Pea {round}") }));
    }
    import(&site, "Soup");
    let answer = |client: &Client| {
        let arguments = r#"query: "pea soup", conjunction: OR, langcode: "es", facets: ["tags"]"#;
        search(client, arguments, "total hits { score excerpt entity { id } } facets { values { value count } }")
    };
    let followed = answer(&server.visitor);
    drop(server);
    fs::remove_dir_all(site.path().join(".quoin/indexes")).unwrap();
    assert_eq!(followed, answer(&site.serve().visitor));
}
