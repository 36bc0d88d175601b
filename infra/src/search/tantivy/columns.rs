//! What sorts, facets and boosts read of a segment, decoded once and shared by every snapshot that has the segment.

use std::sync::OnceLock;

use quoin_domain::data::{EntityId, Key};
use quoin_domain::language::Langcode;
use tantivy::{DocId, SegmentReader, TantivyError};
use uuid::Uuid;

use super::schema;

pub struct Columns {
    pub entities: Vec<EntityId>,
    /// Empty if every boost is 1.
    pub boosts: Vec<f32>,
    langcodes: Values,
    fields: Vec<OnceLock<Values>>,
}

/// The values of one field. Each is known by its ordinal, which is its place among the sorted keys.
#[derive(Default)]
pub struct Values {
    pub keys: Vec<Key>,
    /// Where each document's ordinals begin, and where the last one's end.
    starts: Vec<u32>,
    ordinals: Vec<u32>,
}

impl Columns {
    pub fn read(reader: &SegmentReader) -> tantivy::Result<Self> {
        let docs = 0..reader.max_doc();
        let [high, low] = schema::ID_COLUMNS.map(|name| reader.fast_fields().u64(name));
        let (high, low) = (high?, low?);
        let id = |doc| Uuid::from_u64_pair(high.first(doc).unwrap_or_default(), low.first(doc).unwrap_or_default());
        let boost = reader.fast_fields().f64(schema::BOOST_COLUMN)?;
        let mut boosts: Vec<_> = docs.clone().map(|doc| boost.first(doc).unwrap_or(1.0) as f32).collect();
        if boosts.iter().all(|boost| *boost == 1.0) {
            boosts = Vec::new();
        }
        Ok(Self {
            entities: docs.map(|doc| EntityId(id(doc))).collect(),
            boosts,
            langcodes: Values::read(reader, schema::LANGCODE_COLUMN)?,
            fields: (0..schema::field_count(reader.schema())).map(|_| OnceLock::new()).collect(),
        })
    }

    pub fn values(&self, reader: &SegmentReader, place: usize) -> tantivy::Result<&Values> {
        let unknown = || TantivyError::InvalidArgument(format!("the index has no field {place}"));
        let slot = self.fields.get(place).ok_or_else(unknown)?;
        match slot.get() {
            Some(values) => Ok(values),
            None => Values::read(reader, &schema::value_column(place)).map(|values| slot.get_or_init(|| values)),
        }
    }

    pub fn langcode(&self, doc: DocId) -> tantivy::Result<Langcode> {
        let bytes = self.langcodes.of(doc).first().map_or(&[][..], |ordinal| &self.langcodes.key(*ordinal).0);
        String::from_utf8_lossy(bytes).parse().map_err(TantivyError::InternalError)
    }
}

impl Values {
    fn read(reader: &SegmentReader, name: &str) -> tantivy::Result<Self> {
        let Some(column) = reader.fast_fields().bytes(name)? else { return Ok(Self::default()) };
        let mut values = Self { starts: vec![0], ..Self::default() };
        let mut keys = column.dictionary().stream()?;
        while keys.advance() {
            values.keys.push(Key(keys.key().to_vec()));
        }
        for doc in 0..reader.max_doc() {
            let start = values.ordinals.len();
            values.ordinals.extend(column.term_ords(doc).map(|ordinal| ordinal as u32));
            values.ordinals[start..].sort_unstable();
            values.starts.push(values.ordinals.len() as u32);
        }
        Ok(values)
    }

    /// In rising order.
    pub fn of(&self, doc: DocId) -> &[u32] {
        match self.starts.get(doc as usize..doc as usize + 2) {
            Some(&[start, end]) => &self.ordinals[start as usize..end as usize],
            _ => &[],
        }
    }

    pub fn key(&self, ordinal: u32) -> &Key {
        &self.keys[ordinal as usize]
    }

    /// The ordinal of the first key that is not below this one.
    pub fn rank(&self, key: &Key) -> usize {
        self.keys.partition_point(|known| known < key)
    }
}
