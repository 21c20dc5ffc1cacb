//! Every chip that Ingot plays, as data. Adding a chip takes one core, one driver and one entry.

use ingot_formats::InstrumentKind;

use crate::driver::{Chip, Setup};
use crate::drivers::FAMILIES;

/// One chip ID of the song format.
pub struct ChipInfo {
    pub id: u16,
    pub name: &'static str,
    /// The name of each channel. A song can use fewer, on the chips that allow it.
    pub channels: &'static [&'static str],
    /// The ways to play the chip from MIDI. Variants that add nothing to play have none.
    pub voicings: &'static [Voicing],
    pub(crate) build: fn(&mut Setup) -> Box<dyn Chip>,
}

/// One kind of channel, played from MIDI.
#[derive(Debug)]
pub struct Voicing {
    /// Stored in projects, so it never changes: "FM", "Pulse", "Noise", "Sample".
    pub name: &'static str,
    /// The kinds of instrument that are at home here. An instrument plays on the first voicing in
    /// the catalogue that has its kind here and `suits` it.
    pub natural_for: &'static [InstrumentKind],
    /// Other kinds that the user can choose to play here.
    pub also_for: &'static [InstrumentKind],
    /// Whether an instrument of a listed kind belongs here: a sample, four operators, a drum.
    pub(crate) suits: fn(&ingot_formats::Instrument) -> bool,
    /// The channels that can play different notes and instruments without disturbing each other.
    /// More voices come from more chips. Where an instrument controls something that the chip has
    /// once (a filter, an envelope, the noise), give one channel, and each voice gets its own chip.
    pub(crate) channels: &'static [usize],
    /// How many such notes the real chip plays at once.
    pub hardware_voices: usize,
    /// The MIDI note that the tracker's C-4 sounds as, with the default wavetable. `None` for noise,
    /// drums and samples, whose keys are played as written.
    pub c_4_sounds_as: Option<f32>,
    /// The chip's settings, where the defaults do not serve.
    pub(crate) settings: &'static [(&'static str, &'static str)],
    /// Effects (code, value) that put the channel in its mode, applied before each note.
    pub(crate) effects: &'static [(u8, u8)],
}

impl Voicing {
    /// A pitched voicing with a voice on each of `channels`. Override the rest with `..`.
    pub(crate) const fn new(
        name: &'static str,
        natural_for: &'static [InstrumentKind],
        channels: &'static [usize],
    ) -> Self {
        Self {
            name,
            natural_for,
            also_for: &[],
            suits: |_| true,
            channels,
            hardware_voices: channels.len(),
            c_4_sounds_as: Some(60.0),
            settings: &[],
            effects: &[],
        }
    }
}

/// All supported chips.
pub fn chips() -> impl Iterator<Item = &'static ChipInfo> {
    FAMILIES.iter().flat_map(|family| family.iter())
}

pub fn chip(id: u16) -> Option<&'static ChipInfo> {
    chips().find(|chip| chip.id == id)
}
