//! Tokens: text with places that are filled from an entity.
