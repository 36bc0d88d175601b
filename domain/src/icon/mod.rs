//! Icon packs, and the extractors that find their icons.
