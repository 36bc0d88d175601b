//! The query tree that storage answers.
//!
//! A query sees each entity as one translation: the one that its reader would be served. So what is filtered, sorted
//! and counted is what is shown, and nothing that the reader cannot see has any effect.

use super::Standing;
use crate::config::Name;
use crate::data::{EntityId, Key};
use crate::language::{Langcode, LanguageChoice};
use crate::model::FieldId;

/// A page of a selection, in order.
#[derive(Clone, Debug)]
pub struct Query {
    pub selection: Selection,
    /// Ties go by order of creation, in the direction of the first sort.
    pub sort: Vec<Sort>,
    /// Walks the same order from its end.
    pub reversed: bool,
    /// Starts after this row of a query with the same sorts.
    pub after: Option<Cursor>,
    pub limit: usize,
}

#[derive(Clone, Debug)]
pub struct Selection {
    pub scope: Scope,
    pub filter: Filter,
}

/// The entities that a reader can see, and in which translation.
///
/// Of an entity's visible translations, the one with the best [`LanguageChoice::rank`] is served. An entity of a
/// bundle that is not translatable has only its original, which is served whatever the choice.
#[derive(Clone, Debug)]
pub struct Scope {
    pub entity_type: Name,
    pub bundles: Vec<BundleScope>,
    /// Whose entities count as "own".
    pub user: Option<EntityId>,
    pub language: LanguageChoice,
    /// Serves every visible translation in place of the best, so that an entity can have several rows.
    pub every_translation: bool,
}

#[derive(Clone, Debug)]
pub struct BundleScope {
    pub bundle: Name,
    pub translatable: bool,
    pub visibility: Visibility,
}

/// Which translations of a bundle's entities a reader can see.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Visibility {
    pub published: Extent,
    pub unpublished: Extent,
}

/// Whose entities a right covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Extent {
    #[default]
    None,
    Own,
    Any,
}

/// A condition on the served translation of an entity. It is true or false, never unknown.
#[derive(Clone, Debug)]
pub enum Filter {
    All(Vec<Filter>),
    Any(Vec<Filter>),
    Not(Box<Filter>),
    Id(Vec<EntityId>),
    /// Serial numbers count within an entity type.
    Serial(Name, Vec<u64>),
    Bundle(Vec<Name>),
    Langcode(Vec<Langcode>),
    /// Some item of one of these fields meets the condition.
    SomeItem(Vec<FieldId>, ItemFilter),
    /// Some language has a draft.
    HasDraft,
    /// One of these fields refers to an entity, in the translation itself or in an entity embedded in it.
    RefersTo {
        fields: Vec<FieldId>,
        id: EntityId,
        /// Counts embedded entities that are unpublished.
        even_unpublished: bool,
    },
    /// Something in this selection refers to the entity through one of these fields.
    ReferredTo(Vec<FieldId>, Box<Selection>),
}

/// A condition on one item.
#[derive(Clone, Debug)]
pub enum ItemFilter {
    All(Vec<ItemFilter>),
    Any(Vec<ItemFilter>),
    Not(Box<ItemFilter>),
    /// The item has this property, and its key compares so.
    Property(Name, Comparison),
    /// The item refers to an entity in this selection.
    Target(Box<Selection>),
}

#[derive(Clone, Debug)]
pub enum Comparison {
    Exists,
    In(Vec<Key>),
    Less(Key),
    LessOrEqual(Key),
    Greater(Key),
    GreaterOrEqual(Key),
    /// The key begins with these bytes.
    StartsWith(Key),
    /// These bytes stand anywhere in the key.
    Contains(Key),
}

/// An order by the first item of a field, or by creation if there are no `fields`. Entities without a value come last.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sort {
    pub fields: Vec<FieldId>,
    pub property: Name,
    pub direction: Direction,
    /// Promises that every entity has a value, which saves looking for those that have none.
    pub always_present: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Deserialize, schemars::JsonSchema)]
pub enum Direction {
    #[default]
    #[serde(rename = "asc", alias = "ASC")]
    Ascending,
    #[serde(rename = "desc", alias = "DESC")]
    Descending,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub id: EntityId,
    pub cursor: Cursor,
}

/// A place in an order. It stays valid when its row is changed or deleted.
#[derive(Clone, Debug, PartialEq)]
pub struct Cursor {
    /// One for each sort by a field.
    pub keys: Vec<Option<Key>>,
    /// The place in order of creation.
    pub rank: i64,
}

impl Filter {
    pub const ALWAYS: Self = Self::All(Vec::new());

    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }
}

impl ItemFilter {
    pub const ALWAYS: Self = Self::All(Vec::new());

    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// Whether the condition is true of an item with no properties at all.
    pub fn holds_when_empty(&self) -> bool {
        match self {
            Self::All(conditions) => conditions.iter().all(Self::holds_when_empty),
            Self::Any(conditions) => conditions.iter().any(Self::holds_when_empty),
            Self::Not(condition) => !condition.holds_when_empty(),
            Self::Property(..) | Self::Target(_) => false,
        }
    }
}

impl Visibility {
    pub const ALL: Self = Self { published: Extent::Any, unpublished: Extent::Any };

    pub fn shows(self, translation: &Standing, user: Option<EntityId>) -> bool {
        if translation.published { self.published } else { self.unpublished }.covers(translation.owner, user)
    }
}

impl Extent {
    pub fn covers(self, owner: Option<EntityId>, user: Option<EntityId>) -> bool {
        self == Self::Any || (self == Self::Own && user.is_some() && owner == user)
    }
}
