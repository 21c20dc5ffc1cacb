//! The parts that all of Yamaha's FM chips share.
//!
//! An operator multiplies in the logarithmic domain: it looks up the logarithm of a sine, adds its
//! attenuation and looks up a power of two. Eight operators are computed at once in `lanes`.

pub mod adpcm_a;
mod bus;
mod four_operator;
pub(crate) mod lanes;
pub(crate) mod operator;
pub mod opm;
pub mod opn;
pub(crate) mod queue;
#[cfg(test)]
pub(crate) mod random;
pub(crate) mod tables;
#[cfg(test)]
mod testing;
