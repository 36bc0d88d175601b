//! The search backend, and the loops that keep its indexes up with the change log.

#[cfg(test)]
mod conformance;
mod indexing;
mod tantivy;

pub use self::indexing::{catch_up, keep_up};
pub use self::tantivy::TantivyBackend;
