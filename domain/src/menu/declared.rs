//! The links that extensions declare, in Drupal's format. Menus, tasks and actions share it.

use std::collections::BTreeMap;
use std::sync::Arc;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Deserializer, Serialize, de};

use super::MenuDeriver;
use super::tree::{Face, Link};
use crate::config::{Json, Label, Name, Place, Problems, Source};
use crate::content::{Error, Lens, Reader, View};
use crate::field::Uri;
use crate::icon_field::Choice;
use crate::model::Model;
use crate::plugin::{Definition, Manager};
use crate::token::{Subject, Template};

const RESERVED_IN_URLS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');

/// An entry of a links file, besides `description` and `weight`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LinkKeys {
    title: Option<Label>,
    /// What a link field takes. That of a task or an action can hold tokens.
    url: Option<String>,
    route_name: Option<String>,
    route_parameters: BTreeMap<String, Json>,
    #[serde(alias = "parent_id")]
    pub parent: Option<String>,
    pub menu_name: Option<String>,
    /// Where a task is shown.
    pub base_route: Option<String>,
    /// Where an action is shown.
    pub appears_on: Vec<String>,
    #[serde(deserialize_with = "flag")]
    enabled: Option<bool>,
    #[serde(deserialize_with = "flag")]
    expanded: Option<bool>,
    /// Only those who have it are shown the link.
    permission: Option<String>,
    /// The id of a deriver, or a map from one id to its settings.
    deriver: Json,
    /// `pack:icon`, or a map with `pack`, `icon_id` and `settings`.
    icon: Json,
    /// Of Drupal's options, `attributes.class` and `icon` have a meaning here.
    options: Json,
}

pub struct DeclaredLink {
    id: Name,
    title: Label,
    description: Option<Label>,
    weight: i32,
    parent: Option<String>,
    enabled: bool,
    expanded: bool,
    permission: Option<String>,
    class: Option<String>,
    /// With the place where it is written.
    pub icon: Option<(Choice, Place)>,
    target: Target,
}

enum Target {
    Address(Template),
    Derived(Arc<dyn MenuDeriver>),
}

impl DeclaredLink {
    pub fn compile(
        definition: &Definition<LinkKeys>,
        subjects: &[Subject],
        derivers: &Manager<dyn MenuDeriver>,
        model: &Model,
        problems: &mut Problems,
    ) -> Option<Self> {
        let (keys, place) = (&definition.details, &definition.place);
        let target = match &keys.deriver {
            Json::Null => {
                let key = if keys.route_name.is_some() && keys.url.is_none() { "route_name" } else { "url" };
                Target::Address(problems.check(&place.key(key), keys.address(subjects, model))?)
            }
            written => {
                Target::Derived(deriver(&Source::new(written, place.key("deriver")), derivers, model, problems)?)
            }
        };
        let class = match &keys.options["attributes"]["class"] {
            Json::Array(classes) => Some(classes.iter().filter_map(Json::as_str).collect::<Vec<_>>().join(" ")),
            class => class.as_str().map(String::from),
        };
        let icons =
            [Source::new(&keys.icon, place.key("icon")), Source::new(&keys.options, place.key("options")).get("icon")];
        let icon = icons.into_iter().find(|written| !written.value.is_null());
        Some(Self {
            id: definition.id.clone(),
            title: keys.title.clone().unwrap_or(definition.label.clone()),
            description: definition.description.clone(),
            weight: definition.weight,
            parent: keys.parent.clone(),
            enabled: keys.enabled.unwrap_or(true),
            expanded: keys.expanded.unwrap_or(false),
            permission: keys.permission.clone(),
            class,
            icon: icon.and_then(|written| Some((Choice::decode(&written, problems)?, written.place))),
            target,
        })
    }

