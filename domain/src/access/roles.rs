//! Roles, which give permissions to principals.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use indexmap::IndexMap;
use parking_lot::RwLock;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Account, Grants, Permissions, Principal};
use crate::config::{Configuration, Label, Name, Problems, Source, did_you_mean};
use crate::model::Model;

/// Everyone has it: a user can do whatever they could do by logging out.
const ANONYMOUS: &str = "anonymous";
/// Every user has it.
pub(crate) const AUTHENTICATED: &str = "authenticated";

pub struct Roles {
    roles: IndexMap<Name, Role>,
    permissions: Permissions,
    model: Arc<Model>,
    visitor: Arc<Grants>,
    administrator: Arc<Grants>,
    /// By the roles that users have been seen with.
    users: RwLock<HashMap<Vec<Name>, Arc<Grants>>>,
}

#[derive(Clone, Debug)]
pub struct Role {
    pub id: Name,
    pub label: Label,
    /// It has every permission, whatever `permissions` holds.
    pub admin: bool,
    /// With all that they imply.
    pub permissions: BTreeSet<String>,
}

/// A file in `roles/`.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct RoleKeys {
    label: Option<Label>,
    permissions: Vec<String>,
    /// Gives every permission.
    admin: bool,
}

impl Roles {
    const MAX_REMEMBERED_SETS: usize = 1024;

    pub fn compile(
        configuration: &Configuration,
        model: &Arc<Model>,
        mut permissions: Permissions,
        problems: &mut Problems,
    ) -> Self {
        permissions.define_for_model(model);
        permissions.define_from_extensions(configuration, problems);

        let public = model.entity_types().filter(|entity_type| entity_type.public);
        let by_default = permissions.closure(public.map(|entity_type| format!("view {}", entity_type.id)).collect());
        let implicit = [ANONYMOUS, AUTHENTICATED].map(|id| {
            let role =
                Role { id: id.into(), label: Label::from_name(id), admin: false, permissions: by_default.clone() };
            (role.id.clone(), role)
        });
        let mut roles = IndexMap::from(implicit);
        let mut written = BTreeSet::new();
        for (id, file) in configuration.folder("roles") {
            if !written.insert(id) {
                problems.error(&file.place, format!("another file defines the role {id:?}"));
            }
            roles.insert(id.into(), Role::compile(id, &file, &permissions, problems));
        }

        let assignable = || roles.values().filter(|role| role.is_assignable());
        let visitor = Arc::new(Grants::of(&Vec::from_iter(roles.get(ANONYMOUS)), false, assignable(), model));
        let administrator = Arc::new(Grants::everything(assignable()));
        Self { roles, permissions, model: model.clone(), visitor, administrator, users: RwLock::default() }
    }

    pub fn account(&self, principal: Principal) -> Account {
        let grants = match &principal {
            Principal::Visitor => self.visitor.clone(),
            Principal::Administrator => self.administrator.clone(),
            Principal::User(identity) => self.grants(&identity.roles),
        };
        Account { principal, grants }
    }

    /// An account with these roles that is nobody in particular, and so owns nothing.
    pub fn anyone_with(&self, roles: &[Name]) -> Result<Account, String> {
        if let Some(unknown) = roles.iter().find(|id| !self.roles.contains_key(*id)) {
            return Err(format!("unknown role {unknown:?}{}", did_you_mean(unknown, self.roles.keys())));
        }
        let grants = if roles.iter().all(|id| *id == ANONYMOUS) { self.visitor.clone() } else { self.grants(roles) };
        Ok(Account { principal: Principal::Visitor, grants })
    }

    pub fn iter(&self) -> impl Iterator<Item = &Role> {
        self.roles.values()
    }

    pub fn permissions(&self) -> &Permissions {
        &self.permissions
    }

    /// The roles that a principal goes by. As in Drupal, `anonymous` is not among a user's.
    pub fn of<'a>(&'a self, principal: &'a Principal) -> impl Iterator<Item = &'a Role> {
        self.iter().filter(move |role| match principal {
            Principal::Visitor => role.id == ANONYMOUS,
            Principal::User(identity) => role.id == AUTHENTICATED || identity.roles.contains(&role.id),
            Principal::Administrator => false,
        })
    }

    /// A role that no longer exists gives nothing.
    fn grants(&self, given: &[Name]) -> Arc<Grants> {
        if let Some(grants) = self.users.read().get(given) {
            return grants.clone();
        }
        let held: Vec<_> = self.iter().filter(|role| !role.is_assignable() || given.contains(&role.id)).collect();
        let grants = Arc::new(Grants::of(&held, true, self.iter().filter(|role| role.is_assignable()), &self.model));
        let mut users = self.users.write();
        if users.len() >= Self::MAX_REMEMBERED_SETS {
            users.clear();
        }
        users.insert(given.to_vec(), grants.clone());
        grants
    }
}

impl Role {
    fn compile(id: &str, file: &Source, known: &Permissions, problems: &mut Problems) -> Self {
        problems.check(&file.place, Name::checked(id));
        let RoleKeys { label, permissions, admin } = file.decode(problems).unwrap_or_default();
        for (index, permission) in permissions.iter().enumerate() {
            problems.check(&file.place.key("permissions").index(index), known.find(permission));
        }
        let label = label.unwrap_or_else(|| Label::from_name(id));
        let role = Self { id: id.into(), label, admin, permissions: known.closure(permissions) };
        if admin && !role.is_assignable() {
            problems.error(&file.place.key("admin"), "this would make everyone an administrator; use another role");
        }
        role
    }

    fn is_assignable(&self) -> bool {
        self.id != ANONYMOUS && self.id != AUTHENTICATED
    }
}
