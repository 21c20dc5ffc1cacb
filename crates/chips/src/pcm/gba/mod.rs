//! The Game Boy Advance's two DMA channels, used directly or fed by the MinMod software mixer.

mod direct_sound;
mod minmod;

pub use direct_sound::{DirectSound, DmaVoice};
pub use minmod::{MINMOD_VOICES, MinMod, MinModVoice};

use super::Region;

pub const CLOCK: u32 = 1 << 24;
pub const LONGEST_WAVE: usize = 256;

/// Where a voice's 8-bit levels come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    #[default]
    Nothing,
    Sample(Region),
    /// This many levels of the voice's own wave.
    Wave(u32),
}

impl Source {
    fn region(self) -> Option<Region> {
        match self {
            Self::Nothing => None,
            Self::Sample(region) => Some(region),
            Self::Wave(length) => Some(Region { start: 0, end: length, loop_start: Some(0) }),
        }
    }
}
