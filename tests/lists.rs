//! Filters, sorts, counts and cursors.

use serde_json::{Value, json};

use crate::support::{Client, Server, Site};

fn id(kind: usize, number: usize) -> String {
    format!("00000000-0000-4000-8000-{kind:04}{number:08}")
}

/// Articles A to E, with the tags Soup and Quick, and a tag and a writer that are unpublished.
fn kitchen() -> Server {
    let site = Site::starter();
    let (soup, quick, secret, desk, ghost) = (id(1, 1), id(1, 2), id(1, 3), id(2, 1), id(2, 2));
    let tags = [
        json!({ "id": soup, "name": "Soup" }),
        json!({ "id": quick, "name": "Quick" }),
        json!({ "id": secret, "name": "Secret", "status": false }),
    ];
    site.import("taxonomy_term.tags", tags).expect_success();
    let writers = [
        json!({ "id": desk, "title": "Desk", "bio": "Cooks" }),
        json!({ "id": ghost, "title": "Ghost", "status": false }),
    ];
    site.import("node.contributor", writers).expect_success();
    let articles = [
        json!({ "title": "A", "rating": 5, "tags": [soup, quick], "writer": desk, "published_on": "2024-03-01" }),
        json!({ "title": "B", "rating": 3, "tags": [soup, secret], "writer": ghost, "body": format!("{} Crème fraîche", "Stir. ".repeat(100)) }),
        json!({ "title": "C", "rating": 3, "tags": [quick], "published_on": "2023-12-31T23:00:00-02:00" }),
        json!({ "title": "D" }),
        json!({ "title": "E", "rating": 5, "tags": [soup], "status": false }),
    ];
    site.import("node.article", articles).expect_success();
    site.serve()
}

