//! From a chip's own rate to the host's.
//!
//! ```text
//! core -> Steps   -> band-limited steps --\
//!                                          Bus (DC filter) -> host
//! core -> Samples -> polyphase resampler -/
//! ```
//!
//! Levels are in 16-bit units: 32768 is full scale. Both paths treat the chip as a DAC that holds
//! each level until the next.

mod bus;
mod clock;
mod connection;
mod eight;
mod fourier;
mod kernel;
mod port;
mod recording;
mod resampler;
mod watch;
mod writers;

pub use bus::Buses;
pub use connection::Output;
pub use port::{Port, Route, Stream};
pub use recording::Recording;
pub use watch::SCOPE_LENGTH;
pub use writers::{SHARED, Samples, Steps};

/// The most frames that one span may cover.
pub const MAX_SPAN: usize = 256;

#[cfg(test)]
mod tests;
