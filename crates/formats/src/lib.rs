//! Bytes to and from songs, instruments, wavetables and samples.
//!
//! The model has the meaning that Furnace's file version 250 gives it. Older files and other
//! trackers' files are converted as they are read, so a player needs no version checks.

#![forbid(unsafe_code)]

mod error;
mod model;

pub use error::Error;
pub use model::*;
