//! Extractors: the plugins that find a pack's icons.

pub(super) mod font;
pub(super) mod iconify;
pub(super) mod path;
pub(super) mod svg;
pub(super) mod svg_sprite;

use smol_str::SmolStr;

use super::{Finder, Icon};
use crate::plugin::NoDetails;

/// An extractor's settings are the `config` of the pack that uses it.
pub trait Extractor: Send + Sync {
    /// The pack's icons. Of two with one id, the later wins. What is wrong goes to [`Finder::warn`].
    fn discover(&self, finder: &mut Finder) -> Vec<Icon>;

    /// IconifyJSON files with more of the pack's icons. They are not read until those are needed.
    fn sets(&self, _finder: &mut Finder) -> Sets {
        Sets::default()
    }
}

#[derive(Default)]
pub struct Sets {
    /// The name and the path of each.
    pub files: Vec<(SmolStr, SmolStr)>,
    /// Whether each is to be a pack of its own, with its name for an id.
    pub split: bool,
}

crate::plugin_type!(Extractor {
    const ID: &str = "icon_extractor";
    const NOUN: &str = "icon extractor";
    type Details = NoDetails;
    type Context = ();
});
