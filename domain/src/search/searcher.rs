//! Searches an index as one account.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Deserialize;

use super::criterion::Filter;
use super::inquiry::Inquiry;
use super::syntax::Typed;
use super::{
    Answering, Conjunction, Criterion, Error, Facet, FacetRequest, Freshness, Hit, Index, Kind, ParseMode, Query,
    Scored, SearchBackend, Sort, Stage, Tracker, Typos, audience, extract,
};
use crate::access::Account;
use crate::cache::Lifetime;
use crate::content::{self, Lens, Reader};
use crate::data::EntityId;
use crate::entity::Direction;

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
    pub parse_mode: ParseMode,
    pub conjunction: Conjunction,
    pub typos: Typos,
    /// Whether the last word may be unfinished.
    pub prefix: bool,
    /// The entity that hits must resemble.
    pub like: Option<EntityId>,
    /// The text fields to look in, if not all.
    pub fields: Vec<String>,
    pub filter: Vec<Criterion>,
    pub facets: Vec<FacetRequest>,
    pub sort: Vec<SortRequest>,
    pub offset: usize,
    pub limit: usize,
    pub wants_did_you_mean: bool,
    /// How many completions of the query to give.
    pub completions: usize,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct SortRequest {
    /// Without one, the score.
    field: Option<String>,
    /// By default, low values and high scores come first.
    direction: Option<Direction>,
}

pub struct Results {
    pub total: usize,
    pub hits: Vec<Hit>,
    pub facets: Vec<Facet>,
    pub did_you_mean: Option<String>,
    pub completions: Vec<String>,
}

const MAX_SORTS: usize = 5;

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
        let Answering { index, layout, position, settled } = &self.tracker.answering(index).await?;
        // A rebuild leaves nothing in the change log.
        let is_settled = *settled == Some(reader.editorial().version);
        reader.note(|reads| if is_settled { reads.add_follower(*position) } else { reads.limit(Lifetime::None) });
        let typed = Typed::parse(&request.query, request.parse_mode, request.conjunction)?;
        let filter = Filter::compile(&request.filter, index, reader)?;
        let mut languages: Vec<_> = reader.model().languages.iter().map(|language| &language.id).collect();
        languages.sort_by_key(|language| lens.language.chain().first() != Some(language));
        let query = request.query(index, &filter, reader, lens)?;
        let mut inquiry = Inquiry { backend: &*self.backend, index, layout, languages, query };
        inquiry.read(&typed);
        let advice = inquiry.spell(&typed, request).await?;
        if let Some(id) = request.like {
            let model = reader.load(id, lens).await?;
            inquiry
                .resemble(&model.ok_or_else(|| content::Error::NotFound(format!("there is no entity {id}")))?, reader)
                .await?;
        }
        let found = inquiry.run().await?;

        let facets = request.facets.iter().zip(&inquiry.query.facets).zip(found.facets);
        let facets = facets.map(|((asked, query), counted)| asked.show(query, counted, index, &filter, lens)).collect();
        let hits = hits(&found.hits, inquiry, index, reader, lens).await?;
        let total = found.total.saturating_sub(found.hits.len() - hits.len());
        Ok(Results { total, hits, facets, did_you_mean: advice.did_you_mean, completions: advice.completions })
    }
}

/// The index is a moment behind: what has been hidden or deleted since is left out.
async fn hits(
    found: &[Scored],
    inquiry: Inquiry<'_>,
    index: &Arc<Index>,
    reader: &Reader,
    lens: &Lens,
) -> Result<Vec<Hit>, Error> {
    let keys = inquiry.query.keys.into_iter().map(|(_, keys)| Arc::new(keys));
    let keys: HashMap<_, _> = inquiry.languages.into_iter().zip(keys).collect();
    let views = reader.load_many(&found.iter().map(|hit| hit.entity).collect::<Vec<_>>(), lens).await?;
    let mut views: HashMap<_, _> = views.into_iter().map(|view| (view.entity.id, view)).collect();
    let hits = found.iter().filter_map(|hit| {
        let view = views.remove(&hit.entity).filter(|view| view.langcode == hit.langcode)?;
        let keys = keys.get(extract::language(&view, reader))?.clone();
        Some(Hit::new(view, hit.score, index.clone(), keys))
    });
    Ok(hits.collect())
}

impl Request {
    /// All but the keys.
    fn query(&self, index: &Index, filter: &Filter, reader: &Reader, lens: &Lens) -> Result<Query, content::Error> {
        let account = reader.account();
        let mut fields = index.text_fields(account);
        for name in &self.fields {
            index.field_for("text field", name, |field| field.kind == Kind::Text, account)?;
        }
        fields.retain(|(_, field)| self.fields.is_empty() || self.fields.iter().any(|name| field.name == **name));
        Ok(Query {
            audience: audience::served(&index.bundles, account, &lens.language),
            keys: Vec::new(),
            fields: fields.iter().map(|(place, field)| (*place, field.boost)).collect(),
            filter: filter.condition(),
            facets: self.facets.iter().map(|facet| facet.query(index, filter, account)).collect::<Result<_, _>>()?,
            order: self.order(index, account)?,
            freshness: freshness(index, reader),
            offset: self.offset,
            limit: self.limit,
        })
    }

    fn order(&self, index: &Index, account: &Account) -> Result<Vec<Sort>, content::Error> {
        if self.sort.len() > MAX_SORTS {
            return Err(content::Error::TooLarge(format!("a search has at most {MAX_SORTS} sorts")));
        }
        let asked = self.sort.iter().map(|SortRequest { field, direction }| {
            let Some(name) = field else { return Ok(Sort::Score(direction.unwrap_or(Direction::Descending))) };
            let (place, _) = index.field_for("sortable field", name, |field| field.kind != Kind::Text, account)?;
            Ok(Sort::Field(place, direction.unwrap_or(Direction::Ascending)))
        });
        asked.chain([Ok(Sort::Score(Direction::Descending))]).collect()
    }
}

/// It goes by whole days, so that pages fit together. A date that the reader cannot see changes no score.
fn freshness(index: &Index, reader: &Reader) -> Option<Freshness> {
    let recency = index.pipeline.stage(Stage::PreprocessQuery).find_map(|processor| processor.recency())?;
    let (field, _) = index.field_for("date", &recency.field, |_| true, reader.account()).ok()?;
    Some(Freshness { field, now: reader.today(), boost: recency.boost, half_life_days: recency.half_life_days })
}
