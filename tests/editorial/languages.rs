//! Translations and fallback.

use serde_json::json;

use super::{mutate, newsroom, read, refusal};
use crate::support::Server;

/// "Apple" in English and as "Manzana", "Banana" only in English, and "Cerise" only in French.
fn fruit() -> (Server, [String; 3]) {
    let server = newsroom().serve();
    let [apple, banana] =
        ["Apple", "Banana"].map(|title| server.admin.create("NodeArticle", json!({ "title": title, "note": title })));
    server.admin.update("NodeArticle", &apple, "es", json!({ "title": "Manzana" }));
    let cherry = mutate(&server.admin, r#"createNodeArticle(langcode: "fr", input: { title: "Cerise" }) { id }"#);
    (server, [apple, banana, cherry["id"].as_str().unwrap().to_owned()])
}

#[test]
fn an_untranslated_language_falls_back_and_says_what_it_served() {
    let (server, _) = fruit();
    let list =
        server.visitor.query(r#"{ nodeArticles(langcode: "es") { totalCount nodes { title langcode { id } } } }"#);
    let served = [("Manzana", "es"), ("Banana", "en"), ("Cerise", "fr")]
        .map(|(title, id)| json!({ "title": title, "langcode": { "id": id } }));
    assert_eq!(list["nodeArticles"], json!({ "totalCount": 3, "nodes": served }));
    assert_eq!(server.visitor.labels(r#"nodeArticles(langcode: "es", fallback: false)"#), ["Manzana"]);
}

#[test]
fn filters_sorts_and_counts_use_the_translation_that_is_shown() {
    let (server, _) = fruit();
    let titled = |title: &str| {
        server.visitor.labels(&format!(r#"nodeArticles(langcode: "es", filter: {{ title: {{ eq: {title:?} }} }})"#))
    };
    assert_eq!((titled("Banana").len(), titled("Manzana").len(), titled("Apple").len()), (1, 1, 0));
    assert_eq!(
        server.visitor.labels(r#"nodeArticles(langcode: "es", sortKey: TITLE)"#),
        ["Banana", "Cerise", "Manzana"]
    );
    // Fallback picks a whole translation, so the Spanish apple has no note.
    assert_eq!(
        server.visitor.labels(r#"nodeArticles(langcode: "es", filter: { note: { isNull: false } })"#),
        ["Banana"]
    );
}

#[test]
fn the_language_flows_through_references_and_aliases_do_not_mix() {
    let (server, [apple, banana, _]) = fruit();
    server.admin.update("NodeArticle", &banana, "en", json!({ "related": [apple] }));
    let one =
        |langcode| format!("{langcode}: nodeArticle(id: {banana:?}, langcode: {langcode:?}) {{ related {{ title }} }}");
    let both = server.visitor.query(&format!("{{ {} {} }}", one("en"), one("es")));
    assert_eq!(
        both,
        json!({ "en": { "related": [{ "title": "Apple" }] }, "es": { "related": [{ "title": "Manzana" }] } })
    );
}

#[test]
fn a_shared_field_has_one_value_in_all_translations() {
    let (server, [apple, ..]) = fruit();
    server.admin.update("NodeArticle", &apple, "es", json!({ "rating": 4, "note": "Roja" }));
    assert_eq!(
        read(&server.visitor, &apple, "", "... on NodeArticle { rating note }"),
        json!({ "rating": 4, "note": "Apple" })
    );
}

#[test]
fn translations_are_listed_and_removed_but_the_original_stays() {
    let (server, [apple, ..]) = fruit();
    server.admin.update("NodeArticle", &apple, "fr", json!({ "title": "Pomme", "status": false }));
    let titles = |client| read(client, &apple, "", "translations { title }")["translations"].to_string();
    assert_eq!(titles(&server.visitor), r#"[{"title":"Apple"},{"title":"Manzana"}]"#);
    mutate(&server.admin, &format!(r#"deleteTranslation(id: {apple:?}, langcode: "es")"#));
    assert_eq!(titles(&server.admin), r#"[{"title":"Apple"},{"title":"Pomme"}]"#);
    assert!(
        refusal(&server.admin, &format!(r#"deleteTranslation(id: {apple:?}, langcode: "en")"#))
            .contains("the original language")
    );
    assert!(
        refusal(&server.admin, &format!(r#"deleteTranslation(id: {apple:?}, langcode: "es")"#))
            .starts_with("NOT_FOUND")
    );
}

#[test]
fn a_configured_chain_decides_what_stands_in() {
    let server = newsroom().with("quoin.yml", "languages: [en, es, { id: ca, fallback: [es] }]").serve();
    let id = server.admin.create("NodeArticle", json!({ "title": "Apple" }));
    server.admin.update("NodeArticle", &id, "es", json!({ "title": "Manzana" }));
    assert_eq!(server.visitor.labels(r#"nodes(langcode: "ca")"#), ["Manzana"]);
    server.admin.update("NodeArticle", &id, "es", json!({ "status": false }));
    assert_eq!(server.visitor.labels(r#"nodes(langcode: "ca", filter: { title: { eq: "Apple" } })"#), ["Apple"]);
}
