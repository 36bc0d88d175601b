//! Searches an index as one account.

use std::collections::HashMap;
use std::sync::Arc;

use super::keys::Typed;
use super::{Answering, Conjunction, Criterion, Error, FacetValue, Index, Keys, Query, SearchBackend, Stage, Tracker};
use super::{audience, criterion, extract};
use crate::config::Name;
use crate::content::{self, Lens, Reader, View};

/// It outlives any configuration.
#[derive(Clone)]
pub struct Searcher {
    backend: Arc<dyn SearchBackend>,
    tracker: Arc<Tracker>,
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// As it was typed. A blank one finds everything.
    pub query: String,
    pub conjunction: Conjunction,
    pub filter: Vec<Criterion>,
    pub facets: Vec<String>,
    pub offset: usize,
    pub limit: usize,
}

pub struct Results {
    pub total: usize,
    pub hits: Vec<Hit>,
    pub facets: Vec<Facet>,
}

#[derive(Clone)]
pub struct Hit {
    pub view: View,
    pub score: f32,
    index: Arc<Index>,
    /// In the language of the view.
    keys: Arc<Keys>,
}

#[derive(Clone)]
pub struct Facet {
    pub field: Name,
    pub values: Vec<FacetValue>,
}

const MAX_FACET_VALUES: usize = 100;

impl Searcher {
    pub fn new(backend: Arc<dyn SearchBackend>, tracker: Arc<Tracker>) -> Self {
        Self { backend, tracker }
    }

    pub async fn search(
        &self,
        index: &Arc<Index>,
        request: &Request,
        reader: &Reader,
        lens: &Lens,
    ) -> Result<Results, Error> {
        let Answering { index, layout, .. } = &self.tracker.answering(index).await?;
        let account = reader.account();
        let typed = Typed::parse(&request.query)?;
        let keys = reader.model().languages.iter().map(|language| {
            let keys = typed.keys(request.conjunction, |text| index.pipeline.analyze_keys(text, &language.id));
            (&language.id, Arc::new(keys))
        });
        let keys: HashMap<_, _> = keys.collect();
        let mut facets = Vec::new();
        for name in &request.facets {
            let (place, _) = index.field_for("facet", name, |field| field.facet, account)?;
            facets.extend(Some(place).filter(|place| !facets.contains(place)));
        }
        let query = Query {
            audience: audience::served(&index.bundles, account, &lens.language),
            keys: keys.iter().map(|(language, keys)| (audience::analysed_as(language), Keys::clone(keys))).collect(),
            fields: index.text_fields(account).iter().map(|(place, field)| (*place, field.boost)).collect(),
            filter: criterion::all(&request.filter, index, account)?,
            facets,
            facet_limit: MAX_FACET_VALUES,
            offset: request.offset,
            limit: request.limit,
        };
        let found = self.backend.search(layout, &query).await?;

        // The index is a moment behind: a hit may have been hidden or deleted since.
        let ids: Vec<_> = found.hits.iter().map(|hit| hit.entity).collect();
        let views = reader.load_many(&ids, lens).await?;
        let mut views: HashMap<_, _> = views.into_iter().map(|view| (view.entity.id, view)).collect();
        let hits = found.hits.iter().filter_map(|hit| {
            let view = views.remove(&hit.entity).filter(|view| view.langcode == hit.langcode)?;
            let keys = keys.get(extract::language(&view, reader))?.clone();
            Some(Hit { view, score: hit.score, index: index.clone(), keys })
        });
        let hits: Vec<_> = hits.collect();
        let facets = query.facets.iter().zip(found.facets);
        let facets = facets.map(|(place, values)| Facet { field: index.fields[*place].name.clone(), values });
        Ok(Results { total: found.total.saturating_sub(ids.len() - hits.len()), hits, facets: facets.collect() })
    }
}

impl Hit {
    /// Safe HTML. It is made from the entity as the reader sees it now, never from the index.
    pub async fn excerpt(&self, reader: &Reader) -> Result<Option<String>, content::Error> {
        let Self { index, view, keys, .. } = self;
        if index.pipeline.stage(Stage::PostprocessQuery).next().is_none() {
            return Ok(None);
        }
        let mut texts = Vec::new();
        for (_, field) in index.text_fields(reader.account()) {
            texts.extend(index.texts(field, view, reader).await?);
        }
        Ok(index.pipeline.stage(Stage::PostprocessQuery).find_map(|processor| processor.excerpt(&texts, keys)))
    }
}
