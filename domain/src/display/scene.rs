//! Where a rendering stands: whose rights it has, what it is inside of, and how much more it may do.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use futures_util::future::{BoxFuture, try_join_all};

use super::{Displays, Html, Tag};
use crate::content::{Error, Reader, View};
use crate::data::EntityId;

pub struct Scene<'a> {
    pub displays: &'a Displays,
    pub reader: &'a Reader,
    /// The entity whose fields are being shown.
    pub view: &'a View,
    /// The entities being rendered, each with its view mode, the outermost first.
    trail: Vec<(EntityId, &'a str)>,
    spent: Arc<Spent>,
}

#[derive(Default)]
struct Spent {
    entities: AtomicUsize,
    /// Markup counts again for each entity around it.
    bytes: AtomicUsize,
}

const MAX_DEPTH: usize = 12;
const MAX_ENTITIES: usize = 2000;
const MAX_BYTES: usize = 32 << 20;

impl<'a> Scene<'a> {
    pub(super) fn new(displays: &'a Displays, reader: &'a Reader, view: &'a View) -> Self {
        Self { displays, reader, view, trail: Vec::new(), spent: Arc::default() }
    }

    /// An entity within this one. One that would be inside itself, or too deep, is only named.
    pub fn render<'s>(&'s self, view: &'s View, view_mode: &'s str) -> BoxFuture<'s, Result<Html, Error>> {
        Box::pin(async move {
            spend(&self.spent.entities, 1, MAX_ENTITIES, "entities")?;
            let (view_mode, fields) = self.displays.view_modes.of(&view.bundle, view_mode);
            let step = (view.entity.id, view_mode);
            if self.trail.len() == MAX_DEPTH || self.trail.contains(&step) {
                return Ok(self.link_to(view, Html::text(view.label())));
            }
            let trail = [&self.trail[..], &[step]].concat();
            let inner = Scene { view, trail, spent: self.spent.clone(), ..*self };
            let content: Html =
                try_join_all(fields.iter().map(|field| field.render(&inner))).await?.into_iter().collect();
            spend(&self.spent.bytes, content.as_str().len(), MAX_BYTES, "bytes")?;

            let (entity_type, bundle) = (&view.bundle.entity_type, &view.bundle.id);
            let class = format!("{0} {0}--type-{bundle} {0}--view-mode-{view_mode}", entity_type.id);
            let tag = Tag::new(if entity_type.embedded { "div" } else { "article" });
            Ok(tag.with("class", class.replace('_', "-")).with("lang", &view.langcode).around(content))
        })
    }

    /// Formatted text of this entity as HTML.
    pub async fn process(&self, text: &str, format: Option<&str>) -> Result<Html, Error> {
        self.displays.formats.process(text, format, self).await
    }

    /// `content` as a link to an entity's page, if it has one.
    pub fn link_to(&self, view: &View, content: Html) -> Html {
        match self.reader.editorial().addresses.of(view) {
            Some(path) => Tag::new("a").with("href", path).around(content),
            None => content,
        }
    }

    /// A label in the language that the reader asked for.
    pub fn translate(&self, label: &str) -> String {
        self.view.lens.language.language.translate(&label.into()).to_owned()
    }
}

fn spend(spent: &AtomicUsize, amount: usize, most: usize, unit: &str) -> Result<(), Error> {
    if spent.fetch_add(amount, Ordering::Relaxed) + amount > most {
        return Err(Error::TooLarge(format!("one rendering can take at most {most} {unit}")));
    }
    Ok(())
}