    /// The link itself, and then its derivatives. One that has a deriver is not shown.
    pub async fn expand(&self, entities: &[(&str, &View)], lens: &Lens, reader: &Reader) -> Result<Vec<Link>, Error> {
        let language = &lens.language.language;
        let face = Face {
            id: self.id.to_string(),
            title: language.translate(&self.title).to_owned(),
            description: self.description.as_ref().map(|description| language.translate(description).to_owned()),
            langcode: language.id.clone(),
            expanded: self.expanded,
            class: self.class.clone(),
            icon: self.icon.as_ref().map(|(choice, _)| choice.clone()),
        };
        let mut own =
            Link { order: (self.weight.into(), face.title.clone()), face, uri: None, parent: self.parent.clone() };
        let mut links = Vec::new();
        match &self.target {
            _ if !self.enabled || self.permission.as_ref().is_some_and(|needed| !reader.account().has(needed)) => {}
            Target::Address(template) => {
                let escape = |text: &str| utf8_percent_encode(text, RESERVED_IN_URLS).to_string();
                let filled = template.fill(entities, reader, escape).await?;
                own.uri = filled.text.parse().ok().filter(|_| !filled.is_blank);
            }
            Target::Derived(deriver) => {
                let full = |id: String| format!("{}:{id}", self.id);
                links.extend(deriver.derive(lens, reader).await?.into_iter().map(|derived| Link {
                    face: Face {
                        id: full(derived.id),
                        title: derived.title,
                        langcode: derived.langcode,
                        ..own.face.clone()
                    },
                    uri: Some(derived.uri),
                    parent: derived.parent.map(full).or(own.parent.clone()),
                    order: own.order.clone(),
                }));
            }
        }
        links.insert(0, own);
        Ok(links)
    }
}

impl LinkKeys {
    fn address(&self, subjects: &[Subject], model: &Model) -> Result<Template, String> {
        let url = match (&self.url, &self.route_name) {
            (Some(url), _) => url.trim().to_owned(),
            (None, Some(route)) => self.url_of(route).ok_or(format!("Quoin has no route {route:?}; give a \"url\""))?,
            (None, None) => return Err("a link needs a \"url\", a \"route_name\" or a \"deriver\"".into()),
        };
        let template = Template::compile(&url, subjects, model)?;
        if template.tokens().next().is_none() {
            template.literals().collect::<String>().parse::<Uri>()?;
        }
        Ok(template)
    }

    fn url_of(&self, route: &str) -> Option<String> {
        if route.starts_with('<') {
            return Some(format!("route:{route}"));
        }
        let entity_type = canonical_type(route)?;
        Some(match self.route_parameters.get(entity_type) {
            Some(serial) => format!("entity:{entity_type}/{}", serial.to_string().trim_matches('"')),
            None => format!("entity:[{entity_type}:id]"),
        })
    }
}

/// `node`, for Drupal's route `entity.node.canonical`.
pub fn canonical_type(route: &str) -> Option<&str> {
    route.strip_prefix("entity.")?.strip_suffix(".canonical")
}

fn deriver(
    written: &Source,
    derivers: &Manager<dyn MenuDeriver>,
    model: &Model,
    problems: &mut Problems,
) -> Option<Arc<dyn MenuDeriver>> {
    let entries = match written.value.as_str() {
        Some(id) => vec![(id, Source::empty(written.place.clone()))],
        None => written.entries(problems),
    };
    let one =
        entries.first().filter(|_| entries.len() == 1).ok_or("name one deriver, as in { entity: { type: node } }");
    let (id, settings) = problems.check(&written.place, one)?;
    let deriver = derivers.create(id, settings, problems)?;
    problems.check(&settings.place, deriver.check(model)).map(|()| deriver)
}

/// Drupal's files also write 0 and 1.
fn flag<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<bool>, D::Error> {
    match Json::deserialize(deserializer)? {
        Json::Null => Ok(None),
        Json::Bool(truth) => Ok(Some(truth)),
        number if number == 0 || number == 1 => Ok(Some(number == 1)),
        other => Err(de::Error::custom(format!("expected true or false, found {other}"))),
    }
}
