//! Fragments, merged fields, directives and introspection.

use super::*;

#[tokio::test]
async fn a_fragment_on_a_union_selects_its_members() {
    let query = "{ named { ... on Being { ... on Cat { sound } } ... on Walker { __typename } } }";
    let named = json!([{ "sound": "meow" }, { "__typename": "Dog" }, { "__typename": "Person" }]);
    Api::new().check(query, json!({}), json!({ "named": named })).await;
}

#[tokio::test]
async fn a_field_selected_twice_runs_once() {
    let api = Api::new();
    api.check("mutation { write write ...W } fragment W on Mutation { write }", json!({}), json!({ "write": 1 })).await;
    assert_eq!(api.writes(), 1);
}

#[tokio::test]
async fn two_different_fields_under_one_name_are_refused() {
    let api = Api::new();
    api.refused("{ cat { x: name x: kind } }", json!({}), Code::ValidationFailed).await;
    api.refused("{ echo(int: 1) echo(int: 2) }", json!({}), Code::ValidationFailed).await;
}

#[tokio::test]
async fn mutations_run_one_after_another() {
    Api::new().check("mutation { b: write a: write c: write }", json!({}), json!({ "b": 1, "a": 2, "c": 3 })).await;
}

#[tokio::test]
async fn an_object_with_nothing_selected_is_empty_not_null() {
    let api = Api::new();
    let beings = json!([{ "sound": "meow" }, { "sound": "woof" }, {}]);
    api.check("{ beings { ... on Named { ... on Pet { sound } } } }", json!({}), json!({ "beings": beings })).await;
    api.check("{ cat @skip(if: true) { name } }", json!({}), json!({})).await;
    let query = "query($j: Json) { echo(json: $j) cat { name @include(if: false) } }";
    api.check(query, json!({ "j": { "-": 1 } }), json!({ "echo": { "json": { "-": 1 } }, "cat": {} })).await;
}

#[tokio::test]
async fn each_type_merges_and_orders_the_fields_that_apply_to_it() {
    let query =
        "{ named { ... on Dog { friend { kind } sound } name ... on Pet { sound } ... on Dog { friend { name } } } }";
    let named = json!([
        { "name": "Cat", "sound": "meow" },
        { "friend": { "kind": "being", "name": "Cat" }, "sound": "woof", "name": "Dog" },
        { "name": "Person" },
    ]);
    Api::new().check(query, json!({}), json!({ "named": named })).await;
}

#[tokio::test]
async fn root_keys_keep_their_order_whichever_finishes_first() {
    let data = json!({ "slow": 1, "__type": { "name": "Cat" }, "__typename": "Query" });
    Api::new().check(r#"{ slow __type(name: "Cat") { name } __typename }"#, json!({}), data).await;
}

#[tokio::test]
async fn merged_fields_keep_their_own_conditions() {
    let api = Api::new();
    let query = "query($a: Boolean!, $b: Boolean = false) { cat @include(if: $a) { name } ...F @skip(if: $b) }
                 fragment F on Query { cat { kind } }";
    api.check(query, json!({ "a": true }), json!({ "cat": { "name": "Cat", "kind": "being" } })).await;
    api.check(query, json!({ "a": false }), json!({ "cat": { "kind": "being" } })).await;
    api.check(query, json!({ "a": true, "b": true }), json!({ "cat": { "name": "Cat" } })).await;
    api.check(query, json!({ "a": false, "b": true }), json!({})).await;
}

#[tokio::test]
async fn introspection_shows_inherited_interfaces_and_exact_descriptions() {
    let api = Api::new();
    let query = r#"query($n: String!) { pet: __type(name: $n) { interfaces { name } }
                                        person: __type(name: "Person") { description } }"#;
    let data = json!({ "pet": { "interfaces": [{ "name": "Named" }] }, "person": { "description": LABEL } });
    api.check(query, json!({ "n": "Pet" }), data).await;
    let published = apollo_compiler::Schema::parse_and_validate(api.engine.sdl(), "sdl").unwrap();
    assert_eq!(published.get_object("Person").unwrap().description.as_deref(), Some(LABEL));
}

#[test]
fn a_document_is_prepared_once_for_each_operation() {
    let engine = Api::new().engine;
    let prepare = |name| engine.prepare("query A { slow } mutation B { write }", name);
    assert!(Arc::ptr_eq(&prepare(Some("A")).unwrap(), &prepare(Some("A")).unwrap()));
    assert!(!prepare(Some("A")).unwrap().is_mutation());
    assert!(prepare(Some("B")).unwrap().is_mutation());
    assert!(prepare(Some("C")).is_err() && prepare(None).is_err());
}
