//! Sound chip cores.
