//! Chips that play samples from memory. All are driven by one [`player::Player`].

mod es5506;
mod ga20;
mod gba;
mod konami;
mod memory;
mod multipcm;
mod namco;
mod nintendo_ds;
mod oki;
mod pan;
mod player;
mod qsound;
mod rf5c68;
mod sega_pcm;
mod x1_010;
mod ymz280b;

use ingot_formats::InstrumentKind as Kind;

use super::console::wants_sample;
use crate::catalogue::{ChipInfo, Voicing};
use player::build;

/// OPL4's wavetable half.
pub(super) type Opl4Wavetable = player::Player<multipcm::MultiPcmChip<24>>;

const INDICES: [usize; 32] = {
    let (mut indices, mut index) = ([0; 32], 0);
    while index < indices.len() {
        indices[index] = index;
        index += 1;
    }
    indices
};

const NUMBERED: [&str; 32] = [
    "PCM 1", "PCM 2", "PCM 3", "PCM 4", "PCM 5", "PCM 6", "PCM 7", "PCM 8", "PCM 9", "PCM 10", "PCM 11",
    "PCM 12", "PCM 13", "PCM 14", "PCM 15", "PCM 16", "PCM 17", "PCM 18", "PCM 19", "PCM 20", "PCM 21",
    "PCM 22", "PCM 23", "PCM 24", "PCM 25", "PCM 26", "PCM 27", "PCM 28", "PCM 29", "PCM 30", "PCM 31",
    "PCM 32",
];

const fn numbered(channels: usize) -> &'static [&'static str] {
    NUMBERED.split_at(channels).0
}

/// Numbered names, but with `names` for the last channels.
const fn ending_with<const CHANNELS: usize>(names: &[&'static str]) -> [&'static str; CHANNELS] {
    let mut all = *NUMBERED.first_chunk().expect("no chip has more channels");
    all.split_at_mut(CHANNELS - names.len()).1.copy_from_slice(names);
    all
}

const fn first(channels: usize) -> &'static [usize] {
    INDICES.split_at(channels).0
}

/// Samples on the first `channels` channels.
const fn samples(kinds: &'static [Kind], channels: usize) -> Voicing {
    Voicing {
        also_for: &[Kind::Sample],
        c_4_sounds_as: None,
        ..Voicing::new("Sample", kinds, first(channels))
    }
}

/// A chip whose channels are all alike.
macro_rules! uniform {
    ($id:literal, $name:literal, $kind:ident, $channels:literal, $new:expr) => {
        ChipInfo {
            id: $id,
            name: $name,
            channels: numbered($channels),
            voicings: &[samples(&[Kind::$kind], $channels)],
            build: |setup| build($new(setup), setup),
        }
    };
}

const fn gba_voicings(kinds: &'static [Kind], channels: usize) -> [Voicing; 2] {
    [
        Voicing { suits: |instrument| !instrument.sample.use_wavetable, ..samples(kinds, channels) },
        Voicing {
            also_for: &[Kind::Sample],
            suits: |instrument| instrument.sample.use_wavetable,
            ..Voicing::new("Wavetable", kinds, first(channels))
        },
    ]
}

pub(super) const CHIPS: &[ChipInfo] = &[
    uniform!(0x9b, "SegaPCM", SegaPcm, 16, sega_pcm::SegaPcm::new),
    uniform!(0x92, "MultiPCM", MultiPcm, 28, multipcm::MultiPcmChip::multipcm),
    uniform!(0x95, "RF5C68", Rf5c68, 8, rf5c68::Rf5c68::new),
    uniform!(0xab, "MSM6258", Msm6258, 1, oki::Msm6258::new),
    ChipInfo {
        id: 0xaa,
        name: "MSM6295",
        channels: numbered(4),
        // An instrument sets the rate of the whole chip.
        voicings: &[Voicing { hardware_voices: 4, ..samples(&[Kind::Msm6295], 1) }],
        build: |setup| build(oki::Msm6295::new(setup), setup),
    },
    uniform!(0xb1, "ES5506", Es5506, 32, es5506::Es5506Chip::new),
    uniform!(0xb8, "YMZ280B", Ymz280b, 8, ymz280b::Ymz280b::new),
    uniform!(0xc6, "K007232", K007232, 2, konami::K007232::new),
    uniform!(0xcc, "K053260", K053260, 4, konami::K053260::new),
    uniform!(0xc7, "GA20", Ga20, 4, ga20::Ga20::new),
    uniform!(0xce, "C140", C140, 24, namco::C140::new),
    uniform!(0xcf, "C219", C219, 16, namco::C219::new),
    ChipInfo {
        id: 0xe0,
        name: "QSound",
        channels: &ending_with::<19>(&["ADPCM 1", "ADPCM 2", "ADPCM 3"]),
        // The echo and the widening filter belong to the whole chip.
        voicings: &[
            Voicing { hardware_voices: 16, ..samples(&[Kind::QSound], 1) },
            Voicing {
                also_for: &[Kind::QSound, Kind::Sample],
                c_4_sounds_as: None,
                hardware_voices: 3,
                ..Voicing::new("ADPCM", &[], &[16])
            },
        ],
        build: |setup| build(qsound::QSoundChip::new(setup), setup),
    },
    ChipInfo {
        id: 0xb0,
        name: "X1-010",
        channels: numbered(16),
        voicings: &[
            Voicing {
                suits: |instrument| !wants_sample(instrument),
                c_4_sounds_as: Some(72.0),
                ..Voicing::new("Wavetable", &[Kind::X1010], first(16))
            },
            Voicing { suits: wants_sample, ..samples(&[Kind::X1010], 16) },
        ],
        build: |setup| build(x1_010::X1010::new(setup), setup),
    },
    ChipInfo {
        id: 0xd6,
        name: "Nintendo DS",
        channels: &ending_with::<16>(&[
            "Pulse 1", "Pulse 2", "Pulse 3", "Pulse 4", "Pulse 5", "Pulse 6", "Noise 1", "Noise 2",
        ]),
        voicings: &[
            Voicing {
                suits: |instrument| !wants_sample(instrument),
                ..Voicing::new("Pulse", &[Kind::NintendoDs], &[8, 9, 10, 11, 12, 13])
            },
            Voicing { suits: wants_sample, ..samples(&[Kind::NintendoDs], 16) },
            Voicing {
                also_for: &[Kind::NintendoDs],
                suits: |instrument| !wants_sample(instrument),
                c_4_sounds_as: None,
                ..Voicing::new("Noise", &[], &[14, 15])
            },
        ],
        build: |setup| build(nintendo_ds::NintendoDs::new(setup), setup),
    },
    ChipInfo {
        id: 0xd7,
        name: "Game Boy Advance DMA",
        channels: numbered(2),
        voicings: &gba_voicings(&[Kind::GbaDma], 2),
        build: |setup| build(gba::Dma::new(setup), setup),
    },
    ChipInfo {
        id: 0xd8,
        name: "Game Boy Advance MinMod",
        channels: numbered(16),
        voicings: &gba_voicings(&[Kind::GbaMinMod], 16),
        build: |setup| build(gba::MinModChip::new(setup), setup),
    },
];

#[cfg(test)]
mod tests;
