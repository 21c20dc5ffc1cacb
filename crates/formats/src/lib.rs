//! Bytes to and from songs, instruments, wavetables and samples.
//!
//! The model has the meaning that Furnace's file version 250 gives it. Older files and other
//! trackers' files are converted as they are read, so a player needs no version checks.

#![forbid(unsafe_code)]

mod bytes;
mod codec;
mod detect;
mod error;
mod furnace;
mod model;
mod report;

pub use detect::{read, read_named};
pub use error::Error;
pub use furnace::{restore_instrument, store_instrument};
pub use model::*;
pub use report::{DECODED_LIMIT, FILE_LIMIT};
