//! How an item is laid out in tantivy. Nothing is stored but terms and columns: content comes from the database.

use quoin_domain::data::EntityId;
use quoin_domain::search::{Condition, Item, ItemField, Kind, Layout, Token};
use tantivy::schema::{FAST, Field, INDEXED, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::tokenizer::{self, PreTokenizedString};
use tantivy::{TantivyDocument, Term};

// Tantivy numbers fields in the order in which `schema` adds them.
pub const ENTITY: Field = Field::from_field_id(0);
pub const READS: Field = Field::from_field_id(1);
pub const MARKS: Field = Field::from_field_id(2);
const ID_HALVES: [Field; 2] = [Field::from_field_id(3), Field::from_field_id(4)];
const LANGCODE: Field = Field::from_field_id(5);
const OWN_FIELDS: u32 = 6;

pub const ID_COLUMNS: [&str; 2] = ["id_high", "id_low"];
pub const LANGCODE_COLUMN: &str = "langcode";

pub fn schema(layout: &Layout) -> Schema {
    let mut schema = Schema::builder();
    for name in ["entity", "reads", "marks"] {
        schema.add_bytes_field(name, INDEXED);
    }
    for name in ID_COLUMNS {
        schema.add_u64_field(name, FAST);
    }
    schema.add_bytes_field(LANGCODE_COLUMN, FAST);
    let words = TextFieldIndexing::default().set_index_option(IndexRecordOption::WithFreqsAndPositions);
    for (place, field) in layout.fields.iter().enumerate() {
        let name = format!("terms_{place}");
        match field.kind {
            Kind::Text => schema.add_text_field(&name, TextOptions::default().set_indexing_options(words.clone())),
            _ => schema.add_bytes_field(&name, INDEXED),
        };
        schema.add_bytes_field(&facet_column(place), FAST);
    }
    schema.build()
}

/// Holds the words or the keys of the layout's field at this place.
pub fn terms(place: usize) -> Field {
    Field::from_field_id(OWN_FIELDS + 2 * place as u32)
}

pub fn facet_column(place: usize) -> String {
    format!("facet_{place}")
}

pub fn id_term(field: Field, id: EntityId) -> Term {
    Term::from_field_bytes(field, id.0.as_bytes())
}

pub fn document(item: Item, layout: &Layout) -> TantivyDocument {
    let mut document = TantivyDocument::new();
    document.add_bytes(ENTITY, item.entity.0.as_bytes());
    item.reads.iter().for_each(|id| document.add_bytes(READS, id.0.as_bytes()));
    item.marks.iter().for_each(|mark| document.add_bytes(MARKS, mark.0.as_bytes()));
    let (high, low) = item.entity.0.as_u64_pair();
    document.add_u64(ID_HALVES[0], high);
    document.add_u64(ID_HALVES[1], low);
    document.add_bytes(LANGCODE, item.langcode.as_bytes());
    for (place, (content, field)) in item.fields.into_iter().zip(&*layout.fields).enumerate() {
        match content {
            ItemField::Text(tokens) => document.add_pre_tokenized_text(terms(place), pre_tokenized(tokens)),
            ItemField::Values(values) => {
                for value in values {
                    document.add_bytes(terms(place), &Condition::key(&value).0);
                    if field.facet {
                        let column = Field::from_field_id(terms(place).field_id() + 1);
                        document.add_bytes(column, value.to_string().as_bytes());
                    }
                }
            }
        }
    }
    document
}

fn pre_tokenized(tokens: Vec<Token>) -> PreTokenizedString {
    let tokens = tokens.into_iter().map(|token| tokenizer::Token {
        position: token.position as usize,
        text: token.term.into(),
        ..tokenizer::Token::default()
    });
    PreTokenizedString { text: String::new(), tokens: tokens.collect() }
}
