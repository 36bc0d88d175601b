//! How an item is laid out in tantivy. Nothing is stored but terms and columns: content comes from the database.

use std::collections::HashSet;

use quoin_domain::data::EntityId;
use quoin_domain::search::{Condition, Item, ItemField, Kind, Layout, Token};
use smol_str::SmolStr;
use tantivy::schema::{BytesOptions, FAST, Field, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::{TantivyDocument, Term};

use super::tokens::{TOKENIZER, pack};

// Tantivy numbers fields in the order in which `schema` adds them.
pub const ENTITY: Field = Field::from_field_id(0);
pub const READS: Field = Field::from_field_id(1);
pub const MARKS: Field = Field::from_field_id(2);
const ID_HALVES: [Field; 2] = [Field::from_field_id(3), Field::from_field_id(4)];
const LANGCODE: Field = Field::from_field_id(5);
const BOOST: Field = Field::from_field_id(6);
const OWN_FIELDS: usize = 7;
/// How many of tantivy's fields each of the layout's takes.
const PARTS: usize = 4;

pub const ID_COLUMNS: [&str; 2] = ["id_high", "id_low"];
pub const LANGCODE_COLUMN: &str = "langcode";
pub const BOOST_COLUMN: &str = "boost";

/// What one occurrence among a field's [`stresses`] adds to a term's frequency.
pub const STRESS: f32 = 0.5;
const MAX_WEIGHT: f32 = 100.0;
/// In [`spellings`], it ends a word without its accents. The word as written follows, if that differs.
pub const SPELLING_FOLLOWS: u8 = 0;

pub fn schema(layout: &Layout) -> Schema {
    let mut schema = Schema::builder();
    let keys = || BytesOptions::default().set_indexed();
    for name in ["entity", "reads", "marks"] {
        schema.add_bytes_field(name, keys());
    }
    for name in ID_COLUMNS {
        schema.add_u64_field(name, FAST);
    }
    schema.add_bytes_field(LANGCODE_COLUMN, FAST);
    schema.add_f64_field(BOOST_COLUMN, FAST);
    let text = |option, has_lengths| {
        let indexing =
            TextFieldIndexing::default().set_tokenizer(TOKENIZER).set_index_option(option).set_fieldnorms(has_lengths);
        TextOptions::default().set_indexing_options(indexing)
    };
    for (place, field) in layout.fields.iter().enumerate() {
        let name = format!("terms_{place}");
        match field.kind {
            Kind::Text => schema.add_text_field(&name, text(IndexRecordOption::WithFreqsAndPositions, true)),
            _ => schema.add_bytes_field(&name, keys()),
        };
        schema.add_text_field(&format!("stresses_{place}"), text(IndexRecordOption::WithFreqs, false));
        schema.add_bytes_field(&format!("spellings_{place}"), keys());
        schema.add_bytes_field(&value_column(place), FAST);
    }
    schema.build()
}

/// How many fields the layout has.
pub fn field_count(schema: &Schema) -> usize {
    schema.num_fields().saturating_sub(OWN_FIELDS) / PARTS
}

/// Holds the words or the keys of the layout's field at this place.
pub fn terms(place: usize) -> Field {
    part(place, 0)
}

/// Holds the words that weigh more than 1, each as often as it takes to make up the rest.
pub fn stresses(place: usize) -> Field {
    part(place, 1)
}

/// Holds the words as they were written, which the terms no longer show.
pub fn spellings(place: usize) -> Field {
    part(place, 2)
}

pub fn value_column(place: usize) -> String {
    format!("values_{place}")
}

fn part(place: usize, part: usize) -> Field {
    Field::from_field_id((OWN_FIELDS + PARTS * place + part) as u32)
}

pub fn id_term(field: Field, id: EntityId) -> Term {
    Term::from_field_bytes(field, id.0.as_bytes())
}

/// The word without its accents, and as it was written.
pub fn read_spelling(entry: &[u8]) -> (&[u8], SmolStr) {
    let mut parts = entry.splitn(2, |byte| *byte == SPELLING_FOLLOWS);
    let plain = parts.next().unwrap_or_default();
    (plain, String::from_utf8_lossy(parts.next().filter(|written| !written.is_empty()).unwrap_or(plain)).into())
}

pub fn document(item: Item) -> TantivyDocument {
    let mut document = TantivyDocument::new();
    document.add_bytes(ENTITY, item.entity.0.as_bytes());
    item.reads.iter().for_each(|id| document.add_bytes(READS, id.0.as_bytes()));
    item.marks.iter().for_each(|mark| document.add_bytes(MARKS, mark.0.as_bytes()));
    let (high, low) = item.entity.0.as_u64_pair();
    document.add_u64(ID_HALVES[0], high);
    document.add_u64(ID_HALVES[1], low);
    document.add_bytes(LANGCODE, item.langcode.as_bytes());
    document.add_f64(BOOST, item.boost.into());
    for (place, content) in item.fields.iter().enumerate() {
        match content {
            ItemField::Text(tokens) => add_text(&mut document, place, tokens),
            ItemField::Values(values) => {
                for key in values.iter().map(Condition::key) {
                    document.add_bytes(terms(place), &key.0);
                    document.add_bytes(part(place, 3), &key.0);
                }
            }
        }
    }
    document
}

fn add_text(document: &mut TantivyDocument, place: usize, tokens: &[Token]) {
    document.add_text(terms(place), pack(tokens.iter()));
    if tokens.iter().any(|token| token.weight > 1.0) {
        let times = |token: &Token| ((token.weight.min(MAX_WEIGHT) - 1.0) / STRESS).round() as usize;
        let stressed = tokens.iter().flat_map(|token| std::iter::repeat_n(token, times(token)));
        document.add_text(stresses(place), pack(stressed));
    }
    let (mut seen, mut entry) = (HashSet::with_capacity(tokens.len()), Vec::new());
    for token in tokens.iter().filter(|token| seen.insert(&token.word)) {
        let plain = token.plain_word();
        entry.clear();
        entry.extend(plain.bytes().chain([SPELLING_FOLLOWS]));
        entry.extend(if plain == token.word { "" } else { &token.word }.bytes());
        document.add_bytes(spellings(place), &entry);
    }
}
