//! The icons of one pack, with each id given to one of them.

use std::sync::Arc;

use smol_str::SmolStr;

use super::set::Standing;
use super::{Files, Icon, IconSet};
use crate::config::Name;

/// Each list is sorted by id, and no id is in two of them.
#[derive(Default)]
pub struct Contents {
    pub listed: Vec<Icon>,
    /// Other names for listed icons.
    pub aliases: Vec<Icon>,
    /// Icons that are no longer offered, and still work.
    pub hidden: Vec<Icon>,
    pub sets: Vec<Arc<IconSet>>,
    /// What to warn of.
    pub(super) faults: Vec<String>,
}

impl Contents {
    /// Joins the icons that an extractor found and those of the IconifyJSON files that it named. Blocks.
    pub(super) fn gather(found: Vec<Icon>, paths: &[SmolStr], pack: &Name, files: &dyn Files) -> Self {
        let mut contents = Self { listed: found, ..Self::default() };
        let Self { listed, aliases, hidden, sets, faults } = &mut contents;
        for path in paths {
            let add = |icon, standing| match standing {
                Standing::Listed => listed.push(icon),
                Standing::Alias => aliases.push(icon),
                Standing::Hidden => hidden.push(icon),
            };
            match IconSet::read(files, pack, path, faults, add) {
                Ok(set) => sets.push(set),
                Err(fault) => faults.push(format!("{path}: {fault}")),
            }
        }
        match &settle(listed)[..] {
            [] => {}
            [only] => faults.push(only.clone()),
            [first, more @ ..] => faults.push(format!("{first}; {} more are hidden in the same way", more.len())),
        }
        aliases.retain(|alias| find(listed, &alias.id).is_none());
        settle(aliases);
        hidden.retain(|icon| find(listed, &icon.id).or(find(aliases, &icon.id)).is_none());
        settle(hidden);
        contents
    }

    pub fn icon(&self, id: &str) -> Option<&Icon> {
        [&self.listed, &self.aliases, &self.hidden].into_iter().find_map(|icons| find(icons, id))
    }

    pub fn all(&self) -> impl Iterator<Item = &Icon> + Clone {
        self.listed.iter().chain(&self.aliases).chain(&self.hidden)
    }

    /// The IconifyJSON file that an icon comes from, if it comes from one.
    pub fn set_of(&self, icon: &Icon) -> Option<&IconSet> {
        self.sets.iter().map(Arc::as_ref).find(|set| set.path == icon.source.as_str())
    }

    /// An icon's group and, if IconifyJSON puts it in several categories, the others.
    pub fn groups_of<'a>(&'a self, icon: &'a Icon) -> impl Iterator<Item = &'a str> {
        let further = icon.group.as_ref().and_then(|_| self.set_of(icon)?.further_groups.get(&icon.id));
        icon.group.iter().chain(further.into_iter().flatten()).map(SmolStr::as_str)
    }
}

fn find<'a>(icons: &'a [Icon], id: &str) -> Option<&'a Icon> {
    icons.get(icons.binary_search_by(|icon| icon.id.as_str().cmp(id)).ok()?)
}

/// Sorts icons, keeps the last of each id, and tells of the others.
fn settle(icons: &mut Vec<Icon>) -> Vec<String> {
    let mut lost = Vec::new();
    icons.sort_by(|a, b| a.id.cmp(&b.id));
    icons.dedup_by(|later, earlier| {
        let is_same = later.id == earlier.id;
        if is_same && later.source != earlier.source {
            lost.push(format!("{} hides the icon {:?} of {}", later.source, earlier.id, earlier.source));
        }
        if is_same {
            std::mem::swap(later, earlier);
        }
        is_same
    });
    icons.shrink_to_fit();
    lost
}
