//! Which formatters and widgets suit a field.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::config::{Json, Name, Problems, Source, did_you_mean};
use crate::model::Field;
use crate::plugin::{Manager, PluginType};

/// What a formatter's or a widget's definition says of the fields that it takes.
///
/// From the narrowest to the widest, a kind of field is `field:NAME:TYPE`, `type:ID`, `shape:NAME` (items with several
/// properties), `compound` (any such), `embedded`, `target:ENTITY_TYPE`, `reference`, `options`, `data:TYPE` or
/// `any`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Fit {
    /// The kinds that get it unless they ask for another. The narrowest kind wins, and then the lightest plugin.
    pub default_for: Vec<String>,
    /// The other kinds that can ask for it.
    pub applies_to: Vec<String>,
}

/// The `wanted` plugin, or else the default one for the field, made from `settings`.
pub(super) fn choose<T: PluginType<Details = Fit> + ?Sized>(
    manager: &Manager<T>,
    field: &Field,
    wanted: Option<&str>,
    settings: &Source,
    problems: &mut Problems,
) -> Option<(Name, Arc<T>)> {
    let kinds = kinds(field);
    let default = || {
        let default_for = |kind| manager.definitions().find(|plugin| plugin.details.default_for.contains(kind));
        kinds.iter().find_map(default_for).map(|plugin| plugin.id.as_str()).or(T::FALLBACK)
    };
    let suits = |fit: &Fit| fit.default_for.iter().chain(&fit.applies_to).any(|kind| kinds.contains(kind));
    let suitable = || manager.definitions().filter(|plugin| suits(&plugin.details)).map(|plugin| &plugin.id);

    let (id, place) = (wanted.or_else(default)?, settings.place.key(T::ID));
    match manager.definition(id) {
        Some(plugin) if !suits(&plugin.details) => {
            let others = suitable().map(Name::as_str).collect::<Vec<_>>().join(", ");
            problems
                .error(&place, format!("{id:?} does not suit a field of type {}; use one of {others}", field.type_id));
            None
        }
        Some(_) => Some((id.into(), manager.create(id, settings, problems)?)),
        None => {
            let (default, hint) = (default()?, did_you_mean(id, suitable()));
            problems.warn(&place, format!("unknown {} {id:?}, so {default:?} stands in for it{hint}", T::NOUN));
            Some((default.into(), manager.plain(default)?))
        }
    }
}

/// The kinds that a field is of, the narrowest first.
fn kinds(field: &Field) -> Vec<String> {
    let mut kinds = vec![format!("field:{}:{}", field.name, field.type_id), format!("type:{}", field.type_id)];
    match (&field.item.shape, &field.target) {
        (Some(shape), _) => kinds.extend([format!("shape:{shape}"), "compound".into()]),
        (None, Some(_)) if field.owns_targets => kinds.push("embedded".into()),
        (None, Some(target)) => kinds.extend([format!("target:{}", target.entity_type), "reference".into()]),
        (None, None) => {
            kinds.extend((!field.field_type.options().is_empty()).then(|| "options".into()));
            if let Ok(Json::String(data_type)) = serde_json::to_value(field.item.main().data_type) {
                kinds.push(format!("data:{data_type}"));
            }
        }
    }
    kinds.push("any".into());
    kinds
}
