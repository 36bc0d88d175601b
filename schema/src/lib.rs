//! Quoin's GraphQL schema, generated from a site's content model.

mod error;
pub mod execution;

pub use self::error::Code;
