//! Formatters, the plugins that turn the items of a field into HTML.

mod address;
mod boolean;
mod date;
mod email;
mod entity_label;
mod entity_view;
mod file;
mod generic;
mod image;
mod link;
mod list;
mod metatag;
mod number;
mod oembed;
mod string;
mod telephone;
mod text;
mod view_link;

use async_trait::async_trait;

use super::{Displays, Fit, Html, Scene};
use crate::content::{Error, View};
use crate::data::{Item, Value};
use crate::model::Field;
use crate::plugin::Provider;
use crate::plugin_type;

/// An instance holds the settings of one field in one view mode. Its definition's [`Fit`] says which fields it takes.
#[async_trait]
pub trait Formatter: Send + Sync {
    /// Empty markup leaves the item out.
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error>;

    /// Refuses settings that name something which the site lacks.
    fn check(&self, _displays: &Displays) -> Result<(), String> {
        Ok(())
    }
}

plugin_type!(Formatter {
    const ID: &str = "formatter";
    const NOUN: &str = "formatter";
    const FALLBACK: Option<&str> = Some("generic");
    type Details = Fit;
    type Context = ();
});

/// One item that the reader may see.
pub struct Shown<'a> {
    pub scene: &'a Scene<'a>,
    pub field: &'a Field,
    pub item: &'a Item,
    /// What the item refers to, if it is nothing but a reference.
    pub target: Option<&'a View>,
}

impl Shown<'_> {
    /// The main value.
    pub fn value(&self) -> Option<&Value> {
        self.field.main_value(self.item)
    }

    /// The main value as text.
    pub fn text(&self) -> String {
        self.value().map(Value::to_string).unwrap_or_default()
    }

    /// A property, stored or not. For formatted text use [`Self::processed`], which keeps to the scene's limits.
    pub async fn property(&self, name: &str) -> Result<Option<Value>, Error> {
        let Some(property) = self.field.item.property(name) else { return Ok(None) };
        self.scene.reader.property(self.scene.view, self.field, self.item, property).await
    }

    /// A stored property, run through the item's text format.
    pub async fn processed(&self, name: &str) -> Result<Option<Html>, Error> {
        let Some(text) = self.item.text(name) else { return Ok(None) };
        self.scene.process(text, self.item.text("format")).await.map(Some)
    }
}

pub(super) fn register(provider: &mut Provider) {
    provider
        .add(address::PLUGIN)
        .add(boolean::PLUGIN)
        .add(date::DEFAULT)
        .add(date::CUSTOM)
        .add(date::TIMESTAMP)
        .add(date::RANGE)
        .add(email::PLUGIN)
        .add(entity_label::PLUGIN)
        .add(entity_view::REFERENCE)
        .add(entity_view::EMBEDDED)
        .add(file::PLUGIN)
        .add(generic::PLUGIN)
        .add(image::PLUGIN)
        .add(link::PLUGIN)
        .add(list::LABEL)
        .add(list::KEY)
        .add(metatag::PLUGIN)
        .add(number::INTEGER)
        .add(number::DECIMAL)
        .add(oembed::PLUGIN)
        .add(string::STRING)
        .add(string::BASIC)
        .add(telephone::PLUGIN)
        .add(text::DEFAULT)
        .add(text::TRIMMED)
        .add(text::SUMMARY)
        .add(view_link::PLUGIN);
}
