//! The adapters behind Quoin's ports.
//!
//! This is a part of the `quoin` crate, which is the stable interface.

pub mod allow_list;
pub mod cache;
pub mod database;
pub mod files;
pub mod folder;
pub mod icon_files;
pub mod json_lines;
pub mod passwords;
pub mod raster;
pub mod search;
mod text;
