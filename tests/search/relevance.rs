//! The quality of ranking, on the Cranfield collection.

use std::collections::{HashMap, HashSet};
use std::fs;

use serde_json::{Value, json};

use super::status::await_ready;
use super::{id, search};
use crate::support::{self, Site};

fn read(file: &str) -> String {
    fs::read_to_string(support::shared().join("corpus/relevance").join(file)).unwrap()
}

fn records(file: &str) -> Vec<Value> {
    read(file).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The ids of the relevant documents, by query.
fn judgments() -> HashMap<String, HashSet<String>> {
    let mut relevant: HashMap<String, HashSet<String>> = HashMap::new();
    for line in read("qrels.tsv").lines().skip(1) {
        if let [query, document, "1"] = line.split('\t').collect::<Vec<_>>()[..] {
            relevant.entry(query.into()).or_default().insert(id(document.parse().unwrap()));
        }
    }
    relevant
}

fn index(title_boost: u32) -> String {
    format!(
        "sources: [node.paper]
fields: {{ heading: {{ type: text, boost: {title_boost} }}, text: {{ type: text }} }}
processors: {{ stopwords: {{}}, stemmer: {{}} }}"
    )
}

fn gain(ranks: impl Iterator<Item = usize>) -> f64 {
    ranks.map(|rank| 1.0 / (rank as f64 + 2.0).log2()).sum()
}

/// Drops, adds, replaces or swaps a letter of the longest word. The number of the query picks which, and where.
fn with_typo(query: &str, number: usize) -> String {
    let word = query.split(|c: char| !c.is_ascii_alphabetic()).max_by_key(|word| word.len()).unwrap();
    let (mut letters, place) = (word.as_bytes().to_vec(), number / 4 % (word.len() - 1));
    let other = b'a' + (letters[place].to_ascii_lowercase() - b'a' + 1 + number as u8 % 25) % 26;
    match number % 4 {
        0 => _ = letters.remove(place),
        1 => letters.insert(place, other),
        2 if letters[place] != letters[place + 1] => letters.swap(place, place + 1),
        _ => letters[place] = other,
    }
    query.replacen(word, str::from_utf8(&letters).unwrap(), 1)
}

#[test]
#[ignore = "needs ../shared"]
fn cranfield_is_imported_listed_and_ranked_well_with_a_title_boost_or_with_typos() {
    let site = Site::new()
        .with("types/node.paper.yml", "fields: { heading: { type: string_long }, text: { type: string_long } }")
        .with("indexes/content.yml", index(1));
    let papers = records("corpus.jsonl").into_iter().map(|paper| {
        let number = paper["_id"].as_str().unwrap();
        json!({ "id": id(number.parse().unwrap()), "title": number, "heading": paper["title"], "text": paper["text"] })
    });
    site.import("node.paper", papers).expect_success();
    let (queries, judgments) = (records("queries.jsonl"), judgments());

    for title_boost in [1, 3] {
        site.write("indexes/content.yml", index(title_boost));
        let server = site.serve();
        let everything = r#"{ nodePapers { totalCount } search(index: "content") { total } }"#;
        await_ready(&server.admin);
        assert_eq!(
            server.visitor.query(everything),
            json!({ "nodePapers": { "totalCount": 1400 }, "search": { "total": 1400 } })
        );
        let ndcg = |respell: fn(&str, usize) -> String| {
            let scores = queries.iter().enumerate().map(|(number, query)| {
                let relevant = &judgments[query["_id"].as_str().unwrap()];
                let typed = json!(respell(query["text"].as_str().unwrap(), number));
                let arguments = format!("query: {typed}, conjunction: OR, first: 10");
                let results = search(&server.visitor, &arguments, "hits { entity { id } }");
                let hits = results["hits"].as_array().unwrap().iter().enumerate();
                let good = hits.filter(|(_, hit)| relevant.contains(hit["entity"]["id"].as_str().unwrap()));
                gain(good.map(|(rank, _)| rank)) / gain(0..relevant.len().min(10))
            });
            scores.sum::<f64>() / queries.len() as f64
        };
        let (clean, mistyped) = (ndcg(|query, _| query.into()), ndcg(with_typo));
        println!("nDCG@10 with the title boosted {title_boost} times: {clean:.4}, and with typos {mistyped:.4}");
        assert!(clean >= 0.385 && mistyped >= 0.95 * clean, "{clean} {mistyped}");
    }
}
