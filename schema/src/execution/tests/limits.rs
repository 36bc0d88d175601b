//! What is too much to ask, and what is not.

use super::*;

/// What graphql-js asks with every option of the October 2021 spec.
const INTROSPECTION: &str = "
    query IntrospectionQuery { __schema { description queryType { name kind } mutationType { name kind }
    subscriptionType { name kind } types { ...FullType } directives { name description isRepeatable locations
    args(includeDeprecated: true) { ...InputValue } } } } fragment FullType on __Type { kind name description
    specifiedByURL fields(includeDeprecated: true) { name description args(includeDeprecated: true) { ...InputValue
    } type { ...TypeRef } isDeprecated deprecationReason } inputFields(includeDeprecated: true) { ...InputValue }
    interfaces { ...TypeRef } enumValues(includeDeprecated: true) { name description isDeprecated deprecationReason
    } possibleTypes { ...TypeRef } } fragment InputValue on __InputValue { name description type { ...TypeRef }
    defaultValue isDeprecated deprecationReason } fragment TypeRef on __Type { kind name ofType { name kind ofType
    { name kind ofType { name kind ofType { name kind ofType { name kind ofType { name kind ofType { name kind
    ofType { name kind ofType { name kind } } } } } } } } } }";

async fn exceeds(query: &str, variables: Json) -> String {
    Api::new().refused(query, variables, Code::LimitExceeded).await
}

fn friends(depth: usize) -> String {
    format!("{{ cat {{ {} name {} }} }}", "friend {".repeat(depth - 2), "}".repeat(depth - 2))
}

#[tokio::test]
async fn the_standard_introspection_query_passes_even_a_low_depth_limit() {
    let response = Api::with(Limits { depth: 2, ..Limits::default() }).ask(INTROSPECTION, json!({})).await;
    assert_eq!(response["data"]["__schema"]["queryType"]["name"], "Query", "{response}");
}

#[tokio::test]
async fn recursive_introspection_is_refused() {
    let query = "{ __schema { types { fields { type { fields { type { fields { name } } } } } } } }";
    assert!(exceeds(query, json!({})).await.starts_with("introspection nests"));
}

#[tokio::test]
async fn depth_is_allowed_up_to_the_limit() {
    assert_eq!(Api::new().ask(&friends(20), json!({})).await.get("errors"), None);
    assert_eq!(exceeds(&friends(21), json!({})).await, "the query is 21 fields deep; the limit is 20");
}

#[tokio::test]
async fn cost_multiplies_pages_and_lists_and_takes_the_dearest_alternative() {
    let api = Api::with(Limits { cost: 0, ..Limits::default() });
    for (query, cost) in [
        ("{ cat { name name kind } }", 3),
        ("{ cats { name kind } }", 1 + 5 * 2),
        ("{ page(first: 10) { nodes { name } } }", 1 + 10 * 2),
        ("{ page(first: -1) { nodes { name } } }", 1 + 2),
        ("query($n: Int) { page(first: $n) { nodes { name } } }", 1 + 50 * 2),
        ("{ page { nodes { name } } }", 1 + 20 * 2),
        ("{ shortPage { nodes { name } } }", 1 + 3 * 2),
        ("{ named { name ... on Pet { sound } ... on Dog { kind } ... on Person { kind } } }", 1 + 5 * 3),
    ] {
        let message = api.refused(query, json!({ "n": 50 }), Code::LimitExceeded).await;
        assert_eq!(message, format!("the query has a cost of {cost}; the limit is 0"), "{query}");
    }
}

#[tokio::test]
async fn exploding_fragments_and_aliases_are_refused() {
    let doubling = (0..40).map(|n| format!("fragment F{n} on Query {{ ...F{0} ...F{0} }}", n + 1)).collect::<String>();
    let query = format!("{{ ...F0 }} {doubling} fragment F40 on Query {{ slow }}");
    assert!(exceeds(&query, json!({})).await.ends_with("are expanded; the limit is 20000"));
    let aliases = (0..20_000).map(|n| format!("a{n}: slow ")).collect::<String>();
    assert!(exceeds(&format!("{{ {aliases} }}"), json!({})).await.ends_with("tokens; the limit is 50000"));
}

