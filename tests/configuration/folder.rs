//! The site folder beside the active configuration: plan, apply, export and watch.

use std::{fs, thread};

use serde_json::{Value, json};

use super::{ARTICLE, article, change, has, save_field, site};
use crate::support::{Server, Site, eventually};

fn read(site: &Site, file: &str) -> String {
    fs::read_to_string(site.path().join(file)).unwrap()
}

#[test]
fn a_lossy_folder_is_planned_refused_and_then_applied_beside_a_server() {
    let site = site();
    let server = site.serve();
    let id = server.admin.create("NodeArticle", json!({ "title": "A", "rating": 4 }));
    site.write("types/node.article.yml", ARTICLE.replace("rating", "score"));

    let plan = site.run(&["config", "plan"]).expect_success().stdout;
    assert!(plan.contains("remove the field node.article.rating: LOSES 1 stored value"), "{plan}");
    assert!(site.run(&["serve"]).expect_failure().stderr.contains("--allow-data-loss"));
    let refused = site.run(&["config", "apply", "--json"]).expect_failure().json();
    assert!(refused["plan"]["steps"].as_array().unwrap().iter().any(|step| step["values_lost"] == 1));
    assert_eq!(article(&server.visitor, &id, "en", "rating")["rating"], 4);

    site.run(&["config", "apply", "--allow-data-loss"]).expect_success();
    eventually("the server has the field", || has(&server.visitor, "{ nodeArticles { nodes { score } } }"));
    let again = site.run(&["config", "apply", "--json"]).expect_success().json();
    assert_eq!((&again["version"], &again["plan"]["steps"]), (&json!(2), &json!([])));
}

#[test]
fn changes_through_the_api_outlive_a_restart_and_merge_with_edits_of_other_files() {
    let site = site();
    change(&site.serve().admin, &save_field("extra", r#""string""#));
    site.serve().visitor.query("{ nodeArticles { nodes { extra } } }");
    site.write("types/node.page.yml", "");
    site.serve().visitor.query("{ nodeArticles { nodes { extra } } nodePages { totalCount } }");
}

#[test]
fn a_file_changed_on_both_sides_is_refused_until_one_is_chosen() {
    for (way_out, field) in [(&["config", "export"][..], "extra"), (&["config", "apply", "--overwrite"], "other")] {
        let site = site();
        change(&site.serve().admin, &save_field("extra", r#""string""#));
        site.write("types/node.article.yml", format!("{ARTICLE}  other: string"));
        let refusal = site.run(&["serve"]).expect_failure().stderr;
        assert!(
            refusal.contains("conflict: types/node.article.yml") && refusal.contains(&way_out.join(" ")),
            "{refusal}"
        );
        site.run(way_out).expect_success();
        site.serve().visitor.query(&format!("{{ nodeArticles {{ nodes {{ {field} }} }} }}"));
    }
}

#[test]
fn an_export_touches_only_what_the_api_changed() {
    let site = site().with("types/node.page.yml", "# Mine\nlabel:   Page").with("types/node.old.yml", "");
    let server = site.serve();
    change(&server.admin, &save_field("extra", r#"{ type: "list_string", allowed_values: ["a", "b"] }"#));
    change(&server.admin, r#"deleteType(id: "node.old")"#);
    site.write("types/node.unapplied.yml", "");

    let export = || site.run(&["config", "export", "--json"]).expect_success().json();
    assert_eq!(export(), json!({ "written": ["types/node.article.yml"], "removed": ["types/node.old.yml"] }));
    assert_eq!(export(), json!({ "written": [], "removed": [] }));
    assert_eq!(read(&site, "types/node.page.yml"), "# Mine\nlabel:   Page");
    let written = read(&site, "types/node.article.yml");
    assert!(written.starts_with("label: Article\n") && written.lines().count() == 6, "{written}");

    site.write("types/node.article.yml", ARTICLE);
    let applied = site.run(&["config", "apply"]).expect_success().stdout;
    assert!(
        applied.contains("add types/node.unapplied.yml") && applied.contains("remove the field node.article.extra")
    );
}

#[test]
fn a_watching_server_takes_up_good_edits_and_new_icons_and_outlives_bad_ones() {
    let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"><path d="M0 0h1v1z"/></svg>"#;
    let pack = "mine: { extractor: svg, config: { sources: ['icons/*.svg'] } }";
    let site = site().with("mine.icons.yml", pack).with("icons/one.svg", svg);
    let server = Server::start(&site, &["serve", "--watch"]);
    let id = server.admin.create("NodeArticle", json!({ "title": "A", "rating": 4 }));
    site.write("types/node.article.yml", "fields: [");
    site.run(&["config", "plan"]).expect_failure();
    assert_eq!(article(&server.visitor, &id, "en", "rating")["rating"], 4);

    site.write("types/node.article.yml", ARTICLE.replace("rating: {", "score: { renamed_from: rating,"));
    eventually("the edit is applied", || has(&server.visitor, "{ nodeArticles { nodes { score } } }"));
    assert_eq!(article(&server.visitor, &id, "en", "score")["score"], 4);
    site.write("icons/two.svg", svg);
    eventually("the icon is served", || (server.visitor.get("/icons/mine/two.svg").status == 200).then_some(()));
}

#[test]
fn servers_that_start_at_once_on_a_new_database_all_come_up() {
    let site = site();
    let servers =
        thread::scope(|scope| [(); 3].map(|()| scope.spawn(|| site.serve())).map(|start| start.join().unwrap()));
    for server in &servers {
        assert_eq!(server.admin.query("{ configuration { version } }")["configuration"]["version"], 1);
    }
}

#[test]
fn the_schemas_for_editors_know_each_field_types_settings() {
    let site = site();
    site.run(&["schema", "--files", "schemas"]).expect_success();
    for name in ["quoin", "type", "entity_type"] {
        let text = read(&site, &format!("schemas/{name}.schema.json"));
        let schema: Value = serde_json::from_str(&text).unwrap();
        for reference in text.split("\"$ref\": \"#").skip(1).filter_map(|rest| rest.split('"').next()) {
            assert!(schema.pointer(reference).is_some(), "{name} lacks {reference}");
        }
        assert_eq!(text.contains("max_length"), name != "quoin");
    }
}
