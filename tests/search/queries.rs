//! Operators, spelling, synonyms, sorts and highlights.

use serde_json::{Value, json};

use super::{INDEX, found, id, kitchen, search, site};
use crate::support::{Server, Site};

fn library(site: &Site, titles: &[&str]) -> Server {
    let articles = titles.iter().zip(1..).map(|(title, number)| json!({ "id": id(number), "title": title }));
    site.import("node.article", articles).expect_success();
    site.serve()
}

fn with_processor(processor: &str) -> Site {
    site().with("indexes/content.yml", INDEX.replace("processors: {", &format!("processors: {{ {processor},")))
}

#[test]
fn operators_and_parse_modes_combine_words() {
    let server = kitchen();
    let typed = |arguments: &str| found(&server.visitor, &format!("{arguments}, sort: {{ field: \"rating\" }}"));
    assert_eq!(typed(r#"query: "simmer OR creme""#), ["Pea soup", "Crème brûlée"]);
    assert_eq!(typed(r#"query: "(simmer OR good) AND NOT bread""#), ["Pea soup"]);
    assert_eq!(typed(r#"query: "NOT soup""#), ["Crème brûlée"]);
    assert!(typed(r#"query: "simmer OR creme", parseMode: TERMS"#).is_empty());
    assert_eq!(typed(r#"query: "soup of peas", parseMode: PHRASE"#), ["Bread"]);
    assert_eq!(typed(r#"query: "soup", fields: ["body"]"#), ["Bread"]);
}

#[test]
fn conditions_nest_and_sorts_put_missing_values_last() {
    let server = kitchen();
    let filtered = |filter: &str| found(&server.visitor, &format!("filter: {filter}"));
    let either = r#"{ or: [{ field: "sticky", eq: true }, { and: [{ field: "rating", gt: 4 }] }] }"#;
    assert_eq!(filtered(either), ["Pea soup", "Crème brûlée"]);
    assert_eq!(filtered(r#"{ not: { field: "rating", exists: true } }"#), ["Crème brûlée"]);
    assert_eq!(filtered(r#"{ field: "body", eq: "PEA", ne: "simmering" }"#), ["Bread"]);
    let sorted = |direction| found(&server.visitor, &format!(r#"sort: {{ field: "rating", direction: {direction} }}"#));
    assert_eq!(sorted("ASC"), ["Bread", "Pea soup", "Crème brûlée"]);
    assert_eq!(sorted("DESC"), ["Pea soup", "Bread", "Crème brûlée"]);
}

#[test]
fn typos_are_forgiven_and_exact_matches_come_first() {
    let titles = ["Batter batter batter", "A long treatise on butter and many other fats", "Chocolate", "Model X200"];
    let server = library(&site(), &titles);
    let typed = |arguments: &str| found(&server.visitor, arguments);
    assert_eq!(typed(r#"query: "chocloate""#), [titles[2]]);
    assert_eq!(typed(r#"query: "hcocolat""#), [titles[2]]);
    assert_eq!(typed(r#"query: "butter""#), [titles[1]]);
    assert_eq!(typed(r#"query: "butter", typos: ALWAYS"#), [titles[1], titles[0]]);
    for exact in [r#""chocloate", typos: OFF"#, r#""\"chocloate\"""#, r#""x201""#, r#""fst""#] {
        assert!(typed(&format!("query: {exact}")).is_empty(), "{exact}");
    }
    let answer = search(&server.visitor, r#"query: "Long traetise -x", typos: OFF"#, "total didYouMean");
    assert_eq!(answer, json!({ "total": 0, "didYouMean": "Long treatise -x" }));
    let answer = search(&server.visitor, r#"query: "treatsie""#, "didYouMean hits { excerpt }");
    assert!(answer["hits"][0]["excerpt"].as_str().unwrap().contains("<strong>treatise</strong>"));
    assert_eq!(search(&server.visitor, r#"query: "the butter""#, "didYouMean")["didYouMean"], Value::Null);
}

#[test]
fn a_search_as_you_type_completes_the_last_word() {
    let titles = ["Pea soup", "Sour peas", "Peanut peanut", "Sorbet", "Theory of crème"];
    let server = library(&site(), &titles);
    let typed = |query: &str| found(&server.visitor, &format!("query: {query:?}, prefix: true"));
    assert_eq!(typed("pea"), ["Pea soup", "Sour peas", "Peanut peanut"]);
    assert_eq!(typed("pea so"), ["Pea soup", "Sour peas"]);
    assert_eq!(typed("pea the"), ["Pea soup", "Sour peas"]);
    assert_eq!([typed("the"), typed("theroy cre"), typed("their")], [[titles[4]]; 3]);
    assert!(typed("so ").is_empty());
    let completions =
        |query: &str| search(&server.visitor, &format!("query: {query:?}"), "completions")["completions"].take();
    assert_eq!(completions("Pea so"), json!(["Pea soup", "Pea sour"]));
    assert_eq!(completions("theroy cre"), json!(["theory crème"]));
    assert_eq!(completions("so"), json!(["sorbet", "soup", "sour"]));
}

#[test]
fn suggestions_reveal_no_word_that_the_reader_cannot_read() {
    let server = kitchen();
    let advice = |client, query: &str| search(client, &format!("query: {query:?}"), "total didYouMean completions");
    let nothing = json!({ "total": 0, "didYouMean": null, "completions": [] });
    assert_eq!(["drafy", "dra", "secrte"].map(|query| advice(&server.visitor, query)), [0; 3].map(|_| nothing.clone()));
    assert_eq!(advice(&server.admin, "drafy")["didYouMean"], "draft");
    assert_eq!(advice(&server.admin, "dra")["completions"], json!(["draft"]));
}

#[test]
fn more_like_this_ranks_by_the_telling_words_that_are_shared() {
    let titles = ["Saffron risotto recipe", "Bread recipe", "Saffron buns recipe", "Saffron risotto", "Tea"];
    let server = library(&site(), &titles);
    let like = format!("like: {:?}", id(1));
    assert_eq!(found(&server.visitor, &like), [titles[3], titles[2], titles[1]]);
    assert_eq!(found(&server.visitor, &format!("{like}, query: \"bread\"")), [titles[1]]);
    server.admin.update("NodeArticle", &id(1), "en", json!({ "status": false }));
    let error = server.visitor.error(&format!(r#"{{ search(index: "content", {like}) {{ total }} }}"#));
    assert_eq!(error["extensions"]["code"], "NOT_FOUND");
}

#[test]
fn synonyms_find_and_highlight_each_other() {
    let site = with_processor("synonyms: { groups: [[aubergine, egg plant]] }");
    let server = library(&site, &["Fried aubergines", "Egg plants in oil", "Plant an egg"]);
    assert_eq!(found(&server.visitor, r#"query: "aubergine oil""#), ["Egg plants in oil"]);
    assert_eq!(found(&server.visitor, r#"query: "egg plant""#).len(), 3);
    let hits = search(&server.visitor, r#"query: "fried egg plant""#, "hits { highlights { field values } }");
    let values = ["<strong>Fried</strong> <strong>aubergines</strong>"];
    assert_eq!(hits["hits"], json!([{ "highlights": [{ "field": "title", "values": values }] }]));
}

#[test]
fn recent_content_ranks_higher() {
    let site = with_processor("recency_boost: { field: day, boost: 10, half_life_days: 3650 }");
    let articles = [("Soup", "1950-01-01"), ("Soup again", "2020-01-01"), ("Soup to come", "2999-01-01")];
    site.import("node.article", articles.map(|(title, day)| json!({ "title": title, "day": day }))).expect_success();
    assert_eq!(found(&site.serve().visitor, r#"query: "soup""#), ["Soup to come", "Soup again", "Soup"]);

    let finished = with_processor("recency_boost: { field: rating }").run(&["check"]).expect_failure();
    assert!((finished.stdout + &finished.stderr).contains(r#""rating" is not a date field"#));
}
