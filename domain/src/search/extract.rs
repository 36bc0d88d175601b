//! Makes the items of an entity, and notes which other entities they read.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use async_trait::async_trait;
use parking_lot::Mutex;

use super::field::IndexField;
use super::{Condition, Corpus, Index, Item, ItemField, Kind, Stage, Text, Token, audience};
use crate::content::{Error, Reader, View};
use crate::data::EntityId;
use crate::entity::{Entity, Loader, StoreError};
use crate::language::Langcode;

/// The positions between two values of a field, which no phrase can span.
const VALUE_GAP: u32 = 128;

impl Index {
    /// One item for each translation.
    pub(super) async fn items(
        &self,
        entity: &Arc<Entity>,
        corpus: &Corpus,
        loader: Arc<dyn Loader>,
    ) -> Result<Vec<Item>, Error> {
        let mut views = corpus.reader.translations(entity);
        let standings: Vec<_> = views.iter().map(|view| view.standing()).collect();
        views.retain(|view| self.pipeline.stage(Stage::AlterItems).all(|processor| processor.accepts(view)));
        let mut items = Vec::new();
        for view in views {
            let recorder = Arc::new(Recorder { loader: loader.clone(), reads: Mutex::default() });
            let administrator = corpus.reader.through(recorder.clone());
            let visitor = administrator.acting_as(corpus.visitor.clone());
            let mut fields = Vec::new();
            for field in &self.fields {
                // A query can leave out a hidden field, but not one hidden target among a field's values.
                let as_visitor = field.follows_references() || field.is_open_to(&corpus.visitor);
                fields.push(self.extract(field, &view, if as_visitor { &visitor } else { &administrator }).await?);
            }
            let mut marks = audience::marks(&view.bundle, &view.standing(), &standings);
            marks.push(audience::analysed_as(language(&view, &visitor)));
            let reads = recorder.reads.lock().iter().copied().collect();
            items.push(Item { entity: entity.id, langcode: view.langcode.clone(), boost: 1.0, marks, reads, fields });
        }
        Ok(items)
    }

    pub(super) async fn texts(&self, field: &IndexField, view: &View, reader: &Reader) -> Result<Vec<Text>, Error> {
        let values = reader.follow(view, &field.path).await?;
        let language = language(view, reader);
        Ok(values.iter().map(|value| self.pipeline.analyze_value(&field.name, value.to_string(), language)).collect())
    }

    async fn extract(&self, field: &IndexField, view: &View, reader: &Reader) -> Result<ItemField, Error> {
        if field.kind == Kind::Text {
            let mut tokens: Vec<Token> = Vec::new();
            for text in self.texts(field, view, reader).await? {
                let start = tokens.last().map_or(0, |last| last.position + VALUE_GAP);
                tokens.extend(text.tokens.into_iter().map(|token| Token { position: start + token.position, ..token }));
            }
            return Ok(ItemField::Text(tokens));
        }
        // Bundles can give one path different types. A value that does not fit the field is left out.
        let values = reader.follow(view, &field.path).await?;
        let values = values.iter().filter_map(|value| field.kind.parse(&value.to_string().into()).ok()?);
        let mut seen = HashSet::new();
        Ok(ItemField::Values(values.filter(|value| seen.insert(Condition::key(value))).collect()))
    }
}

/// The language by which a translation is analysed: its own, or the default one if the site no longer has that.
pub(super) fn language<'a>(view: &View, reader: &'a Reader) -> &'a Langcode {
    let languages = &reader.model().languages;
    &languages.get(&view.langcode).unwrap_or(languages.default_language()).id
}

/// Notes every id asked for, found or not.
struct Recorder {
    loader: Arc<dyn Loader>,
    reads: Mutex<BTreeSet<EntityId>>,
}

#[async_trait]
impl Loader for Recorder {
    fn at_hand(&self, id: EntityId) -> Option<Arc<Entity>> {
        self.reads.lock().insert(id);
        self.loader.at_hand(id)
    }

    async fn load(&self, ids: &[EntityId]) -> Result<Vec<Arc<Entity>>, StoreError> {
        self.reads.lock().extend(ids);
        self.loader.load(ids).await
    }
}
