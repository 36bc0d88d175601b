//! Typed data: the values that fields hold, and the definitions that describe them.
//!
//! One definition tree and one kind of property path drive validation, GraphQL types, filters and index fields.

mod item;
mod key;
mod parse;
mod path;
mod time;
mod value;
mod violation;

pub use self::item::{Item, ItemDefinition, Origin, Property};
pub use self::key::Key;
pub use self::path::{PropertyPath, Step};
pub use self::time::{Clock, SystemClock, Time};
pub use self::value::{DataType, EntityId, Value};
pub use self::violation::{Violation, Violations};

/// A property-test configuration that tries the same cases on every run.
#[cfg(test)]
pub(crate) fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
