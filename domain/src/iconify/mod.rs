//! The Iconify protocol, over any icon pack.
