//! Embeds videos by their address, without asking their provider anything.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use url::Url;

use crate::content::Error;
use crate::display::{Formatter, Html, Shown, Tag};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> =
    Plugin::new::<Video>("oembed", "Embedded video").with(|| json!({ "applies_to": ["data:string", "shape:Link"] }));

/// The player of YouTube, Vimeo or Dailymotion. Any other address is a link.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Video {
    /// In pixels. By default, 640.
    max_width: u16,
    /// In pixels. By default, what gives 16:9.
    max_height: u16,
}

#[async_trait]
impl Formatter for Video {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let address = shown.text();
        let Some(player) = player(&address) else {
            return Ok(Tag::new("a").with("href", &address).around(Html::text(&address)));
        };
        let width = if self.max_width == 0 { 640 } else { u32::from(self.max_width) };
        let height = if self.max_height == 0 { width * 9 / 16 } else { self.max_height.into() };
        let frame = Tag::new("iframe").with("src", player).with("title", shown.scene.view.label());
        Ok(frame
            .with("width", width)
            .with("height", height)
            .with("loading", "lazy")
            .with("allow", "fullscreen")
            .alone())
    }
}

fn player(address: &str) -> Option<String> {
    const YOUTUBE: &str = "https://www.youtube-nocookie.com/embed/";
    let url = Url::parse(address).ok()?;
    let host = url.host_str()?.trim_start_matches("www.").trim_start_matches("m.");
    let path: Vec<_> = url.path_segments()?.filter(|segment| !segment.is_empty()).collect();
    let (player, id) = match (host, &path[..]) {
        ("youtube.com", ["watch"]) => (YOUTUBE, url.query_pairs().find(|(key, _)| key == "v")?.1),
        ("youtube.com" | "youtube-nocookie.com", ["embed" | "shorts" | "live", id]) | ("youtu.be", [id]) => {
            (YOUTUBE, (*id).into())
        }
        ("vimeo.com" | "player.vimeo.com", [.., id]) if id.parse::<u64>().is_ok() => {
            ("https://player.vimeo.com/video/", (*id).into())
        }
        ("dailymotion.com", ["video", id]) | ("dai.ly", [id]) => {
            ("https://www.dailymotion.com/embed/video/", (*id).into())
        }
        _ => return None,
    };
    let is_id = !id.is_empty() && id.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    is_id.then(|| format!("{player}{id}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_providers_get_a_player() {
        for address in ["https://m.youtube.com/watch?t=1&v=a-B_1", "https://youtu.be/a-B_1?si=x"] {
            assert_eq!(player(address).unwrap(), "https://www.youtube-nocookie.com/embed/a-B_1");
        }
        assert_eq!(player("https://vimeo.com/channels/x/12").unwrap(), "https://player.vimeo.com/video/12");
        for address in ["https://youtube.com.example/watch?v=a", "https://youtube.com/watch?v=../x", "soup"] {
            assert_eq!(player(address), None, "{address}");
        }
    }
}
