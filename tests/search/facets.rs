//! Facets under filters, and by ranges, dates and trees.

use serde_json::{Value, json};

use super::{id, search, site};
use crate::support::Server;

const INDEX: &str = "
sources: [node.article]
fields:
  tags: { type: string, path: tags.entity.name, facet: true }
  topics: { type: string, path: tags, facet: true }
  rating: { type: integer, facet: true }
  price: { type: decimal, facet: true }
  day: { type: date, facet: true }";

fn shop(index: &str) -> Server {
    let site = site().with("indexes/content.yml", index);
    let (food, hot, cold) = (id(100), id(101), id(102));
    let tags = [
        json!({ "id": food, "name": "Food" }),
        json!({ "id": hot, "name": "Hot", "parent": food }),
        json!({ "id": cold, "name": "Cold", "parent": food }),
    ];
    site.import("taxonomy_term.tags", tags).expect_success();
    let articles = [
        json!({ "title": "A", "tags": [hot], "rating": 5, "price": "2.50", "day": "2024-01-31" }),
        json!({ "title": "B", "tags": [hot, cold], "rating": 3, "price": "10", "day": "2024-01-01" }),
        json!({ "title": "C", "tags": [cold], "rating": 3, "price": "-1.25", "day": "2025-03-01" }),
        json!({ "title": "D", "tags": [hot], "rating": 3 }),
    ];
    site.import("node.article", articles).expect_success();
    site.serve()
}

/// The total, and then each facet's values and counts. A star marks what is selected.
fn counts(server: &Server, arguments: &str) -> String {
    let results = search(&server.visitor, arguments, "total facets { values { value count selected } }");
    let value = |each: &Value| {
        let star = if each["selected"] == true { "*" } else { "" };
        format!("{}{star} {}", each["value"].as_str().unwrap(), each["count"])
    };
    let facet = |facet: &Value| facet["values"].as_array().unwrap().iter().map(value).collect::<Vec<_>>().join(", ");
    let facets: Vec<_> = results["facets"].as_array().unwrap().iter().map(facet).collect();
    format!("{}: {}", results["total"], facets.join("; "))
}

#[test]
fn a_facet_ignores_its_own_filter_and_obeys_the_others() {
    let server = shop(INDEX);
    let filter = r#"filter: [{ field: "tags", in: ["Cold", "Raw"] }, { field: "rating", eq: 3 }]"#;
    let both = counts(&server, &format!(r#"{filter}, facets: ["tags", "rating"]"#));
    assert_eq!(both, "2: Cold* 2, Hot 2, Raw* 0; 3* 2");
    let narrowing = counts(&server, &format!(r#"{filter}, facetOptions: {{ field: "tags", multiSelect: false }}"#));
    assert_eq!(narrowing, "2: Cold* 2, Hot 1, Raw* 0");
    assert_eq!(counts(&server, r#"facets: "tags", facetOptions: { field: "tags", first: 1 }"#), "4: Hot 3");
}

#[test]
fn numbers_and_dates_are_counted_in_ranges_and_intervals() {
    let server = shop(INDEX);
    let prices = r#"facetOptions: { field: "price", ranges: [{ label: "Cheap", lt: 2.5 }, { gte: 2.5 }] }"#;
    assert_eq!(
        counts(&server, &format!(r#"{prices}, filter: {{ field: "price", lt: "2.50" }}"#)),
        "1: Cheap* 1, 2.5.. 2"
    );
    assert_eq!(
        search(&server.visitor, prices, "facets { min max }")["facets"],
        json!([{ "min": "-1.25", "max": "10" }])
    );

    let months = r#"facetOptions: { field: "day", interval: MONTH }"#;
    let january = search(&server.visitor, months, "facets { values { gte lt } }")["facets"][0]["values"][0].take();
    let filter = format!(r#"filter: {{ field: "day", gte: {}, lt: {} }}"#, january["gte"], january["lt"]);
    assert_eq!(counts(&server, &format!("{months}, {filter}")), "2: 2024-01* 2, 2025-03 1");
    assert_eq!(counts(&server, r#"facetOptions: { field: "day", interval: YEAR, first: 1 }"#), "4: 2025 1");
    let refused = r#"{ search(index: "content", facetOptions: { field: "price", interval: DAY }) { total } }"#;
    assert_eq!(server.visitor.error(refused)["message"], r#"facet "price": only dates have intervals"#);
}

#[test]
fn the_values_of_a_tree_count_their_descendants_and_name_their_parents() {
    let server =
        shop(&format!("{INDEX}\nprocessors: {{ hierarchy: {{ fields: {{ topics: taxonomy_term-parent }} }} }}"));
    let results = search(&server.visitor, r#"facets: "topics""#, "facets { values { count parent entity { label } } }");
    let value = |label, count, parent| json!({ "count": count, "parent": parent, "entity": { "label": label } });
    let expected = [value("Food", 4, None), value("Hot", 3, Some(id(100))), value("Cold", 2, Some(id(100)))];
    assert_eq!(results["facets"][0]["values"], json!(expected));
}
