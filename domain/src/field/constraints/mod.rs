//! The constraints that Quoin ships.

mod length;
pub(super) mod range;
pub(super) mod regex;
mod unique;

use crate::plugin::Provider;

pub(super) fn register(provider: &mut Provider) {
    provider.add(length::PLUGIN).add(range::PLUGIN).add(regex::PLUGIN).add(unique::PLUGIN);
}
