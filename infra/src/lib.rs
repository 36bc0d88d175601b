//! The adapters behind Quoin's ports.
//!
//! This is a part of the `quoin` crate, which is the stable interface.

pub mod icon_files;
pub mod raster;
pub mod search;
