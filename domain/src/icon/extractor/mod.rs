//! Extractors: the plugins that find a pack's icons.

pub(super) mod font;
pub(super) mod path;
pub(super) mod svg;
pub(super) mod svg_sprite;

use super::{Finder, Icon};
use crate::plugin::NoDetails;

/// An extractor's settings are the `config` of the pack that uses it.
pub trait Extractor: Send + Sync {
    /// The pack's icons. Of two with one id, the later wins. What is wrong goes to [`Finder::warn`].
    fn discover(&self, finder: &mut Finder) -> Vec<Icon>;
}

crate::plugin_type!(Extractor {
    const ID: &str = "icon_extractor";
    const NOUN: &str = "icon extractor";
    type Details = NoDetails;
    type Context = ();
});
