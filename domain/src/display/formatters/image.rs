//! Shows images.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::config::{Name, did_you_mean};
use crate::content::Error;
use crate::data::Value;
use crate::display::{Displays, Formatter, Html, Shown, Tag};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> =
    Plugin::new::<Image>("image", "Image").with(|| json!({ "default_for": ["shape:Image"] }));

/// An `<img>` with its size and its alternative text.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Image {
    /// By default, the original.
    image_style: Option<Name>,
    image_link: Option<Destination>,
    image_loading: Loading,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Destination {
    /// The page of the entity that has the image.
    Content,
    /// The original image.
    File,
}

#[derive(Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Loading {
    #[default]
    Lazy,
    Eager,
}

#[async_trait]
impl Formatter for Image {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let Some(original) = shown.property("url").await?.map(|url| url.to_string()) else {
            return Ok(Html::default());
        };
        let pixels = |value: Option<Value>| u32::try_from(value?.as_integer()?).ok();
        let size = pixels(shown.property("width").await?).zip(pixels(shown.property("height").await?));
        let media = &shown.scene.displays.media;
        let styled = self.image_style.as_ref().and_then(|style| {
            let url = media.style_url(style, &original, shown.item)?;
            Some((url, size.and_then(|(width, height)| media.style_size(style, width, height))))
        });
        let (url, size) = styled.unwrap_or_else(|| (original.clone(), size));
        let image = Tag::new("img")
            .with("src", url)
            .with("alt", shown.item.text("alt").unwrap_or_default())
            .maybe("title", shown.item.text("title"))
            .maybe("width", size.map(|(width, _)| width))
            .maybe("height", size.map(|(_, height)| height))
            .maybe("loading", (self.image_loading == Loading::Lazy).then_some("lazy"))
            .alone();
        Ok(match self.image_link {
            Some(Destination::Content) => shown.scene.link_to(shown.scene.view, image),
            Some(Destination::File) => Tag::new("a").with("href", original).around(image),
            None => image,
        })
    }

    fn check(&self, displays: &Displays) -> Result<(), String> {
        let styles = || displays.media.styles();
        match &self.image_style {
            Some(style) if !styles().any(|known| known == style) => {
                Err(format!("unknown image style {:?}{}", style.as_str(), did_you_mean(style, styles())))
            }
            _ => Ok(()),
        }
    }
}
