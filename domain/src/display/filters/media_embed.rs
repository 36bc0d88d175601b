//! Renders the media that a text embeds.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;

use super::align::align;
use crate::config::Name;
use crate::content::Error;
use crate::display::{DEFAULT_MODE, Html, Scene, Tag, TextFilter};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn TextFilter> = Plugin::new::<MediaEmbed>("media_embed", "Embed media");

/// Replaces `<drupal-media data-entity-uuid>` with that media, or with nothing if the reader cannot see it.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct MediaEmbed {
    /// For an embed without an allowed `data-view-mode`.
    default_view_mode: Option<Name>,
    /// By default, any.
    allowed_view_modes: Vec<Name>,
    /// The bundles that can be embedded. By default, any.
    allowed_media_types: Vec<Name>,
}

#[async_trait]
impl TextFilter for MediaEmbed {
    fn placeholder(&self) -> Option<&'static str> {
        Some("drupal-media")
    }

    async fn fill(&self, placeholder: &Tag, scene: &Scene<'_>) -> Result<Html, Error> {
        let allows = |list: &[Name], name: &str| list.is_empty() || list.iter().any(|allowed| *allowed == name);
        let Some(Ok(id)) = placeholder.get("data-entity-uuid").map(str::parse) else { return Ok(Html::default()) };
        let media =
            scene.reader.load(id, &scene.view.lens).await?.filter(|media| {
                media.entity.entity_type == "media" && allows(&self.allowed_media_types, &media.bundle.id)
            });
        let Some(media) = media else { return Ok(Html::default()) };

        let asked = placeholder.get("data-view-mode").filter(|mode| allows(&self.allowed_view_modes, mode));
        let view_mode = asked.or(self.default_view_mode.as_deref()).unwrap_or(DEFAULT_MODE);
        let mut frame =
            Tag::new("div").maybe("class", placeholder.get("class")).maybe("data-align", placeholder.get("data-align"));
        align(&mut frame);
        frame.add_word("class", "media-embed");
        Ok(frame.around(scene.render(&media, view_mode).await?))
    }
}
