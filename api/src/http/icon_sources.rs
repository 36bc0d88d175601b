//! The source files of icons, at their own paths.
