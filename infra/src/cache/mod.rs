//! Caches, bounded in bytes.

mod entities;
mod iconify;

pub use self::entities::CachedStore;
pub use self::iconify::IconifyAnswers;
