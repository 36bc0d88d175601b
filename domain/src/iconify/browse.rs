//! The routes for pickers: `/collections`, `/last-modified`, `/search` and `/keywords`.

use std::collections::HashMap;

use serde_json::json;

use super::collection::Collection;
use super::{Iconify, Parameters, Refusal};
use crate::config::{Json, JsonMap};
use crate::icon::{IconQuery, is_slug};

impl Iconify {
    pub(super) fn collections(&self, parameters: &Parameters) -> Json {
        self.by_prefix(parameters, |collection| collection.listed().next().map(|_| collection.info().into()))
    }

    pub(super) fn last_modified(&self, parameters: &Parameters) -> Json {
        json!({ "lastModified": self.by_prefix(parameters, |collection| collection.last_modified().map(Json::from)) })
    }

    pub(super) fn search(&self, parameters: &Parameters) -> Result<Json, Refusal> {
        let text = parameters.text("query").ok_or(Refusal::Bad("query: expected words to search for".into()))?;
        let limit = parameters.number("limit")?.or(parameters.number("min")?).unwrap_or(64).clamp(32, 999);
        let start = parameters.number("start")?.unwrap_or(0);
        if start >= limit {
            return Err(Refusal::Bad(format!("start: expected less than the limit, {limit}")));
        }
        // `mdi:home` searches one collection.
        let (only, text) = match text.split_once(':') {
            Some((prefix, rest)) if self.collections.contains_key(prefix) => (Some(prefix), rest),
            _ => (None, text),
        };
        let category = |collection: &Collection| Some(collection.set()?.info.get("category")?.as_str()?.to_owned());
        let chosen = self.admitted(parameters).filter(|collection| {
            only.is_none_or(|only| collection.prefix == only)
                && parameters.text("category").is_none_or(|wanted| category(collection).as_deref() == Some(wanted))
        });
        let chosen: HashMap<_, _> = chosen.map(|collection| (&collection.pack.definition.id, collection)).collect();
        let query = IconQuery {
            text,
            admits: &|pack, icon| chosen.get(&pack.definition.id).is_some_and(|chosen| chosen.is_vector(icon)),
            is_tolerant: parameters.text("similar").is_none() || parameters.flag("similar"),
        };
        let hits = self.packs.search(&query).map_err(Refusal::Bad)?;

        let (mut icons, mut collections) = (Vec::new(), JsonMap::new());
        for (pack, icon) in hits.iter().take(limit).skip(start) {
            let Some(collection) = chosen.get(&pack.definition.id) else { continue };
            icons.push(format!("{}:{}", collection.prefix, collection.names().name(&icon.id)));
            collections.entry(collection.prefix.as_str()).or_insert_with(|| collection.info().into());
        }
        Ok(json!({
            "icons": icons, "total": hits.len().min(limit), "limit": limit, "start": start,
            "collections": collections, "request": parameters.0,
        }))
    }

    /// The words that start with `prefix`, or that start or end with `keyword`, shortest first.
    pub(super) fn keywords(&self, parameters: &Parameters) -> Result<Json, Refusal> {
        const MIN_LENGTH: usize = 2;
        let given = ["prefix", "keyword"].into_iter().find_map(|key| Some((key, parameters.text(key)?)));
        let (key, given) = given.ok_or(Refusal::Bad("expected a prefix or a keyword".into()))?;
        let part = given.to_lowercase();
        if !is_slug(&part) || part.contains('-') {
            return Ok(json!({ key: given, "invalid": true, "exists": false, "matches": [] }));
        }
        let fits = |word: &&str| word.starts_with(&part) || (key == "keyword" && word.ends_with(&part));
        let (exact, mut matches): (Vec<_>, Vec<_>) = self.packs.keywords().filter(fits).partition(|word| *word == part);
        matches.retain(|_| part.len() >= MIN_LENGTH);
        matches.sort_by_key(|word| (!word.starts_with(&part), word.len()));
        Ok(json!({ key: given, "exists": !exact.is_empty(), "matches": matches }))
    }

    fn admitted(&self, parameters: &Parameters) -> impl Iterator<Item = &Collection> {
        self.collections.values().filter(|collection| parameters.admits(&collection.prefix))
    }

    fn by_prefix(&self, parameters: &Parameters, value: impl Fn(&Collection) -> Option<Json>) -> Json {
        let entry = |collection: &Collection| Some((collection.prefix.to_string(), value(collection)?));
        self.admitted(parameters).filter_map(entry).collect::<JsonMap>().into()
    }
}
