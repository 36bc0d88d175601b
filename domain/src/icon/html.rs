//! Renders a pack's template for one icon, with the variables that Drupal gives it.

use super::{Icon, IconError, Location, Pack, PackDetails, Packs};
use crate::config::{Json, JsonMap, Problems};
use crate::plugin::Definition;
use crate::template::{Array, Attributes, Environment, Template, Value};

/// What an extractor tells the template of one icon.
#[derive(Default)]
pub struct Variables {
    pub content: Option<Content>,
    pub attributes: Vec<(String, String)>,
    /// The template's `source`, where that is not the icon's own: a path of this server.
    pub source: Option<String>,
    /// The file has nothing to inline, so the template is not run.
    pub is_blank: bool,
}

pub enum Content {
    /// Printed as it is, so it must be safe.
    Markup(String),
    Text(String),
}

/// A template that is missing or wrong keeps the reason, and the pack's images work without it.
pub(super) struct Templates {
    template: Result<Template, String>,
    preview: Option<Result<Template, String>>,
}

impl Templates {
    pub fn compile(definition: &Definition<PackDetails>, problems: &mut Problems) -> Self {
        let mut parse = |key: &str, source: Option<&str>| {
            let parsed = Template::parse(source.filter(|source| !source.is_empty())?);
            let parsed = parsed.inspect_err(|error| problems.warn(&definition.place.key(key), error));
            Some(parsed.map_err(|error| format!("{key}: {error}")))
        };
        let PackDetails { template, others, .. } = &definition.details;
        Self {
            template: parse("template", template.as_deref()).unwrap_or_else(|| Err("it has no template".into())),
            preview: parse("preview", others.get("preview").and_then(Json::as_str)),
        }
    }
}

impl Packs {
    /// What the pack's template makes of an icon with these settings. May block.
    pub fn html(&self, pack: &str, icon: &str, settings: &JsonMap) -> Result<String, IconError> {
        self.render_template(pack, icon, settings, |templates| &templates.template)
    }

    /// The same with the pack's template for pickers, if it has one. May block.
    pub fn preview(&self, pack: &str, icon: &str, settings: &JsonMap) -> Result<String, IconError> {
        self.render_template(pack, icon, settings, |templates| {
            templates.preview.as_ref().unwrap_or(&templates.template)
        })
    }

    fn render_template(
        &self,
        pack: &str,
        icon: &str,
        settings: &JsonMap,
        choose: fn(&Templates) -> &Result<Template, String>,
    ) -> Result<String, IconError> {
        let pack = self.get(pack).ok_or(IconError::Unknown)?;
        let icon = pack.icon(icon).ok_or(IconError::Unknown)?;
        let broken = |fault: String| IconError::Broken { file: format!("pack {}", pack.definition.id).into(), fault };
        let template = choose(&pack.templates).as_ref().map_err(|fault| broken(fault.clone()))?;
        let Some(variables) = self.context(pack, icon, &settings.into()) else { return Ok(String::new()) };
        template.render(variables, self).map_err(|error| broken(format!("template: {error}")))
    }

    /// Later variables replace earlier ones. A broken file has none: as in Drupal it renders empty.
    fn context(&self, pack: &Pack, icon: &Icon, settings: &Array) -> Option<Array> {
        let extracted = self.variables(icon).ok().filter(|variables| !variables.is_blank)?;
        let mut context = Array::from_iter(extracted.content.map(|content| match content {
            Content::Markup(markup) => ("content", Value::Markup(markup.into())),
            Content::Text(text) => ("content", text.into()),
        }));
        let mut attributes = Attributes::default();
        extracted.attributes.iter().for_each(|(name, value)| attributes.set(name, &value.as_str().into()));
        context.set("attributes", attributes);

        let Definition { id, label, provider, details, .. } = &pack.definition;
        context.set("extractor", details.extractor.as_str());
        context.set("label", Value::Markup(label.as_str().into()));
        context.extend(details.version.as_deref().map(|version| ("version", version)));
        let license = details.license.as_ref().and_then(|license| serde_json::to_value(license).ok());
        context.extend(license.as_ref().map(|license| ("license", license)));
        context.extend(details.others.iter().map(|(key, value)| (key.as_str(), value)));
        context.extend((!details.settings.is_empty()).then(|| ("settings", Array::from(&details.settings))));
        context.extend([("provider", provider.as_str()), ("id", id.as_str())]);

        context.extend(settings.iter());
        context.set("icon_id", icon.id.as_str());
        let source = match (extracted.source, &icon.source) {
            (None, Location::Url(_)) => icon.source.as_str().into(),
            (path, own) => [&self.origin, path.as_deref().unwrap_or(own.as_str())].concat(),
        };
        context.set("source", source);
        Some(context)
    }
}

impl Environment for Packs {
    fn icon(&self, pack: &str, id: &str, settings: &Array) -> Option<(&Template, Array)> {
        let pack = self.get(pack)?;
        Some((pack.templates.template.as_ref().ok()?, self.context(pack, pack.icon(id)?, settings)?))
    }
}
