//! Creates, lists and revokes API tokens: one's own, or those of a user whom one administers.

use super::credentials::{self, BATCH, Kind};
use super::{Credential, Issued, User};
use crate::access::{ADMINISTER_USERS, Account};
use crate::content::{Editor, Error};
use crate::data::{EntityId, Time};

pub struct ApiTokens<'a> {
    /// Who is asking.
    pub account: &'a Account,
    /// The administrator's editor, as nobody else can touch credentials.
    pub system: Editor,
}

impl ApiTokens<'_> {
    /// Without a `user`, it is for the account's own.
    pub async fn create(&self, user: Option<EntityId>, label: &str, expires: Option<Time>) -> Result<Issued, Error> {
        // Or else a leaked token could outlive its expiry and its revocation.
        if self.account.principal().identity().is_some_and(|identity| identity.session.is_none()) {
            return Err(self.account.deny("create an API token with another; log in first").into());
        }
        let user = self.user(user).await?;
        let created = self.system.transact(Some(user.id()), |changes| {
            let (user, label) = (user.clone(), label.to_owned());
            Box::pin(async move {
                if let Some(past) = expires.filter(|expires| *expires <= changes.now()) {
                    return Err(Error::BadInput(format!("expires: {past} has passed")));
                }
                if credentials::of_user(changes.system(), Kind::ApiToken, user.id()).await?.len() >= BATCH {
                    return Err(Error::TooLarge(format!("a user can have at most {BATCH} API tokens; revoke one")));
                }
                credentials::issue(changes, Kind::ApiToken, user, label, expires).await
            })
        });
        Ok(created.await?.0)
    }

    /// Expired ones too, until they are revoked.
    pub async fn list(&self, user: Option<EntityId>) -> Result<Vec<Credential>, Error> {
        credentials::of_user(self.system.reader(), Kind::ApiToken, self.user(user).await?.id()).await
    }

    /// A token that the account may not revoke is not found.
    pub async fn revoke(&self, id: EntityId) -> Result<(), Error> {
        let reader = self.system.reader();
        let holder = match Credential::load(reader, id).await? {
            Some(token) if token.kind == Kind::ApiToken => token.holder(reader).await?,
            _ => None,
        };
        match holder.filter(|holder| self.check(holder).is_ok()) {
            Some(_) => Credential::remove(&self.system, id).await.map(drop),
            None => Err(Error::NotFound(format!("there is no API token with the id {id}"))),
        }
    }

    async fn user(&self, id: Option<EntityId>) -> Result<User, Error> {
        let id = match id.or(self.account.user()) {
            Some(id) => id,
            None if self.account.is_visitor() => return Err(self.account.deny("have API tokens").into()),
            None => return Err(Error::BadInput("name a user, as the admin token belongs to none".into())),
        };
        if self.account.user() != Some(id) {
            self.account.check(ADMINISTER_USERS)?;
        }
        let user = User::load(self.system.reader(), id).await?;
        let user = user.ok_or_else(|| Error::NotFound(format!("there is no user with the id {id}")))?;
        self.check(&user).map(|()| user)
    }

    fn check(&self, holder: &User) -> Result<(), Error> {
        if self.account.user() != Some(holder.id()) {
            self.account.check_administers(&holder.roles())?;
        }
        Ok(())
    }
}
