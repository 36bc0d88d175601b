//! The bytes of uploaded files, and the pixels of those that are images.

mod folder;
mod imaging;

pub use self::folder::FolderFileStore;
pub use self::imaging::RasterImaging;
