//! An index is built again beside the old one, when that is needed and only then.

use std::fs::{self, File};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::status::{await_ready, status};
use super::{ARTICLE, INDEX, facet, found, id, search, site};
use crate::support::{Client, Site, eventually};

/// Stands for a process that has the index and gets nowhere, so that what answers meanwhile can be examined.
pub fn stall(site: &Site) -> File {
    let lock = File::options().write(true).open(site.path().join(".quoin/indexes/content/lock")).unwrap();
    lock.lock().unwrap();
    lock
}

fn stocked() -> Site {
    let site = site();
    site.import("taxonomy_term.tags", [json!({ "id": id(101), "name": "Hot" })]).expect_success();
    let soup = json!({ "id": id(1), "title": "Soups", "body": "Peas", "rating": 5, "tags": [id(101)] });
    site.import("node.article", [soup]).expect_success();
    site
}

fn generation(site: &Site) -> Value {
    let state = fs::read(site.path().join(".quoin/indexes/content/state.json")).unwrap();
    serde_json::from_slice::<Value>(&state).unwrap()["generation"].take()
}

fn configure(admin: &Client, path: &str, yaml: &str) {
    let mutation = "mutation($path: String!, $yaml: String!) {
        applyConfiguration(changes: [{ path: $path, yaml: $yaml }]) { version }
    }";
    admin.query_with(mutation, json!({ "path": path, "yaml": yaml }));
}

