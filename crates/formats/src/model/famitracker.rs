//! What a FamiTracker module needs beyond a Furnace song.

use crate::ChannelMacro;

/// The first of the codes, which are clear of those for speed and order.
const FIRST_CODE: u8 = 0x60;

macro_rules! effects {
    ($($(#[$meta:meta])* $variant:ident,)*) => {
        /// An effect in a song whose origin is FamiTracker.
        ///
        /// Such a song has Furnace's effects for speed and order, these for everything else, and
        /// volumes from 0 to 15 on every channel. A value is as FamiTracker shows it, and an
        /// effect is found only on the channels that it acts on.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum FamiTrackerEffect { $($(#[$meta])* $variant,)* }

        impl FamiTrackerEffect {
            const ALL: &[Self] = &[$(Self::$variant),*];
        }
    };
}

effects! {
    /// `0xy`
    Arpeggio,
    /// `1xx`
    SlideUp,
    /// `2xx`
    SlideDown,
    /// `3xx`
    Portamento,
    /// `4xy`
    Vibrato,
    /// `7xy`
    Tremolo,
    /// `Axy`
    VolumeSlide,
    /// `Exx` on the 2A03
    LengthCounter,
    /// `Gxx`
    Delay,
    /// `Hxy` on a 2A03 pulse
    SweepUp,
    /// `Ixy` on a 2A03 pulse
    SweepDown,
    /// `Kxx`
    Harmonic,
    /// `Lxx`
    DelayedRelease,
    /// `Mxy`
    DelayedVolume,
    /// `Nxy`
    VolumeGlide,
    /// `Pxx`
    FinePitch,
    /// `Qxy`
    NoteSlideUp,
    /// `Rxy`
    NoteSlideDown,
    /// `Sxx`
    DelayedCut,
    /// `Txy`
    DelayedTranspose,
    /// `Vxx`
    Duty,
    /// `Wxx` on the DPCM channel
    DpcmPitch,
    /// `Xxx`
    Retrigger,
    /// `Yxx`
    DpcmOffset,
    /// `Zxx` on the DPCM channel
    DpcmLevel,
    /// `=00`
    PhaseReset,
    /// `Hxx` on the FDS
    ModulationDepth,
    /// `Ixx` on the FDS
    ModulationSpeedHigh,
    /// `Jxx` on the FDS
    ModulationSpeedLow,
    /// `Zxx` on the FDS
    ModulationBias,
    /// `Exx` on the FDS
    VolumeEnvelope,
    /// `Hxy` on the 5B
    EnvelopeShape,
    /// `Ixx` on the 5B
    EnvelopeHigh,
    /// `Jxx` on the 5B
    EnvelopeLow,
    /// `Wxx` on the 5B
    NoisePitch,
    /// `Hxx` on the VRC7
    PatchRegister,
    /// `Ixx` on the VRC7
    PatchValue,
    /// `Zxx` on the Namco 163
    WavePosition,
    /// The note `^-x`, which repeats an earlier one.
    Echo,
    /// The instrument `&&`, with which a note does not restart the sequences.
    Hold,
}

impl FamiTrackerEffect {
    /// From the code of an [`Effect`](crate::Effect).
    pub fn from_code(code: u8) -> Option<Self> {
        Self::ALL.get(usize::from(code.checked_sub(FIRST_CODE)?)).copied()
    }

    /// Its code in an [`Effect`](crate::Effect).
    pub const fn code(self) -> u8 {
        FIRST_CODE + self as u8
    }
}

/// What a channel of a FamiTracker module is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FamiTrackerChannel {
    Pulse,
    Triangle,
    Noise,
    Dpcm,
    Vrc6Pulse,
    Sawtooth,
    Mmc5Pulse,
    Namco163,
    Fds,
    Vrc7,
    Sunsoft,
}

impl FamiTrackerChannel {
    /// From a chip's ID and a channel's number on it.
    pub fn of(chip: u16, index: usize) -> Option<Self> {
        use crate::furnace::chips::{AY8910, FDS, MMC5, NAMCO_163, NES, VRC6, VRC7};
        Some(match (chip, index) {
            (NES, 0..=1) => Self::Pulse,
            (NES, 2) => Self::Triangle,
            (NES, 3) => Self::Noise,
            (NES, 4) => Self::Dpcm,
            (VRC6, 0..=1) => Self::Vrc6Pulse,
            (VRC6, 2) => Self::Sawtooth,
            (MMC5, 0..=1) => Self::Mmc5Pulse,
            (NAMCO_163, _) => Self::Namco163,
            (FDS, _) => Self::Fds,
            (VRC7, _) => Self::Vrc7,
            (AY8910, _) => Self::Sunsoft,
            _ => return None,
        })
    }

    /// The [`Note::Pitch`](crate::Note) that sounds as FamiTracker's C-0 does.
    pub const fn lowest_key(self) -> u8 {
        if matches!(self, Self::Fds) { 36 } else { 60 }
    }
}

record! {
    /// A FamiTracker module's options that a Furnace song has no place for.
    #[derive(Eq)]
    FamiTrackerOptions {
        /// Vibrato bends only upwards, in a triangle.
        old_vibrato: bool = false,
        /// Register steps by which notes are made higher: a kind of channel, a note counted from
        /// C-0, and the steps.
        detunes: Vec<(FamiTrackerChannel, u8, i32)> = Vec::new(),
    }
}

impl FamiTrackerOptions {
    /// Holds a hi-pitch sequence, in the pitch macro's units, if the instrument has both.
    pub const HIGH_PITCH_MACRO: ChannelMacro = ChannelMacro::Extra9;
    /// Runs beside an arpeggio scheme's macro. 1 adds the arpeggio effect's first interval, 2 adds
    /// its second, and 3 subtracts its second.
    pub const SCHEME_MACRO: ChannelMacro = ChannelMacro::Extra10;
}
