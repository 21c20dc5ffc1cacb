//! Plays songs and instruments: sequencer, timeline, voices, macros, chip drivers and mixer.
//!
//! ```text
//! song -> sequencer --\
//!                      commands -> channel -> driver -> core -> port -> buses
//! MIDI -> voices -----/
//! ```

pub mod catalogue;
pub mod channel;
pub mod driver;
mod drivers;
