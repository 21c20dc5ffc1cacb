//! The 2A03's registers, less `0x4000`.

// The pulses, the triangle and the noise have four each.
pub const CONTROL: u8 = 0;
/// On the 5E01's third channel, its wave.
pub const SWEEP: u8 = 1;
pub const TIMER_LOW: u8 = 2;
/// With the index of the length.
pub const TIMER_HIGH: u8 = 3;

pub const DPCM_CONTROL: u8 = 0x10;
pub const DPCM_LEVEL: u8 = 0x11;
pub const DPCM_START: u8 = 0x12;
pub const DPCM_LENGTH: u8 = 0x13;
pub const SWITCHES: u8 = 0x15;
pub const FRAME_MODE: u8 = 0x17;

// Values for `SWITCHES`.
pub const ALL_ON: u8 = 0x1f;
pub const DPCM_OFF: u8 = 0x0f;
