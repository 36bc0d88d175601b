//! The rules for writing a user: passwords are hashed, and nobody gains rights that they did not have.

use std::sync::Arc;

use async_trait::async_trait;

use super::credentials::{self, Kind};
use super::throttle::Throttle;
use super::user::role_names;
use super::{Passwords, User};
use crate::access::{Account, USER};
use crate::config::did_you_mean;
use crate::content::{Changeset, Error, SaveListener, Saving};
use crate::data::{EntityId, Value};
use crate::entity::{Claim, Translated};
use crate::model::Field;

pub(super) struct Guard {
    passwords: Arc<dyn Passwords>,
    /// Keeps a stolen session from guessing its user's password.
    throttle: Throttle,
}

#[async_trait]
impl SaveListener for Guard {
    async fn before_save(&self, saving: &mut Saving, changes: &mut Changeset) -> Result<(), Error> {
        if saving.bundle.entity_type.id != USER {
            return Ok(());
        }
        let (bundle, account) = (saving.bundle.clone(), changes.reader().account());
        let field = |name| bundle.find_field(name).map(AsRef::as_ref).map_err(Error::BadInput);
        let (name, password, current) = (field("name")?, field("password")?, field("current_password")?);

        check_roles(saving, field("roles")?, account)?;
        let is_own = account.user() == Some(saving.entity.id);
        if is_own && (saving.is_given(password) || saving.changes(field("mail")?)) {
            self.check_current_password(saving, password, current, changes).await?;
        }
        saving.set(current, Vec::new());

        if let Some(plain) =
            text(saving, password).filter(|_| saving.is_given(password) && saving.violations.is_empty())
        {
            let hash = self.passwords.hash(plain).await?;
            saving.set_value(password, hash.into());
        }
        if saving.is_given(password) || saving.changes(field("status")?) {
            saving.set_value(field("session_stamp")?, EntityId::generate().to_string().into());
        }
        if let Some(trimmed) = text(saving, name).map(|name| Value::from(name.trim())) {
            saving.set_value(name, trimmed);
        }
        saving.set_value(field("owner")?, Value::Id(saving.entity.id));
        Ok(())
    }

    async fn before_delete(&self, deleted: &Translated, changes: &mut Changeset) -> Result<(), Error> {
        if deleted.entity.entity_type != USER {
            return Ok(());
        }
        let roles = deleted.bundle.field("roles").map(|field| role_names(field, deleted.items(field)));
        changes.reader().account().check_administers(&roles.unwrap_or_default())?;
        for kind in [Kind::Session, Kind::ApiToken] {
            for credential in credentials::of_user(changes.system(), kind, deleted.entity.id).await? {
                changes.delete_trusted(credential.id()).await?;
            }
        }
        Ok(())
    }
}

impl Guard {
    pub fn new(passwords: Arc<dyn Passwords>) -> Self {
        Self { passwords, throttle: Throttle::default() }
    }

    async fn check_current_password(
        &self,
        saving: &mut Saving,
        password: &Field,
        current: &Field,
        changes: &Changeset,
    ) -> Result<(), Error> {
        let Some(given) = text(saving, current) else {
            saving.violations.add_at(&current.name, "required", "is required to change your password or mail");
            return Ok(());
        };
        let key = Claim(saving.entity.id.0.into_bytes());
        self.throttle.admit(key, changes.now()).map_err(|wait| Error::TooLarge(wait.to_string()))?;
        let stored = User::load(changes.reader(), saving.entity.id).await?;
        if self.passwords.verify(given, stored.as_ref().and_then(|user| user.text(&password.name))).await? {
            self.throttle.forgive(key);
        } else {
            saving.violations.add_at(&current.name, "password", "is wrong");
        }
        Ok(())
    }
}

/// To edit another user is to be able to become them, so it takes all that they have and all that they are given.
fn check_roles(saving: &mut Saving, field: &Field, account: &Account) -> Result<(), Error> {
    let (before, after) = (role_names(field, saving.items_before(field)), role_names(field, saving.items(field)));
    if before != after || !(saving.is_trusted || account.user() == Some(saving.entity.id)) {
        account.check_administers(&before)?;
        account.check_administers(&after)?;
    }
    for (delta, role) in after.iter().enumerate().filter(|(_, role)| !before.contains(role)) {
        if !account.assignable_roles().any(|known| known == role) {
            let message = format!("{role:?} is no role to give{}", did_you_mean(role, account.assignable_roles()));
            saving.violations.within(&field.name, |violations| violations.add_at(delta, "role", message));
        }
    }
    Ok(())
}

fn text<'a>(saving: &'a Saving, field: &Field) -> Option<&'a str> {
    field.main_value(saving.items(field).first()?)?.as_str()
}
