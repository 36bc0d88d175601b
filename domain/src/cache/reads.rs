//! What one computation has read.

use std::sync::atomic::AtomicI64;

use parking_lot::Mutex;

use super::Tag;
use crate::data::Time;
use crate::entity::Position;

/// Gathers the [`Basis`] of a computation that is under way.
pub struct Reads {
    /// Every change up to here had taken effect when the computation began.
    start: Position,
    found: Mutex<(Vec<Tag>, Lifetime)>,
}

/// What a result depends on.
pub struct Basis {
    /// Sorted, each once.
    pub tags: Box<[Tag]>,
    pub lifetime: Lifetime,
    /// No change up to this position has made the result untrue.
    pub(super) checked: AtomicI64,
}

/// How long a result is true if none of its tags changes. Shorter ones sort first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lifetime {
    /// It rests on something that has no tag, and must not be kept.
    None,
    Until(Time),
    #[default]
    Unlimited,
}

impl Reads {
    pub fn new(start: Position) -> Self {
        Self { start, found: Mutex::default() }
    }

    pub fn add(&self, tags: impl IntoIterator<Item = Tag>) {
        self.found.lock().0.extend(tags);
    }

    pub fn limit(&self, lifetime: Lifetime) {
        let shortest = &mut self.found.lock().1;
        *shortest = lifetime.min(*shortest);
    }

    /// For what was read from a follower of the change log. One that is behind will change by itself.
    pub fn add_follower(&self, position: Position) {
        self.add([Tag::Content]);
        if position < self.start {
            self.limit(Lifetime::None);
        }
    }

    pub fn finish(&self) -> Basis {
        let (mut tags, lifetime) = std::mem::take(&mut *self.found.lock());
        tags.sort_unstable();
        tags.dedup();
        Basis { tags: tags.into(), lifetime, checked: AtomicI64::new(self.start.0) }
    }
}

impl Basis {
    /// About how many bytes it takes in memory.
    pub fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.tags)
    }
}
