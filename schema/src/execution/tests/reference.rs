//! Random documents get the same data from the engine as from apollo-compiler's plain reading of the spec.

use apollo_compiler::resolvers::{Execution, FieldError, ObjectValue, ResolveInfo, ResolvedValue};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

/// The test schema's objects again: a type name and a place in a list.
struct Twin(&'static str, usize);

impl ObjectValue for Twin {
    fn type_name(&self) -> &str {
        self.0
    }

    fn resolve_field<'a>(&'a self, info: &'a ResolveInfo<'a>) -> Result<ResolvedValue<'a>, FieldError> {
        Ok(match info.field_name() {
            "named" => ResolvedValue::list(["Cat", "Dog", "Person"].map(|ty| ResolvedValue::object(Self(ty, 0)))),
            "friend" => ResolvedValue::object(Self("Cat", 1)),
            "name" => ResolvedValue::leaf(self.0),
            "sound" => ResolvedValue::leaf(if self.0 == "Cat" { "meow" } else { "woof" }),
            "picky" if self.1 != 1 => ResolvedValue::leaf(1),
            _ => return Err(FieldError { message: "no".into() }),
        })
    }
}

/// Selections that are valid on any object. Passing through `Being` lets any type condition follow any other.
fn selections() -> impl Strategy<Value = String> {
    let directive = || select(&["", "", "", "@skip(if: $a)", "@include(if: $a)", "@include(if: $b)"]);
    let on =
        |ty: &str, directive: &str, inner: &str| format!("... on Being {{ ... on {ty} {directive} {{ {inner} }} }}");
    let leaves = &[
        ("Being", "__typename"),
        ("Walker", "t: __typename"),
        ("Named", "name"),
        ("Pet", "name"),
        ("Pet", "sound"),
        ("Dog", "sound"),
        ("Person", "broken"),
        ("Cat", "broken"),
        ("Cat", "picky"),
    ];
    let leaf = (select(leaves), directive()).prop_map(move |((ty, field), it)| on(ty, "", &format!("{field} {it}")));
    leaf.prop_recursive(5, 60, 4, move |inner| {
        let inner = prop::collection::vec(inner, 1..5).prop_map(|selections| selections.join(" "));
        prop_oneof![
            (select(&["Being", "Walker", "Named", "Pet", "Cat", "Dog"]), directive(), inner.clone())
                .prop_map(move |(ty, directive, inner)| on(ty, directive, &inner)),
            (select(&["Cat", "Dog", "Person"]), directive(), inner).prop_map(move |(ty, directive, inner)| on(
                ty,
                "",
                &format!("friend {directive} {{ {inner} }}")
            )),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn data_agrees_with_the_reference_executor(x in selections(), y in selections(), a: bool, b: bool) {
        let query = format!(
            "query($a: Boolean!, $b: Boolean!) {{ named {{ {x} ...Y }} named @skip(if: $a) {{ ...Y @skip(if: $b) }} }}
             fragment Y on Named {{ {y} }}"
        );
        let (api, variables) = (Api::new(), json!({ "a": a, "b": b }));
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        let actual = runtime.block_on(api.ask(&query, variables.clone()));

        let (prepared, variables) = (api.engine.prepare(&query, None).unwrap(), serde_json::from_value(variables).unwrap());
        let reference = Execution::new(&api.engine.types.schema, &prepared.document).raw_variable_values(&variables);
        let expected = reference.execute_sync(&Twin("Query", 0)).unwrap();
        prop_assert_eq!(actual["data"].to_string(), json!(expected.data).to_string());
    }
}
