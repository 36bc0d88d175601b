//! One SVG document with a `<symbol>` for each of some chosen icons.

use std::collections::BTreeSet;

use smol_str::SmolStr;

use super::options::expected;
use super::{IconError, Location, Packs};

/// Inlined in a page it takes no room. `display: none` would turn its gradients and masks off.
const START: &str =
    r#"<svg xmlns="http://www.w3.org/2000/svg" width="0" height="0" style="position:absolute" aria-hidden="true">"#;

/// A choice of icons, each as a pack and an id. Order and repetition make no difference.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sprite(BTreeSet<(SmolStr, SmolStr)>);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum SpriteError {
    #[error("icons: {0}")]
    Invalid(String),
    #[error("icons: a sprite holds at most {} icons", Sprite::MAX_ICONS)]
    TooMany,
    #[error("icons: there is no icon {0:?}")]
    Unknown(String),
}

impl Sprite {
    pub const MAX_ICONS: usize = 500;
    pub const MAX_BYTES: usize = 16 << 20;

    /// Chooses icons by their full ids, `pack:icon`, which become the ids of their symbols.
    pub fn of<'a>(packs: &Packs, ids: impl IntoIterator<Item = &'a str>) -> Result<Self, SpriteError> {
        let invalid = |id| SpriteError::Invalid(expected("an id such as core:home", id));
        let mut icons = BTreeSet::new();
        for id in ids {
            let (pack, icon) = id.split_once(':').ok_or_else(|| invalid(id))?;
            let found = packs.icon(pack, icon).ok_or_else(|| SpriteError::Unknown(id.into()))?;
            if let Location::Url(_) = found.source {
                return Err(SpriteError::Invalid(format!("{id} is at a URL, and URLs are never fetched")));
            }
            icons.insert((pack.into(), icon.into()));
            if icons.len() > Self::MAX_ICONS {
                return Err(SpriteError::TooMany);
            }
        }
        if icons.is_empty() { Err(invalid("")) } else { Ok(Self(icons)) }
    }

    /// May block.
    pub(super) fn write(&self, packs: &Packs) -> Result<String, IconError> {
        let mut sprite = String::from(START);
        for (pack, id) in &self.0 {
            let icon = packs.icon(pack, id).ok_or(IconError::Unknown)?;
            sprite += &packs.artwork(icon)?.into_svg().into_symbol(&format!("{pack}:{id}"));
            if sprite.len() > Self::MAX_BYTES {
                return Err(icon.broken(format!("it takes the sprite past {} MiB", Self::MAX_BYTES >> 20)));
            }
        }
        Ok(sprite + "</svg>")
    }

    pub(super) fn weight(&self) -> usize {
        self.0.iter().map(|icon| size_of_val(icon) + icon.1.len()).sum()
    }
}
