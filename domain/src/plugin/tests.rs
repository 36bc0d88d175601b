//! The plugin system, tried on a plugin type of its own.

use serde_json::json;

use super::*;
use crate::config::{Configuration, Place};
use crate::plugin_type;

trait Greeter: Send + Sync {
    fn greet(&self) -> String;
}

plugin_type!(Greeter {
    const ID: &str = "greeter";
    const NOUN: &str = "greeter";
    const FALLBACK: Option<&str> = Some("nod");
    type Details = Manners;
    type Context = [&'static str];
});

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Manners {
    formal: bool,
}

/// Greets by name.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Hello {
    name: String,
}

impl Greeter for Hello {
    fn greet(&self) -> String {
        format!("Hello, {}", self.name)
    }
}

#[derive(Deserialize, JsonSchema)]
struct Nod {}

impl Greeter for Nod {
    fn greet(&self) -> String {
        "(nods)".into()
    }
}

const HELLO: Plugin<dyn Greeter> = Plugin::new::<Hello>("hello", "Hello");
const NOD: Plugin<dyn Greeter> = Plugin::new::<Nod>("nod", "Nod");

fn discover(files: &[(&str, Json)]) -> (Manager<dyn Greeter>, String) {
    let each_guest =
        |guests: &[&str]| guests.iter().map(|g| (g.to_string(), json!({ "defaults": { "name": g } }))).collect();
    let mut registry = Registry::default();
    registry.provider("test").add(HELLO.derived(each_guest)).add(NOD.with(|| json!({ "weight": -1 })));
    let configuration = files.iter().cloned().collect::<Configuration>();
    let mut problems = Problems::default();
    let mut discovery = Discovery::new(&registry, &configuration, &mut problems);
    let manager = discovery.manager(&["world"][..], &mut problems);
    discovery.finish(&mut problems);
    (manager, problems.to_string())
}

fn greet(manager: &Manager<dyn Greeter>, id: &str, settings: Json) -> (Option<String>, String) {
    let mut problems = Problems::default();
    let greeter = manager.create(id, &Source::new(&settings, Place::file("a.yml")), &mut problems);
    (greeter.map(|greeter| greeter.greet()), problems.to_string())
}

#[test]
fn definitions_are_listed_by_weight_with_their_settings_schema() {
    let (manager, _) = discover(&[]);
    let ids: Vec<_> = manager.definitions().map(|definition| definition.id.as_str()).collect();
    assert_eq!(ids, ["nod", "hello", "hello:world"]);
    let hello = manager.definition("hello").unwrap();
    assert_eq!(hello.settings_schema["required"], json!(["name"]));
    assert_eq!(hello.description, Some("Greets by name.".into()));
}

#[test]
fn settings_are_laid_over_the_defaults_of_a_derivative() {
    let (manager, _) = discover(&[]);
    assert_eq!(greet(&manager, "hello:world", Json::Null).0.unwrap(), "Hello, world");
    assert_eq!(greet(&manager, "hello:world", json!({ "name": "moon" })).0.unwrap(), "Hello, moon");
    assert_eq!(greet(&manager, "hello", Json::Null), (None, r#"a.yml: the key "name" is missing"#.into()));
}

#[test]
fn yaml_defines_plugins_and_derivatives_on_top_of_code() {
    let crew = json!({
        "implementation": "hello", "formal": true, "defaults": { "name": "crew" },
        "derivatives": { "deck": { "defaults": { "name": "deck crew" } } },
    });
    let (manager, problems) = discover(&[("ship/ship.plugins.yml", json!({ "greeter": { "crew": crew } }))]);
    assert_eq!(problems, "");
    let deck = manager.definition("crew:deck").unwrap();
    assert!(deck.details.formal && deck.provider == "ship" && deck.folder == "ship");
    assert_eq!(manager.plain("crew:deck").unwrap().greet(), "Hello, deck crew");
}

#[test]
fn an_alteration_changes_keys_swaps_the_implementation_or_removes() {
    let changes = json!({ "hello:world": { "label": "Quiet", "implementation": "nod" }, "hello": false });
    let (manager, problems) = discover(&[("a.alter.yml", json!({ "greeter": changes }))]);
    assert_eq!(problems, "");
    assert_eq!(manager.definition("hello:world").unwrap().label.as_str(), "Quiet");
    assert_eq!(manager.plain("hello:world").unwrap().greet(), "(nods)");
    assert!(manager.definition("hello").is_none());
}

#[test]
fn the_fallback_stands_in_for_an_unknown_id() {
    let warning = r#"a.yml: warning: unknown greeter "wave"; "nod" stands in for it"#;
    assert_eq!(greet(&discover(&[]).0, "wave", json!({ "hand": 1 })), (Some("(nods)".into()), warning.into()));
}

#[test]
fn instances_without_settings_are_made_once() {
    let (manager, _) = discover(&[]);
    assert!(Arc::ptr_eq(&manager.plain("nod").unwrap(), &manager.plain("nod").unwrap()));
}

#[test]
fn every_faulty_definition_is_reported() {
    let (_, problems) = discover(&[
        ("a.plugins.yml", json!({ "greeter": { "hi": { "implementation": "helo", "wieght": 1 } }, "greter": {} })),
        ("a.alter.yml", json!({ "greeter": { "nood": { "weight": 1 } } })),
    ]);
    for expected in [
        r#"greeter.nood: there is no greeter "nood" to alter; did you mean "nod"?"#,
        r#"greeter.hi.wieght: unknown key "wieght"; did you mean "weight"?"#,
        r#"greeter.hi.implementation: unknown implementation "helo"; did you mean "hello"?"#,
        r#"unknown plugin type "greter"; did you mean "greeter"?"#,
    ] {
        assert!(problems.contains(expected), "{expected} is not in:\n{problems}");
    }
}
