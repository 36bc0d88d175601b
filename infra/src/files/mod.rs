//! Keeps the bytes of files, and makes images from them.
