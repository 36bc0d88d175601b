//! Image styles: the files in `image_styles/`.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::{FocalPoint, ImageEffect, ImageFormat, Recipe, Size};
use crate::config::{Json, Label, Problems, Source};
use crate::plugin::Manager;

pub(super) struct Style {
    effects: Vec<Arc<dyn ImageEffect>>,
    /// Changes whenever the effects do.
    digest: String,
}

/// A file in `image_styles/`.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct StyleKeys {
    #[serde(rename = "label")]
    _label: Option<Label>,
    /// In order, each a map from the id of an effect to its settings.
    effects: Vec<Json>,
}

impl Style {
    pub fn compile(file: &Source, manager: &Manager<dyn ImageEffect>, problems: &mut Problems) -> Self {
        let keys: StyleKeys = file.decode(problems).unwrap_or_default();
        let (mut effects, mut digest) = (Vec::new(), Sha256::new());
        for (index, written) in keys.effects.iter().enumerate() {
            let written = Source::new(written, file.place.key("effects").index(index));
            let [(id, settings)] = &written.entries(problems)[..] else {
                problems.error(&written.place, "expected one effect, such as image_scale: { width: 480 }");
                continue;
            };
            let Some(effect) = manager.create(id, settings, problems) else { continue };
            problems.check(&settings.place, effect.check_settings());
            effects.push(effect);
            let code = manager.definition(id).map(|found| (&found.implementation, &found.defaults));
            let mut definition = json!([code, settings.value]);
            definition.sort_all_objects();
            digest.update(definition.to_string());
        }
        Self { effects, digest: digest.finalize()[..5].iter().map(|byte| format!("{byte:02x}")).collect() }
    }

    /// Stands in an image's address for everything that decides how it looks.
    pub fn version(&self, focal_point: FocalPoint) -> String {
        match focal_point != FocalPoint::CENTER && self.effects.iter().any(|effect| effect.follows_focal_point()) {
            true => format!("{}-{focal_point}", self.digest),
            false => self.digest.clone(),
        }
    }

    /// What an image with this extension is written as.
    pub fn format(&self, extension: &str) -> Option<ImageFormat> {
        let own = ImageFormat::for_source(extension)?;
        Some(self.effects.iter().rev().find_map(|effect| effect.format()).unwrap_or(own))
    }

    pub fn recipe(&self, size: Size, focal_point: FocalPoint) -> Recipe {
        let mut recipe = Recipe::new(size, focal_point);
        self.effects.iter().for_each(|effect| effect.apply(&mut recipe));
        recipe
    }
}
