//! `/{prefix}.json`: the icons that a client asks for, as IconifyJSON.

use serde_json::json;

use super::collection::Collection;
use super::{Budget, Parameters, Refusal};
use crate::config::{Json, JsonMap};
use crate::icon::Record;

pub(super) fn answer(collection: &Collection, prefix: &str, parameters: &Parameters) -> Result<Json, Refusal> {
    let mut data = Data { collection, icons: JsonMap::new(), aliases: JsonMap::new(), budget: Budget::default() };
    let mut not_found = Vec::new();
    for name in parameters.icons()? {
        if data.add(name).is_none() {
            not_found.push(name);
        }
        data.budget.check()?;
    }
    let mut answer = JsonMap::from_iter([("prefix".into(), prefix.into())]);
    answer.extend(collection.last_modified().map(|time| ("lastModified".into(), time.into())));
    answer.insert("aliases".into(), data.aliases.into());
    answer.extend(collection.set().map(|set| keys(&set.defaults)).unwrap_or_default());
    answer.insert("icons".into(), data.icons.into());
    answer.extend((!not_found.is_empty()).then(|| ("not_found".into(), not_found.into())));
    Ok(answer.into())
}

struct Data<'a> {
    collection: &'a Collection,
    icons: JsonMap,
    aliases: JsonMap,
    budget: Budget,
}

impl Data<'_> {
    /// An alias brings its parent, as a client rejects the whole answer otherwise.
    fn add(&mut self, name: &str) -> Option<()> {
        let collection = self.collection;
        if self.icons.contains_key(name) || self.aliases.contains_key(name) {
            return Some(());
        }
        let icon = collection.icon(name)?;
        let (body, record) = match collection.set().and_then(|set| set.record(&icon.id)) {
            Some(mut record) => match record.parent.take() {
                Some(parent) => {
                    let parent = collection.names().name(&parent);
                    self.add(parent)?;
                    self.aliases.insert(name.into(), entry("parent", parent.into(), &record));
                    return Some(());
                }
                None => (collection.packs.drawing(&collection.pack, icon).ok()?.0.body, record),
            },
            None => collection.drawing(name).map(|drawing| (drawing.body, Record::framing(drawing.frame))).ok()?,
        };
        self.budget.spend(&body);
        self.icons.insert(name.into(), entry("body", body, &record));
        Some(())
    }
}

fn entry(key: &str, value: String, record: &Record) -> Json {
    [(key.into(), value.into())].into_iter().chain(keys(record)).collect::<JsonMap>().into()
}

fn keys(record: &Record) -> JsonMap {
    if let Json::Object(keys) = json!(record) { keys } else { JsonMap::new() }
}
