//! The search backend, and the task that keeps its indexes up with the change log.

#[cfg(test)]
mod conformance;
mod indexing;
mod tantivy;

pub use self::indexing::Indexing;
pub use self::tantivy::TantivyBackend;
