//! Icon files in the site folder.
