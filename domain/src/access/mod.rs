//! Who is asking, and what they may do.

mod admin_token;
mod permissions;
mod roles;

pub use self::admin_token::AdminToken;
pub use self::permissions::Permissions;
pub use self::roles::Roles;
use crate::data::EntityId;
use crate::entity::{Extent, Standing, Visibility};
use crate::model::{Bundle, Field};

/// Who is asking. Unlike an [`Account`], it holds for any configuration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Principal {
    Visitor,
    /// Has every right: the holder of the admin token, or Quoin itself.
    Administrator,
}

/// A principal with the rights that one configuration gives it.
#[derive(Clone, Debug)]
pub struct Account {
    principal: Principal,
}

/// What can be done to content, besides viewing it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Create,
    Update,
    Delete,
}

/// A refusal, which says what was refused.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Denied {
    #[error("a visitor may not {0}; send a token in the header \"Authorization: Bearer TOKEN\"")]
    Visitor(String),
    #[error("you may not {0}")]
    User(String),
}

impl Account {
    pub fn new(principal: Principal) -> Self {
        Self { principal }
    }

    pub fn administrator() -> Self {
        Self::new(Principal::Administrator)
    }

    pub fn principal(&self) -> &Principal {
        &self.principal
    }

    /// Whose entities count as this account's own.
    pub fn user(&self) -> Option<EntityId> {
        None
    }

    pub fn visibility(&self, bundle: &Bundle) -> Visibility {
        match self.principal {
            Principal::Administrator => Visibility::ALL,
            Principal::Visitor if bundle.entity_type.public => {
                Visibility { published: Extent::Any, unpublished: Extent::None }
            }
            Principal::Visitor => Visibility::default(),
        }
    }

    pub fn can_view(&self, bundle: &Bundle, translation: &Standing) -> bool {
        self.visibility(bundle).shows(translation, self.user())
    }

    /// Whether the account can read the field, on entities that it can see.
    pub fn can_view_field(&self, field: &Field) -> bool {
        !field.write_only && (!field.private || self.is_administrator())
    }

    /// Whether the account can set the field, on entities that it can edit.
    pub fn can_edit_field(&self, field: &Field) -> bool {
        !field.private || self.is_administrator()
    }

    pub fn is_administrator(&self) -> bool {
        self.principal == Principal::Administrator
    }

    pub fn is_visitor(&self) -> bool {
        self.principal == Principal::Visitor
    }

    pub fn has(&self, _permission: &str) -> bool {
        self.is_administrator()
    }

    /// `owner` is that of the entity at stake. For [`Edit::Create`] it plays no part.
    pub fn check_edit(&self, edit: Edit, bundle: &Bundle, _owner: Option<EntityId>) -> Result<(), Denied> {
        let verb = match edit {
            Edit::Create => "create",
            Edit::Update => "update",
            Edit::Delete => "delete",
        };
        self.check(&format!("{verb} {bundle}"))
    }

    /// Checks a permission that is not about one entity, such as "view plugins".
    pub fn check(&self, permission: &str) -> Result<(), Denied> {
        if self.has(permission) { Ok(()) } else { Err(self.deny(permission)) }
    }

    /// `action` completes "you may not …".
    pub fn deny(&self, action: impl Into<String>) -> Denied {
        if self.principal == Principal::Visitor { Denied::Visitor(action.into()) } else { Denied::User(action.into()) }
    }
}
