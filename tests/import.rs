//! `quoin import content`.

use serde_json::json;

use crate::support::{Site, eventually};

const FIRST: &str = "00000000-0000-4000-8000-000000000001";
const SECOND: &str = "00000000-0000-4000-8000-000000000002";

#[test]
fn each_bad_line_is_named_and_nothing_is_written() {
    let lines = "{\"title\": \"Good\"}\n{\"title\": \"Bad\", \"rating\": 9, \"tgas\": []}\n\n{oops\n{\"id\": \"7\"}\n";
    let site = Site::starter().with("articles.jsonl", lines);
    let arguments = ["import", "content", "articles.jsonl", "--type", "node.article"];
    let report = site.run(&arguments).expect_failure().stderr;
    for expected in [
        r#"articles.jsonl:2: rating: must be at most 5, but is 9; tgas: node.article has no field "tgas"; did you mean "tags"?"#,
        "articles.jsonl:4: not valid JSON",
        r#"articles.jsonl:5: id: expected a UUID, found "7""#,
    ] {
        assert!(report.contains(expected), "{expected}\nis not in:\n{report}");
    }
    assert!(site.serve().admin.labels("nodeArticles").is_empty());

    let tally = site.run(&[&arguments[..], &["--skip-invalid", "--json"]].concat()).expect_success().json();
    assert_eq!((&tally["created"], tally["refused"].as_array().unwrap().len()), (&json!(1), 3));
    assert_eq!(site.serve().admin.labels("nodeArticles"), ["Good"]);
}

#[test]
fn lines_can_refer_to_and_translate_each_other_across_batches() {
    let fields = "translatable: true\nfields: { next: { type: entity_reference, target: node }, code: { type: string, required: true } }";
    let site = Site::new().with("types/node.page.yml", fields);
    let filler = (0..600).map(|_| json!({ "title": "Filler", "code": "x" }));
    let last = [
        json!({ "id": SECOND, "title": "Two", "code": "b" }),
        json!({ "id": FIRST, "langcode": "es", "title": "Uno" }),
    ];
    let lines =
        [json!({ "id": FIRST, "title": "One", "code": "a", "next": SECOND })].into_iter().chain(filler).chain(last);
    assert!(site.import("node.page", lines).expect_success().stdout.contains("602 created, 1 updated"));
    let page = site
        .serve()
        .visitor
        .query(&format!(r#"{{ nodePage(id: "{FIRST}", langcode: "es") {{ title next {{ title }} }} }}"#));
    assert_eq!(page["nodePage"], json!({ "title": "Uno", "next": { "title": "Two" } }));
}

#[test]
fn a_unique_value_twice_in_one_file_is_found_before_anything_is_written() {
    let site =
        Site::new().with("types/node.page.yml", "fields: { code: { type: integer, constraints: { unique: true } } }");
    let report =
        site.import("node.page", (0..601).map(|n| json!({ "title": "A", "code": n % 600 }))).expect_failure().stderr;
    assert!(report.contains("import.jsonl:601: code: must be unique"), "{report}");
    assert!(site.serve().admin.labels("nodePages").is_empty());
}

#[test]
fn a_running_server_shows_what_an_import_updates() {
    let site = Site::starter();
    site.import("node.page", [json!({ "id": FIRST, "title": "Old" })]).expect_success();
    let server = site.serve();
    assert_eq!(server.visitor.labels("nodePages"), ["Old"]);
    site.import("node.page", [json!({ "id": FIRST, "title": "New" })]).expect_success();
    eventually("the cache has let go of the old title", || {
        (server.visitor.labels("nodePages") == ["New"]).then_some(())
    });
}

#[test]
fn an_unknown_type_suggests_the_nearest() {
    let report = Site::starter().import("node.articel", []).expect_failure().stderr;
    assert!(report.contains(r#"unknown type "node.articel"; did you mean "node.article"?"#), "{report}");
}
