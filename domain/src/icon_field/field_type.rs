//! The field type `icon`.

use std::any::Any;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;

use super::choice::{ICON_ID, PACK, SETTINGS};
use crate::config::{Json, Name};
use crate::data::{DataType, Item, ItemDefinition, Property, Value, Violations};
use crate::field::FieldType;
use crate::model::Field;
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn FieldType> = Plugin::new::<IconField>("icon", "Icon");

/// Names the type of an icon field's items.
pub const SHAPE: &str = "IconItem";
const MAX_SETTINGS_BYTES: usize = 4096;

/// An icon of one of the site's packs, with settings for the pack's template.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct IconField {
    /// The packs to choose from. By default, all.
    pub packs: Vec<Name>,
}

impl IconField {
    pub fn of(field: &Field) -> Option<&Self> {
        (&*field.field_type as &dyn Any).downcast_ref()
    }
}

impl FieldType for IconField {
    fn item(&self) -> ItemDefinition {
        let name = |property| Property::stored(property, DataType::String).required();
        ItemDefinition::compound(SHAPE, name(ICON_ID), [name(PACK), Property::stored(SETTINGS, DataType::Json)])
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        let full_id = item.text(ICON_ID).filter(|_| item.get(PACK).is_none()).map(String::from);
        if let Some((pack, icon_id)) = full_id.as_deref().and_then(|id| id.split_once(':')) {
            item.set(ICON_ID, icon_id.into());
            item.set(PACK, pack.into());
        }
        let is_allowed = |pack: &str| self.packs.is_empty() || self.packs.iter().any(|allowed| *allowed == pack);
        if item.text(PACK).is_some_and(|pack| !is_allowed(pack)) {
            let packs: Vec<_> = self.packs.iter().map(Name::as_str).collect();
            violations.add_at(PACK, "icon", format!("this field takes icons of {}", packs.join(" or ")));
        }
        let Some(settings) = item.get(SETTINGS).map(Value::to_json) else { return };
        item.remove(SETTINGS);
        match settings {
            _ if settings.to_string().len() > MAX_SETTINGS_BYTES => {
                violations.add_at(SETTINGS, "length", format!("must be at most {MAX_SETTINGS_BYTES} bytes as JSON"));
            }
            Json::Object(mut settings) => {
                settings.retain(|_, value| !value.is_null());
                if !settings.is_empty() {
                    item.set(SETTINGS, Value::Json(Arc::new(settings.into())));
                }
            }
            _ => violations.add_at(SETTINGS, "type", "expected a map from the names of settings to their values"),
        }
    }

    fn is_case_sensitive(&self) -> bool {
        true
    }
}
