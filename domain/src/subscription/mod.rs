//! Tells a reader of the changes that they may know of.
