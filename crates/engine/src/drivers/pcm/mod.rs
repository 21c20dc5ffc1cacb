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

use crate::catalogue::{ChipInfo, Voicing};
use crate::drivers::shared::{indices, join, pcm_channels, wants_sample};
use player::build;

/// OPL4's wavetable half.
pub(super) type Opl4Wavetable = player::Player<multipcm::MultiPcmChip<24>>;

/// Samples on the first `channels` channels.
const fn samples(kinds: &'static [Kind], channels: usize) -> Voicing {
    Voicing {
        also_for: &[Kind::Sample],
        c_4_sounds_as: None,
        ..Voicing::new("Sample", kinds, indices(0..channels))
    }
}

/// A chip whose channels are all alike.
macro_rules! uniform {
    ($id:literal, $name:literal, $kind:ident, $channels:literal, $new:expr) => {
        ChipInfo {
            id: $id,
            name: $name,
            channels: pcm_channels($channels),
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
            ..Voicing::new("Wavetable", kinds, indices(0..channels))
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
        channels: pcm_channels(4),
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
        channels: &join::<19>(&[pcm_channels(16), &["ADPCM 1", "ADPCM 2", "ADPCM 3"]]),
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
        channels: pcm_channels(16),
        voicings: &[
            Voicing {
                suits: |instrument| !wants_sample(instrument),
                c_4_sounds_as: Some(72.0),
                ..Voicing::new("Wavetable", &[Kind::X1010], indices(0..16))
            },
            Voicing { suits: wants_sample, ..samples(&[Kind::X1010], 16) },
        ],
        build: |setup| build(x1_010::X1010::new(setup), setup),
    },
    ChipInfo {
        id: 0xd6,
        name: "Nintendo DS",
        channels: &join::<16>(&[
            pcm_channels(8),
            &["Pulse 1", "Pulse 2", "Pulse 3", "Pulse 4", "Pulse 5", "Pulse 6", "Noise 1", "Noise 2"],
        ]),
        voicings: &[
            Voicing {
                suits: |instrument| !wants_sample(instrument),
                ..Voicing::new("Pulse", &[Kind::NintendoDs], indices(8..14))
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
        channels: pcm_channels(2),
        voicings: &gba_voicings(&[Kind::GbaDma], 2),
        build: |setup| build(gba::Dma::new(setup), setup),
    },
    ChipInfo {
        id: 0xd8,
        name: "Game Boy Advance MinMod",
        channels: pcm_channels(16),
        voicings: &gba_voicings(&[Kind::GbaMinMod], 16),
        build: |setup| build(gba::MinModChip::new(setup), setup),
    },
];

#[cfg(test)]
mod tests;
