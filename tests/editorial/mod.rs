//! Languages, revisions, workflows, paragraphs and references.

mod languages;
mod model;
mod paragraphs;
mod references;
mod revisions;
mod secrets;

use serde_json::Value;

use crate::support::{Client, Site};

const WORKFLOW: &str = "states:
  draft:
  review: { label: Needs review }
  published: { published: true }
  archived: { default_revision: true }
transitions:
  write: { from: [draft, review, published, archived], to: draft }
  submit: { from: [draft], to: review }
  publish: { from: [draft, review, published], to: published }
  archive: { from: [published], to: archived }";

const ARTICLE: &str = "translatable: true
fields:
  note: { type: string, translatable: true }
  rating: integer
  related: { type: entity_reference, target: node, cardinality: unlimited }
  sections: { type: entity_reference_revisions, cardinality: unlimited }
";

/// Articles, and stories that are the same under a workflow. Both hold paragraphs.
fn newsroom() -> Site {
    Site::new()
        .with("workflows/editorial.yml", WORKFLOW)
        .with("types/node.article.yml", ARTICLE)
        .with("types/node.story.yml", format!("{ARTICLE}workflow: editorial"))
        .with(
            "types/paragraph.prose.yml",
            "fields: { body: { type: string, translatable: true, required: true }, size: integer }",
        )
        .with(
            "types/paragraph.group.yml",
            "fields: { parts: { type: entity_reference_revisions, bundles: [prose, group], cardinality: unlimited } }",
        )
        .with(
            "types/paragraph.teaser.yml",
            "fields: { target: { type: entity_reference, target: node, on_delete: unset } }",
        )
        .with(
            "types/paragraph.shared.yml",
            "fields: { item: { type: entity_reference, target: paragraphs_library_item } }",
        )
}

/// One node, as `node(id: ID, ARGUMENTS) { FIELDS }` gives it.
#[track_caller]
fn read(client: &Client, id: &str, arguments: &str, fields: &str) -> Value {
    client.query(&format!("{{ node(id: {id:?}, {arguments}) {{ {fields} }} }}"))["node"].take()
}

#[track_caller]
fn mutate(client: &Client, call: &str) -> Value {
    client.query(&format!("mutation {{ it: {call} }}"))["it"].take()
}

/// The code and message of a mutation that must fail.
#[track_caller]
fn refusal(client: &Client, call: &str) -> String {
    let error = client.error(&format!("mutation {{ {call} }}"));
    format!("{} {}", error["extensions"]["code"].as_str().unwrap(), error["message"].as_str().unwrap())
}
