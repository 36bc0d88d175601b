//! Draws SVG as pixels.
