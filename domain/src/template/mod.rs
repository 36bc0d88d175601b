//! Twig.