#[tokio::test]
async fn a_large_variable_cannot_be_repeated_without_end() {
    let aliases = (0..100).map(|n| format!("a{n}: echo(json: $j) ")).collect::<String>();
    let message = exceeds(&format!("query($j: Json) {{ {aliases} }}"), json!({ "j": "x".repeat(1 << 20) })).await;
    assert!(message.starts_with("the arguments"), "{message}");
}

#[tokio::test]
async fn deep_nesting_is_refused_wherever_it_is() {
    let nest = |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(5000), close.repeat(5000));
    let chain = (0..1000).map(|n| format!("fragment F{n} on Query {{ ...F{} }}", n + 1)).collect::<String>();
    for query in [
        nest("{a", "", "}"),
        nest("{...", "{slow}", "}"),
        format!("{{ echo(json: {}) }}", nest("[", "1", "]")),
        format!("{{ echo(json: {}) }}", nest("{a:", "1", "}")),
        format!("query($a: {}) {{ slow }}", nest("[", "Int", "]")),
        format!("{{ ...F0 }} {chain}"),
        format!("{{ slow }} {chain}"),
    ] {
        assert_eq!(exceeds(&query, json!({})).await, "the document has too many levels of nesting; the limit is 64");
    }
    let input = (0..100).fold(json!({}), |inner, _| json!({ "inner": inner }));
    let message = exceeds("query($n: Input) { echo(input: $n) }", json!({ "n": input })).await;
    assert_eq!(message, "variable $n has too many levels of nesting; the limit is 64");
}

#[tokio::test]
async fn a_tangle_of_fragments_is_refused_at_its_first_cycle() {
    let spreads = |last: usize| (0..=last).map(|n| format!("...F{n} ")).collect::<String>();
    let tangle = (0..40).map(|n| format!("fragment F{n} on Query {{ {} }}", spreads(n + 1))).collect::<String>();
    let query = format!("{{ ...F0 ...X }} fragment X on Query {{ ...F39 }} {tangle}");
    let message = Api::new().refused(&query, json!({}), Code::ValidationFailed).await;
    assert_eq!(message, "fragment `F0` cannot be spread inside itself");
}

#[tokio::test]
async fn a_front_end_may_ask_for_a_full_page_with_nested_paragraphs_of_forty_types() {
    let list = |name, ty| field(name, TypeRef::named_list(ty), |_| FieldFuture::Value(None));
    let object = |name: &str| Object::new(name).field(text("text", "")).field(list("parts", "Paragraph"));
    let articles = list("articles", "Article").argument(InputValue::new("first", TypeRef::named("Int")));
    let kinds: Vec<_> = (0..40).map(|n| format!("P{n}")).collect();
    let builder = Schema::build("Query", None, None)
        .register(Object::new("Query").field(articles))
        .register(object("Article").field(list("tags", "Article")))
        .register(kinds.iter().fold(Union::new("Paragraph"), Union::possible_type));
    let builder = kinds.iter().fold(builder, |builder, kind| builder.register(object(kind)));
    let api = Api { engine: Engine::new(builder, Limits::default()).unwrap(), writes: Arc::default() };

    let texts = |count| (0..count).map(|n| format!("t{n}: text ")).collect::<String>();
    let any = kinds.iter().map(|kind| format!("... on {kind} {{ {} }}", texts(10))).collect::<String>();
    let nested = "parts { ...Any ... on P0 { parts { ...Any ... on P1 { parts { ...Any } } } } }";
    let article = format!("{} tags {{ {} }} {nested}", texts(15), texts(3));
    let query = format!("{{ articles(first: 100) {{ {article} }} }} fragment Any on Paragraph {{ {any} }}");
    api.check(&query, json!({}), json!({ "articles": null })).await;
}
