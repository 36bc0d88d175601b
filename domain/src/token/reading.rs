//! What one token reads: a property path, and the form in which it gives what that leads to.

use std::sync::Arc;

use super::Subject;
use super::date::DateFormat;
use crate::config::Name;
use crate::content::{Error, Reader, View};
use crate::data::{DataType, PropertyPath, Step, Value};
use crate::field::Target;
use crate::model::{Field, Model};

/// Drupal's words for what every entity has.
const SYNONYMS: &[(&str, &str)] = &[
    ("nid", "serial"),
    ("tid", "serial"),
    ("uid", "serial"),
    ("mid", "serial"),
    ("uuid", "id"),
    ("type", "bundle"),
    ("content-type:machine-name", "bundle"),
    ("vocabulary:machine-name", "bundle"),
    ("url:relative", "url"),
    ("url:path", "url"),
];
const BUNDLE_LABELS: &[&str] = &["vocabulary", "vocabulary:name", "content-type", "content-type:name", "type-name"];
const MAX_ANCESTORS: usize = 32;

pub struct Token {
    subject: Name,
    pub path: PropertyPath,
    /// Every field that it may read.
    pub fields: Vec<Arc<Field>>,
    form: Form,
}

enum Form {
    Plain,
    Url,
    Date(DateFormat),
    BundleLabel,
    /// The labels of an entity's ancestors, with slashes between them.
    Parents,
}

impl Token {
    /// A site's own field wins over a word of Drupal's.
    pub(super) fn compile(subject: &Subject, written: &str, model: &Model) -> Result<Self, String> {
        let resolve = |steps: &str| {
            let path = if steps.is_empty() { PropertyPath::default() } else { steps.parse()? };
            model.resolve(subject.bundles, &path).map(|end| (path, end))
        };
        let token = |steps: &str, form| {
            resolve(steps).map(|(path, end)| Self { subject: subject.name.into(), path, fields: end.fields, form })
        };
        let is = |steps: &str, data_type| resolve(steps).is_ok_and(|(_, end)| end.data_type == data_type);
        let before = |ending: &str| match written.strip_suffix(ending)? {
            "" => Some(""),
            start => start.strip_suffix(':').filter(|start| is(start, DataType::Reference)),
        };
        let plain = |steps: &str| match steps.rsplit(':').next().unwrap_or_default() {
            "url" if token(steps, Form::Url)?.fields.iter().all(|field| field.target.is_some()) => {
                token(steps, Form::Url)
            }
            last if is(steps, DataType::Reference) && last != "id" && Target::PROPERTY != last => {
                token(&joined(steps, "label"), Form::Plain)
            }
            _ => token(steps, Form::Plain),
        };

        let unknown = match plain(written) {
            Err(unknown) => unknown,
            found => return found,
        };
        if let Some(steps) = SYNONYMS.iter().find_map(|(word, meaning)| Some(joined(before(word)?, meaning))) {
            return plain(&steps);
        }
        if let Some(start) = BUNDLE_LABELS.iter().find_map(|word| before(word)) {
            return token(start, Form::BundleLabel);
        }
        if let Some(start) = before("parents:join-path") {
            return token(start, Form::Parents);
        }
        let mut divisions = written.rmatch_indices(':').map(|(at, _)| (&written[..at], &written[at + 1..]));
        let (start, format) = divisions.find(|(start, _)| is(start, DataType::DateTime)).ok_or(unknown)?;
        token(start, Form::Date(DateFormat::parse(format.strip_prefix("date:").unwrap_or(format))?))
    }

    /// Whether it reads this of its subject itself, and not of something that the subject refers to.
    pub fn starts_at(&self, name: &str) -> bool {
        matches!(self.path.steps(), [Step::Name(first), ..] if *first == name)
    }

    /// Whether it gives the path of an entity's page.
    pub fn is_url(&self) -> bool {
        matches!(self.form, Form::Url)
    }

    pub(super) async fn read(
        &self,
        entities: &[(&str, &View)],
        reader: &Reader,
        escape: fn(&str) -> String,
    ) -> Result<String, Error> {
        let Some((_, view)) = entities.iter().find(|(name, _)| self.subject == *name) else { return Ok(String::new()) };
        let values = reader.follow(view, &self.path).await?;
        let segments: Vec<String> = match (&self.form, values.first()) {
            (_, None) => Vec::new(),
            (Form::Url, Some(url)) => return Ok(url.to_string()),
            (Form::Plain, _) => vec![values.iter().map(Value::to_string).collect::<Vec<_>>().join(", ")],
            (Form::Date(format), Some(time)) => {
                time.as_time().map(|time| format.format(time)).unwrap_or_default().split('/').map(Into::into).collect()
            }
            (Form::BundleLabel, Some(id)) => {
                let label = |found: View| view.lens.language.language.translate(&found.bundle.label).to_owned();
                Vec::from_iter(entity(id, view, reader).await?.map(label))
            }
            (Form::Parents, Some(id)) => match entity(id, view, reader).await? {
                Some(found) => ancestors(&found, reader).await?.iter().map(|ancestor| ancestor.label()).collect(),
                None => Vec::new(),
            },
        };
        Ok(segments.iter().map(|segment| escape(segment)).collect::<Vec<_>>().join("/"))
    }
}

/// The entities above one in its tree, the topmost first, up to one that the reader cannot see.
pub async fn ancestors(view: &View, reader: &Reader) -> Result<Vec<View>, Error> {
    let mut line = vec![view.clone()];
    while let Some(field) = line[0].bundle.keys.parent.clone().filter(|_| line.len() <= MAX_ANCESTORS) {
        match reader.references(&line[0], &field).await?.pop() {
            Some(parent) if line.iter().all(|known| known.entity.id != parent.entity.id) => line.insert(0, parent),
            _ => break,
        }
    }
    line.pop();
    Ok(line)
}

/// The subject is taken as it was given, as it may not be stored yet.
async fn entity(id: &Value, subject: &View, reader: &Reader) -> Result<Option<View>, Error> {
    match id.as_id() {
        Some(id) if id == subject.entity.id => Ok(Some(subject.clone())),
        Some(id) => reader.load(id, &subject.lens).await,
        None => Ok(None),
    }
}

fn joined(start: &str, last: &str) -> String {
    if start.is_empty() { last.to_owned() } else { format!("{start}:{last}") }
}
