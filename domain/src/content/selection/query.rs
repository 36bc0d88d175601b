//! Offers the entities that meet a filter, which can depend on the host.

use std::collections::HashMap;
use std::sync::Arc;

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;

use super::SelectionHandler;
use crate::config::Json;
use crate::content::{Error, Order, Reader, View};
use crate::data::{PropertyPath, Value};
use crate::model::{Bundle, Model};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn SelectionHandler> = Plugin::new::<Query>("query", "Filter");

/// The entities that meet a filter. An operand such as `[host:kind]` stands for the host's values at that path.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Query {
    filter: Json,
    #[serde(default)]
    sort: Vec<Order>,
}

#[async_trait]
impl SelectionHandler for Query {
    async fn filter(&self, host: &View, reader: &Reader) -> Result<Json, Error> {
        let mut values = HashMap::new();
        for path in self.paths().map_err(Error::BadInput)? {
            values.insert(path.clone(), reader.follow(host, &path).await?);
        }
        fill(&self.filter, "", &mut |path| values.get(&path).cloned().unwrap_or_default()).map_err(Error::BadInput)
    }

    fn sample(&self, host: &Arc<Bundle>, model: &Model) -> Result<Json, String> {
        for path in self.paths()? {
            model.resolve(std::slice::from_ref(host), &path).map_err(|cause| format!("[host:{path}]: {cause}"))?;
        }
        fill(&self.filter, "", &mut |_| Vec::new())
    }

    fn order(&self) -> &[Order] {
        &self.sort
    }
}

impl Query {
    fn paths(&self) -> Result<Vec<PropertyPath>, String> {
        let mut paths = Vec::new();
        fill(&self.filter, "", &mut |path| {
            paths.push(path);
            Vec::new()
        })?;
        Ok(paths)
    }
}

/// Puts values in the place of each token. They are operands, and never become a part of the filter's form.
fn fill(written: &Json, operator: &str, values: &mut dyn FnMut(PropertyPath) -> Vec<Value>) -> Result<Json, String> {
    let token = match written {
        Json::String(text) => text.strip_prefix("[host:").and_then(|rest| rest.strip_suffix(']')).map(String::from),
        // What YAML makes of a token without quotes around it.
        Json::Array(list) => list
            .first()
            .filter(|_| list.len() == 1)
            .and_then(|only| only.as_str()?.strip_prefix("host:"))
            .map(String::from),
        _ => None,
    };
    Ok(match (token, written) {
        (Some(path), _) => match &values(path.parse()?)[..] {
            [] if !operator.ends_with("in") => Json::Null,
            [only] => only.to_json(),
            many => many.iter().map(Value::to_json).collect(),
        },
        (None, Json::Array(list)) => list.iter().map(|each| fill(each, operator, values)).collect::<Result<_, _>>()?,
        (None, Json::Object(map)) => {
            map.iter().map(|(key, each)| Ok((key.clone(), fill(each, key, values)?))).collect::<Result<_, String>>()?
        }
        (None, other) => other.clone(),
    })
}
