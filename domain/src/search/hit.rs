//! An entity that a search found, and why.

use std::sync::Arc;

use super::{Index, Keys, Processor, Stage, Text};
use crate::config::Name;
use crate::content::{Error, Reader, View};

#[derive(Clone)]
pub struct Hit {
    pub view: View,
    pub score: f32,
    index: Arc<Index>,
    /// In the language of the view.
    keys: Arc<Keys>,
}

/// The values of one field that hold a match, whole, as safe HTML.
#[derive(Clone)]
pub struct Highlight {
    pub field: Name,
    pub values: Vec<String>,
}

impl Hit {
    pub(super) fn new(view: View, score: f32, index: Arc<Index>, keys: Arc<Keys>) -> Self {
        Self { view, score, index, keys }
    }

    /// Safe HTML.
    pub async fn excerpt(&self, reader: &Reader) -> Result<Option<String>, Error> {
        let texts = self.texts(&[], reader).await?;
        Ok(self.processors().find_map(|processor| processor.excerpt(&texts, &self.keys)))
    }

    /// In these text fields, or in all.
    pub async fn highlights(&self, fields: &[String], reader: &Reader) -> Result<Vec<Highlight>, Error> {
        let texts = self.texts(fields, reader).await?;
        let highlights = texts.chunk_by(|one, next| one.field == next.field).filter_map(|texts| {
            let marked = |text| self.processors().find_map(|processor| processor.highlight(text, &self.keys));
            let values: Vec<_> = texts.iter().filter_map(marked).collect();
            Some(Highlight { field: texts.first().filter(|_| !values.is_empty())?.field.clone(), values })
        });
        Ok(highlights.collect())
    }

    fn processors(&self) -> impl Iterator<Item = &dyn Processor> {
        self.index.pipeline.stage(Stage::PostprocessQuery)
    }

    /// They come from the entity as the reader sees it now, never from the index.
    async fn texts(&self, names: &[String], reader: &Reader) -> Result<Vec<Text>, Error> {
        for name in names {
            self.index.field_for("text field", name, |field| field.kind == super::Kind::Text, reader.account())?;
        }
        let mut texts = Vec::new();
        for (_, field) in self.index.text_fields(reader.account()) {
            if self.processors().next().is_some() && (names.is_empty() || names.iter().any(|name| field.name == **name))
            {
                texts.extend(self.index.texts(field, &self.view, reader).await?);
            }
        }
        Ok(texts)
    }
}
