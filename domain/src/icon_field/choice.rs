//! An icon that someone chose, with the settings for its template.

use serde::Deserialize;

use crate::config::{Json, JsonMap, Name, Problems, Source};
use crate::data::{Item, Value};

pub(super) const PACK: &str = "pack";
pub(super) const ICON_ID: &str = "icon_id";
pub(super) const SETTINGS: &str = "settings";

/// The icon need not exist any more.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Choice {
    #[serde(alias = "pack_id")]
    pub pack: Name,
    pub icon_id: Name,
    #[serde(default)]
    pub settings: JsonMap,
}

impl Choice {
    /// What an item of an icon field holds.
    pub fn of(item: &Item) -> Option<Self> {
        let settings = match item.get(SETTINGS).map(Value::to_json) {
            Some(Json::Object(settings)) => settings,
            _ => JsonMap::new(),
        };
        Some(Self { pack: item.text(PACK)?.into(), icon_id: item.text(ICON_ID)?.into(), settings })
    }

    /// Reads `pack:icon`, or a map with the keys of an item.
    pub fn decode(written: &Source, problems: &mut Problems) -> Option<Self> {
        let Some(text) = written.value.as_str() else { return written.decode(problems) };
        let halves = text.split_once(':').ok_or(format!("expected PACK:ICON, such as \"core:home\", found {text:?}"));
        let (pack, icon_id) = problems.check(&written.place, halves)?;
        Some(Self { pack: pack.into(), icon_id: icon_id.into(), settings: JsonMap::new() })
    }
}
