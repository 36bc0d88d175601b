//! Icons in content: the `icon` field type, its widget and its formatter, and the checks that need the site's packs.

mod choice;
mod field_type;
mod formatter;
mod setting;
mod widget;

use std::collections::HashMap;
use std::sync::Arc;

use async_trait::async_trait;
use indexmap::IndexMap;

pub use self::choice::Choice;
use self::field_type::IconField;
pub use self::field_type::SHAPE;
use self::setting::Setting;
use crate::config::{Name, Place, Problems, Source, did_you_mean};
use crate::content::{Changeset, Error, SaveListener, Saving};
use crate::data::Violations;
use crate::icon::{Pack, Packs};
use crate::model::{Field, FieldDefault, Model};
use crate::plugin::Provider;

/// Says which icons can be chosen, and with which settings.
pub struct Choices {
    packs: Arc<Packs>,
    settings: HashMap<Name, IndexMap<String, Setting>>,
}

impl Choices {
    /// Only warns, as a pack that is broken or switched off must not stop the site.
    pub fn compile(packs: &Arc<Packs>, model: &Model, problems: &mut Problems) -> Self {
        let settings = packs.iter().map(|pack| (pack.definition.id.clone(), settings_of(pack, problems)));
        let choices = Self { packs: packs.clone(), settings: settings.collect() };
        for field in model.bundles().flat_map(|bundle| bundle.fields()) {
            choices.review_field(field, problems);
        }
        choices
    }

    pub fn listeners(self: &Arc<Self>) -> Vec<Arc<dyn SaveListener>> {
        vec![self.clone()]
    }

    /// Warns of what is wrong with a choice in a site's file.
    pub fn review(&self, choice: &Choice, place: &Place, problems: &mut Problems) {
        self.check(choice).iter().for_each(|violation| problems.warn(place, violation));
    }

    fn review_field(&self, field: &Field, problems: &mut Problems) {
        let Some(IconField { packs }) = IconField::of(field) else { return };
        for unknown in packs.iter().filter(|pack| self.packs.get(pack).is_none()) {
            problems.warn(&field.place.key("packs"), self.no_pack(unknown));
        }
        if let FieldDefault::Items(items) = &field.default {
            for choice in items.iter().filter_map(Choice::of) {
                self.review(&choice, &field.place.key("default"), problems);
            }
        }
    }

    fn check(&self, Choice { pack, icon_id, settings }: &Choice) -> Violations {
        let mut found = Violations::default();
        let Some(declared) = self.settings.get(pack) else {
            found.add_at(choice::PACK, "icon", self.no_pack(pack));
            return found;
        };
        if self.packs.icon(pack, icon_id).is_none() {
            found.add_at(choice::ICON_ID, "icon", format!("there is no icon {icon_id:?} in the pack {pack:?}"));
        }
        found.within(choice::SETTINGS, |found| {
            for (name, value) in settings {
                found.within(name.as_str(), |found| match declared.get(name) {
                    Some(setting) => setting.check(value, found),
                    None => {
                        let hint = did_you_mean(name, declared.keys());
                        found.add("unknown", format!("the pack {pack:?} has no setting {name:?}{hint}"));
                    }
                });
            }
        });
        found
    }

    fn no_pack(&self, pack: &str) -> String {
        let hint = did_you_mean(pack, self.packs.iter().map(|pack| &pack.definition.id));
        format!("there is no icon pack {pack:?}{hint}")
    }
}

/// A schema that makes no sense allows any value.
fn settings_of(pack: &Pack, problems: &mut Problems) -> IndexMap<String, Setting> {
    let place = pack.definition.place.key("settings");
    let schemas = pack.definition.details.settings.iter().map(|(name, schema)| {
        let setting = problems.leniently(|problems| Source::new(schema, place.key(name)).decode(problems));
        (name.clone(), setting.unwrap_or_default())
    });
    schemas.collect()
}

#[async_trait]
impl SaveListener for Choices {
    /// An item that the entity has already, in any language, stays valid whatever became of its icon.
    async fn before_save(&self, saving: &mut Saving, _: &mut Changeset) -> Result<(), Error> {
        let mut found = Violations::default();
        for field in saving.given.iter().filter(|field| IconField::of(field).is_some()) {
            let translations = saving.before.iter().chain(&saving.current).flat_map(|entity| entity.all_translations());
            let held: Vec<_> =
                translations.flat_map(|translation| translation.items(field.id)).filter_map(Choice::of).collect();
            for (delta, choice) in saving.items(field).iter().filter_map(Choice::of).enumerate() {
                if !held.contains(&choice) {
                    found.append(field.at(delta, self.check(&choice)).under(&field.name));
                }
            }
        }
        saving.violations.append(found);
        Ok(())
    }
}

pub fn register(provider: &mut Provider) {
    provider.add(field_type::PLUGIN).add(formatter::PLUGIN).add(widget::PLUGIN);
}