#[test]
fn the_old_definition_answers_until_the_new_one_is_built() {
    let site = stocked();
    let index = INDEX
        .replace("stemmer: {},", "")
        .replace("fields:", "fields:\n  a: { type: string, path: title, facet: true }");
    site.write("indexes/content.yml", index);
    let stalled = stall(&site);
    let server = site.serve();
    assert_eq!(found(&server.visitor, r#"query: "soup", typos: OFF"#), ["Soups"]);
    assert_eq!(facet(&server.visitor, "tags"), "Hot 1");
    assert_eq!(status(&server.admin)["state"], "REBUILDING");
    let refusal =
        |name| server.visitor.error(&format!(r#"{{ search(index: "content", facets: ["{name}"]) {{ total }} }}"#));
    assert_eq!(refusal("a")["extensions"]["code"], "UNAVAILABLE");
    assert_eq!(refusal("b")["extensions"]["code"], "BAD_USER_INPUT");

    drop(stalled);
    await_ready(&server.admin);
    assert!(found(&server.visitor, r#"query: "soup", typos: OFF"#).is_empty());
    assert_eq!(facet(&server.visitor, "a"), "Soups 1");
}

#[test]
fn the_old_index_reveals_nothing_that_has_been_hidden_since() {
    let site = stocked();
    site.write("types/node.article.yml", ARTICLE.replace("type: text_long,", "type: text_long, private: true,"));
    site.write("roles/anonymous.yml", "permissions: [view node]");
    let _stalled = stall(&site);
    let server = site.serve();
    assert_eq!(found(&server.visitor, r#"query: "soup""#), ["Soups"]);
    assert!(found(&server.visitor, r#"query: "peas hot", conjunction: OR"#).is_empty());
    let refusal = server.visitor.error(r#"{ search(index: "content", facets: ["tags"]) { total } }"#);
    assert_eq!(refusal["extensions"]["code"], "UNAVAILABLE");
}

#[test]
fn the_old_index_answers_without_a_field_that_the_model_has_lost() {
    let site = stocked();
    site.write("types/node.article.yml", ARTICLE.replace("  price: { type: decimal }\n", ""));
    site.write("indexes/content.yml", INDEX.replace("  price: { type: decimal }\n", ""));
    let _stalled = stall(&site);
    assert_eq!(facet(&site.serve().visitor, "rating"), "5 1");
}

#[test]
fn only_a_change_that_bears_on_its_items_rebuilds_an_index() {
    let site = stocked();
    let server = site.serve();
    let rebuilds = |path: &str, yaml: &str| {
        let before = generation(&site);
        configure(&server.admin, path, yaml);
        await_ready(&server.admin);
        generation(&site) != before
    };
    assert!(!rebuilds("types/node.article.yml", &format!("{ARTICLE}\n  note: {{ type: string }}")));
    assert!(!rebuilds("indexes/other.yml", "sources: [node]\nfields: { title: { type: text } }"));
    assert!(!rebuilds("indexes/content.yml", &format!("{INDEX}\nlabel: Everything")));
    assert!(!rebuilds("roles/cook.yml", "permissions: [create node.article]"));
    assert!(rebuilds("quoin.yml", "languages: [en, fr, es]"));
    assert!(rebuilds("types/node.page.yml", "translatable: true"));
    assert!(rebuilds("roles/anonymous.yml", "permissions: [view node]"));
}

#[test]
fn an_index_that_is_deleted_or_damaged_under_a_running_server_heals() {
    let site = stocked();
    let server = site.serve();
    let folder = site.path().join(".quoin/indexes");
    let current = || folder.join("content").join(generation(&site).as_str().unwrap());
    let remove_terms = || {
        let files = fs::read_dir(current()).unwrap().map(|entry| entry.unwrap().path());
        files
            .filter(|file| file.extension().is_some_and(|it| it == "term"))
            .for_each(|it| fs::remove_file(it).unwrap());
    };
    let harms: [&dyn Fn(); 4] = [
        &|| fs::rename(&folder, site.path().join(".quoin/gone")).unwrap(),
        &|| fs::write(folder.join("content/state.json"), "{").unwrap(),
        &|| fs::write(current().join("meta.json"), "{").unwrap(),
        &remove_terms,
    ];
    for (round, harm) in harms.into_iter().enumerate() {
        await_ready(&server.admin);
        let before = generation(&site);
        harm();
        eventually("it is built again", || {
            let state = fs::read(folder.join("content/state.json")).ok()?;
            (serde_json::from_slice::<Value>(&state).ok()?["generation"] != before).then_some(())
        });
        site.import("node.article", [json!({ "title": "Soup" })]).expect_success();
        assert_eq!(found(&server.visitor, r#"query: "soup""#).len(), round + 2);
    }
}

#[test]
fn the_folder_of_a_removed_index_is_removed() {
    let site = stocked();
    let server = site.serve();
    let foreign = site.write(".quoin/indexes/notes/mine.txt", "");
    server.admin.query(
        r#"mutation { applyConfiguration(changes: [{ path: "indexes/content.yml", remove: true }]) { version } }"#,
    );
    eventually("the folder is gone", || (!site.path().join(".quoin/indexes/content").exists()).then_some(()));
    assert!(foreign.exists());
}

/// `QUOIN_TEST_DOCUMENTS` sets the larger size. The ratio is asserted only then, as a small index is built too soon.
#[test]
fn a_rebuild_fails_no_query_and_takes_time_in_proportion() {
    let chosen = std::env::var("QUOIN_TEST_DOCUMENTS").ok().map(|size| size.parse::<usize>().unwrap());
    let size = chosen.unwrap_or(600);
    let [small, large] = [size / 10, size].map(time_rebuild);
    let ratio = large.as_secs_f64() / small.as_secs_f64();
    println!("ten times the documents took {ratio:.1} times as long");
    assert!(chosen.is_none() || ratio <= 12.0);
}

/// Changes the index's definition while one client searches and another writes.
fn time_rebuild(size: usize) -> Duration {
    let site = site();
    let word = |number: usize| format!("w{}", number * number % 20_011 % (1 + number % 997 * 20));
    let article = |number: usize| {
        let body: Vec<_> = (0..100).map(|place| word(number * 100 + place)).collect();
        json!({ "title": format!("Soup {}", word(number)), "body": body.join(" "), "tags": [id(number as u32 % 50)] })
    };
    let tags = (0..50).map(|number| json!({ "id": id(number), "name": format!("Tag {number}") }));
    site.import("taxonomy_term.tags", tags).expect_success();
    site.import("node.article", (0..size).map(article)).expect_success();
    let server = site.serve();
    let (admin, visitor, is_done) = (&server.admin, &server.visitor, AtomicBool::new(false));
    await_ready(admin);
    // Both clients keep a pace, so that they take the same share of the machine at either size.
    let repeat = |pace: u64, work: &dyn Fn(usize)| {
        let (mut rounds, mut slowest) = (0, Duration::ZERO);
        while rounds == 0 || !is_done.load(Ordering::Relaxed) {
            let start = Instant::now();
            work(rounds);
            (rounds, slowest) = (rounds + 1, slowest.max(start.elapsed()));
            std::thread::sleep(Duration::from_millis(pace).saturating_sub(start.elapsed()));
        }
        (rounds, slowest)
    };
    let searching = |_| assert_eq!(search(visitor, r#"query: "soup", first: 1"#, "total")["total"], size);
    let writing = |round: usize| {
        admin.query(r#"mutation { createNodePage(input: { title: "Bread" }, waitForIndex: true) { id } }"#);
        assert_eq!(search(visitor, r#"query: "bread""#, "total")["total"], round + 1);
    };
    std::thread::scope(|scope| {
        let start = Instant::now();
        configure(
            admin,
            "indexes/content.yml",
            &INDEX.replace("fields:", "fields:\n  kind: { type: string, path: bundle }"),
        );
        let clients = [scope.spawn(|| repeat(50, &searching)), scope.spawn(|| repeat(250, &writing))];
        let timer = scope.spawn(move || {
            while status(admin)["state"] != "READY" {
                assert!(start.elapsed() < Duration::from_secs(1800), "the rebuild does not end");
                std::thread::sleep(Duration::from_millis(20));
            }
            start.elapsed()
        });
        let time = timer.join();
        is_done.store(true, Ordering::Relaxed);
        let (time, [searches, writes]) = (time.unwrap(), clients.map(|client| client.join().unwrap()));
        println!(
            "{size} documents: {time:.2?}; count and slowest of searches {searches:.2?}, of awaited writes {writes:.2?}"
        );
        assert_eq!(status(admin)["items"], size + writes.0);
        time
    })
}
