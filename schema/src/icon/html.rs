//! The HTML that a pack's template makes of an icon.

use crate::define::Schema;

pub(super) fn add(_schema: &mut Schema) {}
