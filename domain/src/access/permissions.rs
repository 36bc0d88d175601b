//! The permissions that a site has, so that a role which names another can be told.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde::Deserialize;

use super::USER;
use crate::config::{Configuration, Label, Problems, did_you_mean};
use crate::model::{Bundle, EntityType, Model};

pub const ADMINISTER_USERS: &str = "administer users";

/// Each feature adds its own while the site compiles.
#[derive(Default)]
pub struct Permissions(IndexMap<String, Permission>);

#[derive(Clone, Debug, Default)]
pub struct Permission {
    pub id: String,
    pub label: Label,
    pub description: Option<Label>,
    /// It should go only to people who are trusted with the site.
    pub restricted: bool,
    /// The narrower permissions that come with it.
    implies: Vec<String>,
}

/// An entry in `NAME.permissions.yml`. Drupal's other keys may stand beside these.
#[derive(Deserialize)]
struct PermissionKeys {
    title: Label,
    description: Option<Label>,
    #[serde(default, rename = "restrict access")]
    restricted: bool,
}

/// What the permissions for a bundle start with, each with the narrower one that it includes.
const ACTIONS: &[(&str, Option<&str>)] = &[
    ("view", None),
    ("view own unpublished", None),
    ("view any unpublished", Some("view own unpublished")),
    ("create", None),
    ("edit own", None),
    ("edit any", Some("edit own")),
    ("delete own", None),
    ("delete any", Some("delete own")),
];

impl Permissions {
    pub fn define(&mut self, id: impl Into<String>, label: &str) {
        self.add(id.into(), label, Vec::new());
    }

    pub fn define_all(&mut self, permissions: &[(&str, &str)]) {
        permissions.iter().for_each(|(id, label)| self.define(*id, label));
    }

    pub fn iter(&self) -> impl Iterator<Item = &Permission> {
        self.0.values()
    }

    pub(super) fn find(&self, id: &str) -> Result<&Permission, String> {
        self.0.get(id).ok_or_else(|| format!("unknown permission {id:?}{}", did_you_mean(id, self.0.keys())))
    }

    /// Those of these permissions that exist, and all that they imply.
    pub(super) fn closure(&self, mut waiting: Vec<String>) -> BTreeSet<String> {
        let mut held = BTreeSet::new();
        while let Some(id) = waiting.pop() {
            if let Some(permission) = self.0.get(&id)
                && held.insert(id)
            {
                waiting.extend(permission.implies.iter().cloned());
            }
        }
        held
    }

    pub(super) fn define_for_model(&mut self, model: &Model) {
        for entity_type in model.entity_types().filter(|entity_type| !entity_type.internal) {
            let bundles: Vec<&Bundle> = model.bundles_of(&entity_type.id).map(AsRef::as_ref).collect();
            if entity_type.id == USER {
                self.define_for_users();
            } else if !entity_type.embedded {
                self.define_actions(entity_type, &bundles);
            }
            bundles.iter().for_each(|bundle| self.define_for_fields(bundle));
        }
    }

    pub(super) fn define_from_extensions(&mut self, configuration: &Configuration, problems: &mut Problems) {
        for extension in configuration.extensions(problems) {
            let entries = extension.file("permissions").map(|file| file.entries(problems));
            for (id, entry) in entries.unwrap_or_default() {
                if id == "permission_callbacks" {
                    problems.warn(&entry.place, "callbacks are PHP, so the permissions that they make are left out");
                } else if let Some(PermissionKeys { title: label, description, restricted }) = entry.decode(problems) {
                    // Drupal's own modules define some of ours, whose meaning must stay.
                    let permission = Permission { id: id.into(), label, description, restricted, implies: Vec::new() };
                    self.0.entry(id.into()).or_insert(permission);
                }
            }
        }
    }

    fn define_for_users(&mut self) {
        self.define("view user", "User: view the names of active users");
        let implies = ["view user", "view field user.mail", "view field user.roles"].map(String::from);
        let label = "Manage users who have no more permissions than oneself";
        self.add(ADMINISTER_USERS.into(), label, implies.into()).restricted = true;
    }

    fn define_actions(&mut self, entity_type: &EntityType, bundles: &[&Bundle]) {
        for (action, narrower) in ACTIONS {
            let applies = |bundle: &&&Bundle| {
                (bundle.keys.owner.is_some() || !action.contains("own"))
                    && (bundle.keys.published.is_some() || !action.contains("unpublished"))
            };
            let mut define = |subject: &str, label: &Label, mut implies: Vec<String>| {
                implies.extend(narrower.map(|narrower| format!("{narrower} {subject}")));
                self.add(format!("{action} {subject}"), &format!("{label}: {action}"), implies).id.clone()
            };
            let each = bundles.iter().filter(applies).map(|one| define(&one.to_string(), &one.label, Vec::new()));
            let each: Vec<_> = each.collect();
            if entity_type.has_bundles && each.len() == bundles.len() {
                define(&entity_type.id, &entity_type.label, each);
            }
        }
    }

    fn define_for_fields(&mut self, bundle: &Bundle) {
        for field in bundle.fields().filter(|field| field.private) {
            // Who may change a user's mail or roles is no matter of choice.
            let is_fixed = bundle.entity_type.id == USER && ["mail", "roles"].contains(&field.name.as_str());
            for action in ["view field"].into_iter().chain((!is_fixed).then_some("edit field")) {
                let label = format!("{}: {action} {}", bundle.label, field.label);
                self.define(format!("{action} {bundle}.{}", field.name), &label);
            }
        }
    }

    fn add(&mut self, id: String, label: &str, implies: Vec<String>) -> &mut Permission {
        let permission = Permission { id: id.clone(), label: label.into(), implies, ..Permission::default() };
        self.0.entry(id).insert_entry(permission).into_mut()
    }
}
