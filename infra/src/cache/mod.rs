//! Caches, bounded in bytes.

mod entities;

pub use self::entities::CachedStore;
