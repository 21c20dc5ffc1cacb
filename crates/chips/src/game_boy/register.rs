//! The registers and their bits. Addresses are less `0xff00`.
//!
//! ```text
//!            pulses                       wave                       noise
//! MODE       sweep: period, down, shift   on, bank, double length    -
//! LENGTH     duty, length                 length                     length
//! VOLUME     volume, up, period           volume                     volume, up, period
//! FREQUENCY  frequency low                frequency low              shift, short, divisor
//! CONTROL    trigger, use length, frequency high
//! ```

// Each channel's registers, for [`address`].
pub const MODE: usize = 0;
pub const LENGTH: usize = 1;
pub const VOLUME: usize = 2;
pub const FREQUENCY: usize = 3;
pub const CONTROL: usize = 4;
pub(super) const PER_CHANNEL: usize = 5;

pub(super) const FIRST: u8 = 0x10;
/// Each channel's left switch in the high four bits, and its right one in the low.
pub const SWITCHES: u8 = 0x25;
/// Sixteen bytes of two samples each.
pub const WAVE_MEMORY: u8 = 0x30;

// In the wave's `MODE`. The last two are the Advance's.
pub const WAVE_ON: u8 = 0x80;
pub const SECOND_BANK: u8 = 0x40;
pub const BOTH_BANKS: u8 = 0x20;

/// In a pulse's or the noise's `VOLUME`. On its own it keeps the DAC on at volume 0.
pub const RISES: u8 = 0x08;

// In `CONTROL`.
pub const TRIGGER: u8 = 0x80;
pub const USES_LENGTH: u8 = 0x40;

pub const fn address(channel: usize, register: usize) -> u8 {
    FIRST + (PER_CHANNEL * (channel % super::CHANNELS) + register % PER_CHANNEL) as u8
}
