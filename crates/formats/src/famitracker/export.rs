//! Gives a FamiTracker module the nearest of Furnace's effects, so that it can be saved for Furnace.

use super::channels;
use crate::furnace::chips;
use crate::report::Report;
use crate::{Effect, FamiTrackerChannel as Channel, FamiTrackerEffect as Fx, Origin, Song};

pub(crate) fn to_furnace(song: &mut Song, report: &mut Report) {
    report.warn("FamiTracker's effects become the nearest of Furnace's, which sound a little different.");
    let channels = channels(song);
    let namco_channels =
        song.chips.iter().find(|chip| chip.id == chips::NAMCO_163).map_or(1, |chip| chip.channels);
    for subsong in &mut song.subsongs {
        for (track, &channel) in subsong.tracks.iter_mut().zip(&channels) {
            for row in track.patterns.values_mut().flat_map(|pattern| &mut pattern.rows) {
                row.volume = row.volume.map(|volume| match channel {
                    Channel::Fds => (volume & 15) * 2 + 1,
                    Channel::Sawtooth => (u16::from(volume) * 63 / 15) as u8,
                    _ => volume,
                });
                for effect in &mut row.effects {
                    let Some((kind, value)) =
                        effect.get().and_then(|(code, value)| Some((Fx::from_code(code)?, value)))
                    else {
                        continue;
                    };
                    *effect = nearest(kind, value, channel, namco_channels).unwrap_or_else(|| {
                        report.warn(format!(
                            "FamiTracker's {kind:?} effect is left out where Furnace has nothing like it."
                        ));
                        Effect::NONE
                    });
                }
            }
        }
    }
    song.origin = Origin::Furnace;
    // A portamento stays on until it is turned off.
    song.compatibility.target_resets_slides = false;
}

fn nearest(effect: Fx, value: u8, channel: Channel, namco_channels: usize) -> Option<Effect> {
    let (high, low) = (value >> 4, value & 15);
    let slide_speed = |speed: u8| match channel {
        Channel::Namco163 => (usize::from(speed) * 8).div_ceil(namco_channels).min(255) as u8,
        Channel::Vrc7 => speed.div_ceil(4),
        _ => speed,
    };
    let note_slide = slide_speed(high * 2 + 1).div_ceil(4).min(15) << 4 | low;
    let (code, value) = match (effect, channel) {
        (Fx::Arpeggio, _) => (0x00, value),
        (Fx::SlideUp, _) => (0x01, slide_speed(value)),
        (Fx::SlideDown, _) => (0x02, slide_speed(value)),
        (Fx::Portamento, _) => (0x03, slide_speed(value)),
        // Furnace's depths are steps of 8, and FamiTracker's grow faster and faster.
        (Fx::Vibrato, _) => {
            (0x04, high << 4 | [0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 4, 6, 8, 12, 15][usize::from(low)])
        }
        (Fx::Tremolo, _) => (0x07, value),
        (Fx::VolumeSlide, _) => (0x0a, high.div_ceil(2) << 4 | low.div_ceil(2)),
        (Fx::Delay, _) => (0xed, value),
        (Fx::DelayedCut, _) if value < 0x80 => (0xec, value.max(1)),
        (Fx::DelayedRelease, _) => (0xfc, value),
        (Fx::DelayedTranspose, _) => (0xe6, value),
        (Fx::FinePitch, _) => (0xe5, value),
        (Fx::NoteSlideUp, _) => (0xe1, note_slide),
        (Fx::NoteSlideDown, _) => (0xe2, note_slide),
        (Fx::SweepUp, _) => (0x13, value),
        (Fx::SweepDown, _) => (0x14, value),
        (Fx::Duty, Channel::Pulse | Channel::Noise | Channel::Vrc6Pulse | Channel::Mmc5Pulse) => {
            (0x12, value)
        }
        (Fx::Duty, Channel::Vrc7) => (0x10, value),
        (Fx::Duty, Channel::Sunsoft) => (0x20, value.wrapping_sub(1) & 7),
        (Fx::Retrigger, Channel::Dpcm) => (0x0c, value),
        (Fx::DpcmPitch, _) => (0x20, value),
        (Fx::DpcmLevel, _) => (0x11, value),
        (Fx::DpcmOffset, _) => (0x91, (value & 63) * 2),
        (Fx::ModulationDepth, _) if value < 0x40 => (0x11, value),
        (Fx::ModulationSpeedHigh, _) if high == 0 => (0x12, 0x10 | low),
        (Fx::ModulationSpeedHigh, _) if low < 15 => (0x16, value + 1),
        (Fx::ModulationSpeedLow, _) => (0x13, value),
        (Fx::EnvelopeShape, _) => (0x22, low << 4),
        (Fx::EnvelopeHigh, _) => (0x24, value),
        (Fx::EnvelopeLow, _) => (0x23, value),
        (Fx::NoisePitch, _) => (0x21, value),
        (Fx::WavePosition, _) => (0x1a, value.saturating_mul(2)),
        _ => return None,
    };
    Some(Effect::new(code, value))
}
