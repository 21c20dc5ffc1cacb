//! Bytes to and from songs, instruments, wavetables and samples.
//!
//! The model has the meaning that Furnace's file version 250 gives it. Older files and other
//! trackers' files are converted as they are read, so a player needs no version checks.

#![forbid(unsafe_code)]

mod bytes;
mod codec;
mod detect;
mod error;
mod famitracker;
mod furnace;
mod import;
mod model;
mod report;
mod text;

pub use detect::{EXTENSIONS, read, read_named};
pub use error::Error;
pub use furnace::{Output, restore_instrument, store_instrument, write_instrument, write_song};
pub use model::*;
pub use report::{DECODED_LIMIT, FILE_LIMIT};
pub use text::decode_text;
