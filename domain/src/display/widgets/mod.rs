//! Widgets, the plugins that say how a field is edited. A client draws them.

mod address;
mod autocomplete;
mod checkbox;
mod date;
mod file;
mod generic;
mod image;
mod link;
mod media_library;
mod number;
mod options;
mod paragraphs;
mod summary;
mod textarea;
mod textfield;

use serde::Serialize;

use super::Fit;
use crate::config::Json;
use crate::plugin::Provider;
use crate::plugin_type;

/// A widget is its checked settings. Its definition's [`Fit`] says which fields it takes.
pub trait Widget: Send + Sync {
    /// All of them, with defaults filled in.
    fn settings(&self) -> Json;
}

impl<S: Serialize + Send + Sync> Widget for S {
    fn settings(&self) -> Json {
        serde_json::to_value(self).unwrap_or_default()
    }
}

plugin_type!(Widget {
    const ID: &str = "widget";
    const NOUN: &str = "widget";
    const FALLBACK: Option<&str> = Some("generic");
    type Details = Fit;
    type Context = ();
});

pub(super) fn register(provider: &mut Provider) {
    provider
        .add(address::PLUGIN)
        .add(autocomplete::EACH)
        .add(autocomplete::TAGS)
        .add(checkbox::PLUGIN)
        .add(date::DATETIME)
        .add(date::TIMESTAMP)
        .add(date::OPTIONAL)
        .add(date::RANGE)
        .add(file::PLUGIN)
        .add(generic::PLUGIN)
        .add(image::PLUGIN)
        .add(image::FOCAL_POINT)
        .add(link::PLUGIN)
        .add(media_library::PLUGIN)
        .add(number::PLUGIN)
        .add(options::SELECT)
        .add(options::BUTTONS)
        .add(options::LANGUAGE)
        .add(options::STATE)
        .add(paragraphs::PLUGIN)
        .add(paragraphs::CLASSIC)
        .add(summary::PLUGIN)
        .add(textarea::STRING)
        .add(textarea::FORMATTED)
        .add(textarea::JSON)
        .add(textfield::STRING)
        .add(textfield::FORMATTED)
        .add(textfield::EMAIL)
        .add(textfield::TELEPHONE)
        .add(textfield::URI)
        .add(textfield::VIDEO)
        .add(textfield::PATH);
}
