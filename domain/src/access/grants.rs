//! What a set of roles allows, as tables, so that a check of an entity or a field is a look-up.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt;

use sha2::{Digest, Sha256};

use super::{ADMINISTER_USERS, Role, USER};
use crate::config::Name;
use crate::entity::{Extent, Visibility};
use crate::model::{Bundle, Field, FieldId, Model};

/// Stands for a set of permissions, whichever roles gave them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct PermissionsKey([u8; 32]);

#[derive(Clone, Debug, Default)]
pub(super) struct Grants {
    pub key: PermissionsKey,
    /// Everything is allowed, so the tables of permissions, bundles and fields are empty.
    pub is_total: bool,
    pub permissions: BTreeSet<String>,
    /// The private fields that can be read.
    pub revealed: HashSet<FieldId>,
    /// The fields that cannot be set.
    pub locked: HashSet<FieldId>,
    /// For each role that users can be given, whether it gives nothing beyond these grants.
    pub covers: BTreeMap<Name, bool>,
    /// By [`Bundle::index`].
    bundles: Vec<Rights>,
    is_user: bool,
}

/// What can be done with the entities of one bundle.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rights {
    pub view: Visibility,
    pub create: Extent,
    pub update: Extent,
    pub delete: Extent,
}

impl fmt::Display for PermissionsKey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl Rights {
    const ALL: Self = Self { view: Visibility::ALL, create: Extent::Any, update: Extent::Any, delete: Extent::Any };
}

impl Grants {
    pub fn everything<'a>(assignable: impl IntoIterator<Item = &'a Role>) -> Self {
        let covers = assignable.into_iter().map(|role| (role.id.clone(), true)).collect();
        Self { is_total: true, covers, ..Self::default() }
    }

    pub fn of<'a>(held: &[&Role], is_user: bool, assignable: impl Iterator<Item = &'a Role>, model: &Model) -> Self {
        if held.iter().any(|role| role.admin) {
            return Self::everything(assignable);
        }
        let permissions: BTreeSet<_> = held.iter().flat_map(|role| &role.permissions).cloned().collect();
        let covers = assignable.map(|role| (role.id.clone(), !role.admin && role.permissions.is_subset(&permissions)));
        let key = PermissionsKey(Sha256::digest(format!("{is_user} {permissions:?}")).into());
        let mut grants = Self { key, is_user, covers: covers.collect(), permissions, ..Self::default() };
        for bundle in model.bundles() {
            grants.bundles.push(grants.rights(bundle));
            for field in bundle.fields() {
                if field.private && grants.allows_field("view", bundle, field) {
                    grants.revealed.insert(field.id);
                }
                if !grants.can_set(bundle, field) {
                    grants.locked.insert(field.id);
                }
            }
        }
        grants
    }

    pub fn revealing(&self, fields: &[FieldId]) -> Self {
        let key = PermissionsKey(Sha256::digest(format!("{} {fields:?}", self.key)).into());
        Self { key, revealed: self.revealed.iter().chain(fields).copied().collect(), ..self.clone() }
    }

    pub fn on(&self, bundle: &Bundle) -> Rights {
        if self.is_total { Rights::ALL } else { self.bundles.get(bundle.index).copied().unwrap_or_default() }
    }

    fn rights(&self, bundle: &Bundle) -> Rights {
        let given = |action: &str, extent| match self.permissions.contains(&format!("{action} {bundle}")) {
            true => extent,
            false => Extent::None,
        };
        let either = |own, any| given(own, Extent::Own).max(given(any, Extent::Any));
        let published = |published| Visibility { published, unpublished: Extent::None };
        match &bundle.entity_type {
            kind if kind.internal => Rights::default(),
            // They are reached only through their host, which has been checked by then.
            kind if kind.embedded => Rights { view: published(Extent::Any), ..Rights::default() },
            kind if kind.id == USER && self.permissions.contains(ADMINISTER_USERS) => Rights::ALL,
            kind if kind.id == USER => {
                let oneself = if self.is_user { Extent::Own } else { Extent::None };
                Rights {
                    view: published(given("view", Extent::Any).max(oneself)),
                    update: oneself,
                    ..Rights::default()
                }
            }
            _ => Rights {
                view: Visibility {
                    published: given("view", Extent::Any),
                    unpublished: either("view own unpublished", "view any unpublished"),
                },
                create: given("create", Extent::Any),
                update: either("edit own", "edit any"),
                delete: either("delete own", "delete any"),
            },
        }
    }

    fn can_set(&self, bundle: &Bundle, field: &Field) -> bool {
        let is_owner = !bundle.entity_type.embedded && bundle.keys.owner.as_ref().is_some_and(|key| key.id == field.id);
        match (bundle.entity_type.id.as_str(), field.name.as_str()) {
            (USER, "mail") => true,
            (USER, "roles" | "status" | "created") => self.permissions.contains(ADMINISTER_USERS),
            _ if is_owner && self.on(bundle).update != Extent::Any => false,
            _ => !field.private || self.allows_field("edit", bundle, field),
        }
    }

    fn allows_field(&self, verb: &str, bundle: &Bundle, field: &Field) -> bool {
        self.permissions.contains(&format!("{verb} field {bundle}.{}", field.name))
    }
}
