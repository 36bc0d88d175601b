//! Renders a pack's template for one icon.

use super::{IconError, PackDetails, Packs};
use crate::config::{JsonMap, Problems};
use crate::plugin::Definition;

/// What an extractor tells the template of one icon.
#[derive(Default)]
pub struct Variables {
    pub content: Option<Content>,
    pub attributes: Vec<(String, String)>,
    /// The template's `source`, where that is not the icon's own: a path of this server.
    pub source: Option<String>,
}

pub enum Content {
    /// Printed as it is, so it must be safe.
    Markup(String),
    Text(String),
}

pub(super) struct Templates;

impl Templates {
    pub fn compile(_: &Definition<PackDetails>, _: &mut Problems) -> Self {
        Self
    }
}

impl Packs {
    /// What the pack's template makes of an icon with these settings. May block.
    pub fn html(&self, pack: &str, icon: &str, _settings: &JsonMap) -> Result<String, IconError> {
        let _ = self.get(pack).map(|pack| &pack.templates);
        self.variables(self.icon(pack, icon).ok_or(IconError::Unknown)?).map(|_| String::new())
    }
}
