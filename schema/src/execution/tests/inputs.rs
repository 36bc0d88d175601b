//! What resolvers receive as arguments.

use super::*;

#[tokio::test]
async fn literals_and_variables_are_coerced_alike() {
    let api = Api::new();
    let echo = json!({ "echo": {
        "ids": ["4"], "float": 2.0, "order": "ASC", "input": { "tags": ["a"], "point": { "x": 1, "y": 7 } },
    } });
    let literal = r#"{ echo(ids: 4, float: 2, order: ASC, input: { tags: "a", point: { x: 1 } }) }"#;
    api.check(literal, json!({}), echo.clone()).await;
    let query =
        "query($i: [ID], $f: Float = 2, $o: Order, $n: Input) { echo(ids: $i, float: $f, order: $o, input: $n) }";
    api.check(query, json!({ "i": 4, "o": "ASC", "n": { "tags": "a", "point": { "x": 1.0 } } }), echo).await;
}

#[tokio::test]
async fn an_unset_variable_is_absent_and_a_null_one_is_null() {
    let api = Api::new();
    let query = "query($t: String, $i: Int, $d: ID) { echo(input: { text: $t }, int: $i, ids: [$d]) }";
    api.check(query, json!({}), json!({ "echo": { "input": {}, "ids": [null] } })).await;
    let nulls = json!({ "echo": { "input": { "text": null }, "int": null, "ids": [null] } });
    api.check(query, json!({ "t": null, "i": null }), nulls).await;
}

#[tokio::test]
async fn a_custom_scalar_passes_through() {
    let api = Api::new();
    let value = json!({ "a": [1, 2.5, null, { "b": 9_007_199_254_740_993_u64 }] });
    let echo = json!({ "echo": { "json": value } });
    api.check("query($j: Json) { echo(json: $j) }", json!({ "j": value }), echo.clone()).await;
    api.check("{ echo(json: { a: [1, 2.5, null, { b: 9007199254740993 }] }) }", json!({}), echo).await;
}

#[tokio::test]
async fn a_bad_variable_is_refused_with_its_path() {
    let api = Api::new();
    let query = "query($n: Input!, $o: Order) { echo(input: $n, order: $o) }";
    for (variables, message) in [
        (json!({}), "variable $n: a value of type Input! is required"),
        (json!({ "n": null }), "variable $n: expected Input!, found null"),
        (json!({ "n": { "txt": 1 } }), "variable $n: Input has no field \"txt\""),
        (json!({ "n": { "text": 1 } }), "variable $n.text: expected String, found 1"),
        (json!({ "n": { "tags": ["a", null] } }), "variable $n.tags.1: expected ID!, found null"),
        (json!({ "n": { "point": {} } }), "variable $n.point.x: a value of type Int! is required"),
        (
            json!({ "n": { "point": { "x": 2_147_483_648_u32 } } }),
            "variable $n.point.x: expected Int, a 32-bit integer, found 2147483648",
        ),
        (json!({ "n": {}, "o": "UP" }), "variable $o: expected Order, found \"UP\""),
    ] {
        assert_eq!(api.refused(query, variables, Code::BadUserInput).await, message);
    }
}

#[tokio::test]
async fn null_cannot_reach_a_non_null_input_through_a_variable_with_a_default() {
    let query = "query($x: Int = 1) { echo(input: { point: { x: $x } }) }";
    let message = Api::new().refused(query, json!({ "x": null }), Code::BadUserInput).await;
    assert_eq!(message, "argument input.point.x: expected Int!, found null");
}
