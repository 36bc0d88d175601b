//! Entities that have a parent, such as taxonomy terms.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::{Changeset, Error, Lens, List, Order, Reader, Saving, View};
use crate::config::Json;
use crate::data::{EntityId, Value, Violations};
use crate::entity::{Direction, Entity, Filter};
use crate::model::{Bundle, Field};

/// The most levels of a tree, and the most entities of one that can be read at once.
const MAX_DEPTH: usize = 32;
const MAX_SIZE: usize = 10_000;

impl Reader {
    /// The parent, its parent and so on, as far as they can be seen.
    pub async fn ancestors(&self, view: &View) -> Result<Vec<View>, Error> {
        let mut ancestors: Vec<View> = Vec::new();
        while let Some(field) = view.bundle.keys.parent.as_ref().filter(|_| ancestors.len() < MAX_DEPTH) {
            let parent = self.references(ancestors.last().unwrap_or(view), field).await?.pop();
            let Some(parent) = parent.filter(|parent| parent.entity.id != view.entity.id) else { break };
            ancestors.push(parent);
        }
        Ok(ancestors)
    }

    /// In the order of weight, then label.
    pub fn children(&self, view: &View) -> Result<List, Error> {
        let mut list = self.siblings_in_order(&view.bundle, &view.lens)?;
        let fields =
            view.bundle.keys.parent.iter().filter(|field| self.account.can_view_field(field)).map(|field| field.id);
        list.selection.filter =
            Filter::RefersTo { fields: fields.collect(), id: view.entity.id, even_unpublished: false };
        Ok(list)
    }

    /// A bundle's entities, or those below `root`, each after its parent and with its depth, in two statements.
    ///
    /// One whose parent cannot be seen stands at the top.
    pub async fn tree(
        &self,
        bundle: &Arc<Bundle>,
        root: Option<EntityId>,
        levels: usize,
        lens: &Lens,
    ) -> Result<Vec<(usize, View)>, Error> {
        let ids = self.ids(&self.siblings_in_order(bundle, lens)?, MAX_SIZE + 1).await?;
        if ids.len() > MAX_SIZE {
            return Err(Error::TooLarge(format!(
                "a tree can be read at once only up to {MAX_SIZE} entities; use \"children\""
            )));
        }
        let seen: HashSet<_> = ids.iter().collect();
        let field = bundle.keys.parent.as_ref().filter(|field| self.account.can_view_field(field));
        let mut children: HashMap<Option<EntityId>, Vec<View>> = HashMap::new();
        for view in self.load_many(&ids, lens).await? {
            let parent = field.and_then(|field| view.value(field)?.as_id()).filter(|parent| seen.contains(parent));
            children.entry(parent).or_default().push(view);
        }
        let mut below = |parent, depth| {
            children
                .remove(&parent)
                .into_iter()
                .flatten()
                .rev()
                .map(move |view| (depth, view))
                .filter(move |_| depth < levels)
        };
        let (mut tree, mut waiting) = (Vec::new(), Vec::from_iter(below(root, 0)));
        while let Some((depth, view)) = waiting.pop() {
            waiting.extend(below(Some(view.entity.id), depth + 1));
            tree.push((depth, view));
        }
        Ok(tree)
    }

    fn siblings_in_order(&self, bundle: &Arc<Bundle>, lens: &Lens) -> Result<List, Error> {
        let keys = bundle.field("weight").into_iter().chain(&bundle.keys.label);
        let keys = keys.filter(|field| field.is_sortable() && self.account.can_view_field(field));
        let order: Vec<_> =
            keys.map(|field| Order { field: field.name.clone(), direction: Direction::Ascending }).collect();
        self.list(std::slice::from_ref(bundle), &Json::Null, &order, lens)
    }
}

impl Changeset {
    pub(super) async fn check_parent(
        &self,
        saving: &Saving,
        field: &Field,
        found: &mut Violations,
    ) -> Result<(), Error> {
        let parent_of =
            |entity: &Entity| field.main_value(entity.original.items(field.id).first()?).and_then(Value::as_id);
        let mut next =
            parent_of(&saving.entity).filter(|parent| saving.current.as_deref().and_then(parent_of) != Some(*parent));
        for _ in 0..MAX_DEPTH {
            let Some(id) = next else { return Ok(()) };
            let ancestor = self.system().entity(id).await?;
            if id == saving.entity.id || ancestor.as_ref().is_some_and(|ancestor| !ancestor.is_of(&saving.bundle)) {
                found.add("tree", format!("must be another {}, and not one below this one", saving.bundle));
                return Ok(());
            }
            next = ancestor.as_deref().and_then(parent_of);
        }
        found.add("tree", format!("a tree has at most {MAX_DEPTH} levels"));
        Ok(())
    }
}