#[test]
fn filters_mean_what_they_say_and_see_only_what_the_reader_can() {
    let server = kitchen();
    for (filter, expected) in [
        ("rating: { gte: 4 }", "A"),
        ("rating: { gt: 2, lt: 5 }", "BC"),
        ("rating: { ne: 3 }", "AD"),
        ("rating: { ne: 3, isNull: false }", "A"),
        ("rating: { eq: null }", "D"),
        ("rating: { gte: null }", "ABCD"),
        ("rating: { in: [] }", ""),
        (r#"title: { in: ["a", "C"] }"#, "AC"),
        (r#"title: { startsWith: "%" }"#, ""),
        (r#"body: { contains: "CREME" }"#, "B"),
        (r#"body: { value: { endsWith: "fraîche" } }"#, "B"),
        (r#"body: { endsWith: "Crème" }"#, ""),
        (r#"publishedOn: { gte: "2024-01-01", lt: "2024-02-01" }"#, "C"),
        (r#"tags: { some: { name: { eq: "Soup" } } }"#, "AB"),
        (r#"tags: { none: { name: { eq: "Soup" } } }"#, "CD"),
        (r#"tags: { every: { name: { eq: "Soup" } } }"#, "BD"),
        (r#"tags: { some: { name: { ne: "Soup" } } }"#, "AC"),
        (r#"tags: { some: { name: { eq: "Secret" } } }"#, ""),
        (&format!("tags: {{ some: {{ id: {{ in: [{:?}, {:?}] }} }} }}", id(1, 2), id(1, 3)), "AC"),
        ("tags: { isNull: true }", "D"),
        ("writer: { isNull: true }", "BCD"),
        (r#"writer: { title: { eq: "Ghost" } }"#, ""),
        (r#"writer: { nodeContributor: { bio: { startsWith: "cook" } } }"#, "A"),
        (r#"and: [{ tags: { some: { name: { eq: "Soup" } } } }, { tags: { some: { name: { eq: "Quick" } } } }]"#, "A"),
        (r#"or: [{ rating: { eq: 5 } }, { not: { title: { lt: "D" } } }]"#, "AD"),
        ("status: { eq: false }", ""),
        ("serial: { in: [3, 7] }", "A"),
    ] {
        let list = format!("nodeArticles(filter: {{ {filter} }})");
        assert_eq!(server.visitor.labels(&list).concat(), expected, "{filter}");
        assert_eq!(
            server.visitor.query(&format!("{{ {list} {{ totalCount }} }}"))["nodeArticles"]["totalCount"],
            expected.len(),
            "{filter}"
        );
    }
    assert_eq!(server.admin.labels(r#"nodeArticles(filter: { tags: { some: { name: { eq: "Secret" } } } })"#), ["B"]);
}

/// The labels of a whole list, fetched one entity at a time.
fn walk(client: &Client, sort: &str, backwards: bool) -> String {
    let (size, from, next, more) = if backwards {
        ("last", "before", "startCursor", "hasPreviousPage")
    } else {
        ("first", "after", "endCursor", "hasNextPage")
    };
    let query = format!(
        "query($at: Cursor) {{ list: nodeArticles({size}: 1, {from}: $at, {sort}) {{ nodes {{ label }} pageInfo {{ {next} {more} }} }} }}"
    );
    let (mut labels, mut cursor) = (String::new(), Value::Null);
    loop {
        let mut page = client.query_with(&query, json!({ "at": cursor }))["list"].take();
        labels.insert_str(if backwards { 0 } else { labels.len() }, page["nodes"][0]["label"].as_str().unwrap());
        if page["pageInfo"][more] == false || labels.len() > 10 {
            return labels;
        }
        cursor = page["pageInfo"][next].take();
    }
}

#[test]
fn walking_the_cursors_yields_each_entity_once_on_equal_and_missing_sort_values() {
    let server = kitchen();
    for (sort, expected) in [
        ("", "ABCDE"),
        ("reverse: true", "EDCBA"),
        ("sortKey: TITLE, reverse: true", "EDCBA"),
        ("sort: [{ field: RATING }]", "BCAED"),
        ("sort: [{ field: RATING, direction: DESC }]", "EACBD"),
        ("sort: [{ field: RATING, direction: DESC }, { field: SERIAL }]", "AEBCD"),
        ("sort: [{ field: RATING }, { field: PUBLISHED_ON, direction: DESC }]", "CBAED"),
        ("sort: [{ field: PUBLISHED_ON }, { field: RATING, direction: DESC }]", "CAEBD"),
        ("sort: [{ field: STATUS }]", "EABCD"),
    ] {
        assert_eq!(server.admin.labels(&format!("nodeArticles(first: 9, {sort})")).concat(), expected, "{sort}");
        assert_eq!(walk(&server.admin, sort, false), expected, "{sort}");
        assert_eq!(walk(&server.admin, sort, true), expected, "{sort}, backwards");
    }
}

#[test]
fn bad_paging_is_refused_with_the_cause() {
    let server = kitchen();
    let cursor =
        server.visitor.query("{ nodeArticles { pageInfo { endCursor } } }")["nodeArticles"]["pageInfo"]["endCursor"]
            .take();
    for (arguments, code, message) in [
        ("first: 101", "LIMIT_EXCEEDED", "first can be at most 100"),
        ("first: -1", "BAD_USER_INPUT", "first cannot be negative"),
        ("first: 1, last: 1", "BAD_USER_INPUT", "but not with both"),
        (r#"after: "nonsense""#, "BAD_USER_INPUT", "not a cursor"),
        (&format!("after: {cursor}, sort: [{{ field: TITLE }}]"), "BAD_USER_INPUT", "another sort"),
        (r#"langcode: "de""#, "BAD_USER_INPUT", "no language \"de\""),
        (r#"filter: { publishedOn: { gt: "soon" } }"#, "BAD_USER_INPUT", "filter.published_on.gt: expected a date"),
    ] {
        let error = server.visitor.error(&format!("{{ nodeArticles({arguments}) {{ nodes {{ id }} }} }}"));
        assert!(
            error["extensions"]["code"] == code && error["message"].as_str().unwrap().contains(message),
            "{arguments}: {error}"
        );
    }
}

/// Storage starts from a rare value, and walks the order for a common one.
#[test]
fn rare_and_common_values_page_alike() {
    let site = Site::starter();
    site.import("taxonomy_term.tags", (0..2).map(|n| json!({ "id": id(1, n), "name": "Tag" }))).expect_success();
    let (tag_of, rating_of) = (|n: usize| usize::from(n.is_multiple_of(40)), |n: usize| 1 + n % 3);
    let article = |n| json!({ "title": format!("{n:03}"), "rating": rating_of(n), "tags": [id(1, tag_of(n))] });
    site.import("node.article", (0..200).map(article)).expect_success();
    let server = site.serve();
    for (tag, sort) in [0, 1].into_iter().flat_map(|tag| [(tag, "TITLE"), (tag, "SERIAL")]) {
        let others = r#"rating: { in: [1, 3] }, title: { gt: "010", lt: "190" }"#;
        let filter = format!("{{ {others}, tags: {{ some: {{ id: {{ eq: {:?} }} }} }} }}", id(1, tag));
        let list = format!("nodeArticles(first: 3, filter: {filter}, sort: [{{ field: {sort}, direction: DESC }}]");
        let matches = (11..190).rev().filter(|n| tag_of(*n) == tag && rating_of(*n) != 2);
        let expected: Vec<_> = matches.map(|n| format!("{n:03}")).collect();
        let first = server.visitor.query(&format!("{{ it: {list}) {{ totalCount pageInfo {{ endCursor }} }} }}"));
        let next = server.visitor.labels(&format!("{list}, after: {})", first["it"]["pageInfo"]["endCursor"]));
        assert_eq!([server.visitor.labels(&format!("{list})")), next].concat(), expected[..expected.len().min(6)]);
        assert_eq!(first["it"]["totalCount"], expected.len());
    }
}

#[test]
fn the_number_of_statements_depends_on_the_querys_shape_and_not_on_its_rows() {
    let site = Site::starter().with_variable("QUOIN_ENTITY_CACHE_MB", 0).with_variable("QUOIN_RESPONSE_CACHE_MB", 0);
    std::fs::remove_dir_all(site.path().join("indexes")).unwrap();
    site.import("taxonomy_term.tags", (0..150).map(|n| json!({ "id": id(1, n), "name": "Tag" }))).expect_success();
    site.import("node.contributor", (0..120).map(|n| json!({ "id": id(2, n), "title": "Desk" }))).expect_success();
    let articles =
        (0..120).map(|n| json!({ "title": "A", "rating": 3, "writer": id(2, n), "tags": [id(1, n), id(1, n + 30)] }));
    site.import("node.article", articles).expect_success();
    let server = site.serve();
    let statements = || {
        server
            .admin
            .get("/metrics")
            .text()
            .split("\nquoin_content_read_statements_total ")
            .nth(1)
            .unwrap()
            .lines()
            .next()
            .unwrap()
            .parse::<u64>()
            .unwrap()
    };
    for size in [1, 20, 100] {
        let fields = "totalCount nodes { writer { title } tags { name } }";
        let query = format!("{{ nodeArticles(first: {size}, sort: [{{ field: RATING }}]) {{ {fields} }} }}");
        let measure = |_| {
            let before = statements();
            let list = server.visitor.query(&query)["nodeArticles"].take();
            assert_eq!(
                list["nodes"][size - 1],
                json!({ "writer": { "title": "Desk" }, "tags": [{ "name": "Tag" }, { "name": "Tag" }] })
            );
            statements() - before
        };
        // The server looks for due schedules once as it starts, and that can only add to a count.
        assert_eq!((0..3).map(measure).min(), Some(4), "ids, entities, their references and the count, for {size}");
    }
}
