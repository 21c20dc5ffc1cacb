//! One driver for each family of chips, each with its entries for the catalogue.

use crate::catalogue::ChipInfo;

mod ay;
pub(crate) mod silent;
mod sn76489;

/// Where several chips are natural for one instrument, the first listed wins.
#[rustfmt::skip]
pub(crate) const FAMILIES: &[&[ChipInfo]] = &[
    // Sega Genesis
    sn76489::CHIPS,

    // Yamaha four-operator FM

    // AY and Yamaha OPL
    ay::CHIPS,

    // Nintendo and wavetable consoles

    // Home computers and other consoles

    // Sample players

    // Rare chips
];
