//! The Ingot plugin.
