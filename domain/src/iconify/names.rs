//! Gives every id a name that Iconify's clients accept: lower-case letters and digits, in words joined by `-`.

use std::collections::{HashMap, HashSet};

use sha2::{Digest, Sha256};
use smol_str::{SmolStr, format_smolstr};

use crate::icon::{is_slug, slug};

/// Holds only the ids that are not names as they stand.
#[derive(Default)]
pub(super) struct Names {
    by_id: HashMap<SmolStr, SmolStr>,
    by_name: HashMap<SmolStr, SmolStr>,
    /// Each id whose plain name was taken, and a sentence about it.
    pub collisions: Vec<(SmolStr, String)>,
}

impl Names {
    /// An id that is a name keeps it. Of the others, the first in byte order gets the plain name.
    pub fn new<'a>(ids: impl Iterator<Item = &'a str> + Clone) -> Self {
        let mut names = Self::default();
        let mut unfit: Vec<_> = ids.clone().filter(|id| !is_slug(id)).collect();
        if unfit.is_empty() {
            return names;
        }
        unfit.sort_unstable();
        let ids: HashSet<_> = ids.collect();
        for id in unfit {
            let plain = Some(slug(id)).filter(|slug| is_slug(slug)).unwrap_or("icon".into());
            let holder = |name: &str| ids.get(name).copied().or(names.by_name.get(name).map(SmolStr::as_str));
            let mut name = plain.clone();
            while holder(&name).is_some() {
                let hash = Sha256::digest(id);
                name = format_smolstr!("{name}-{:02x}{:02x}{:02x}", hash[0], hash[1], hash[2]);
            }
            if let Some(other) = holder(&plain) {
                let sentence = format!("under /iconify, {plain:?} is {other:?}, so {id:?} is named {name:?}");
                names.collisions.push((id.into(), sentence));
            }
            names.by_name.insert(name.clone(), id.into());
            names.by_id.insert(id.into(), name);
        }
        names
    }

    pub fn name<'a>(&'a self, id: &'a str) -> &'a str {
        self.by_id.get(id).map_or(id, SmolStr::as_str)
    }

    /// An id is taken too, for callers that can send one.
    pub fn id<'a>(&'a self, name: &'a str) -> &'a str {
        self.by_name.get(name).map_or(name, SmolStr::as_str)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn every_id_is_reached_by_a_name_that_clients_accept(ids in prop::collection::hash_set("[aAé1_ #☃-]{1,4}", 0..30)) {
            let names = Names::new(ids.iter().map(String::as_str));
            for id in &ids {
                prop_assert!(is_slug(names.name(id)));
                prop_assert_eq!([names.id(names.name(id)), names.id(id)], [id.as_str(); 2]);
            }
        }
    }
}
