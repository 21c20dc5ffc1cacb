//! The FDS's modulator and its volume envelope.

use ingot_formats::{ChannelMacro, FamiTrackerEffect as Effect, Instrument};

use super::{News, offer, renew};
use crate::sequencer::link::Link;

/// Holds the speed at 0 for the instrument's modulation delay.
pub(super) const DELAY_MACRO: ChannelMacro = ChannelMacro::Extra2;
/// The volume envelope's steps a second at its fastest, with its master period at 255.
const ENVELOPE_RATE: f64 = 1_789_773.0 / (8.0 * 255.0);

#[derive(Clone, Copy, Default)]
pub(super) struct Modulator {
    depth: u8,
    /// The low and the high byte.
    speed: [u8; 2],
    /// A row's effects, which win over the instrument of a note in that row.
    new_depth: Option<u8>,
    new_speed: [Option<u8>; 2],
    /// The speed follows the note by this fraction, plus `bias`.
    ratio: Option<(i32, i32)>,
    bias: i32,
    delay: usize,
    /// The effect's value: a bit for falling, and a period.
    envelope: Option<u8>,
    gain: f64,
    sent: Option<(u8, u16)>,
}

impl Modulator {
    pub fn effect(&mut self, effect: Effect, value: u8) {
        match (effect, value) {
            (Effect::ModulationDepth, ..0x40) => self.new_depth = Some(value),
            (Effect::ModulationDepth, 0x80..) => {
                self.ratio = self.ratio.map(|(_, below)| (i32::from(value - 0x80), below))
            }
            (Effect::ModulationSpeedHigh, 0x10..) => {
                self.ratio = Some(((value >> 4).into(), i32::from(value & 15) + 1))
            }
            (Effect::ModulationSpeedHigh | Effect::ModulationSpeedLow, _) => {
                if self.ratio.take().is_some() {
                    self.new_speed = [Some(0); 2];
                }
                self.new_speed[usize::from(effect == Effect::ModulationSpeedHigh)] = Some(value);
            }
            (Effect::ModulationBias, _) => self.bias = i32::from(value) - 0x80,
            (Effect::VolumeEnvelope, ..0x80) => self.envelope = Some(value),
            (Effect::VolumeEnvelope, 0xe0) => self.envelope = None,
            _ => {}
        }
    }

    /// Gives the volume, which the envelope may have taken over.
    pub fn send(
        &mut self,
        news: News,
        instrument: Option<&Instrument>,
        frequency: i32,
        volume: i32,
        link: &mut Link,
    ) -> i32 {
        if let Some(source) = instrument.filter(|_| news.key.is_some() && news.triggers) {
            (self.depth, self.speed) =
                (source.fds.modulation_depth as u8, (source.fds.modulation_speed as u16).to_le_bytes());
            self.delay =
                source.macros.get(DELAY_MACRO).map_or(0, |entry| entry.values.len().saturating_sub(1));
        }
        self.depth = self.new_depth.take().unwrap_or(self.depth);
        self.speed = [0, 1].map(|byte| self.new_speed[byte].take().unwrap_or(self.speed[byte]));
        if news.key.is_some() || news.instrument {
            self.sent = None;
            offer(link, 0x14, 0);
        }
        let speed = match self.ratio {
            _ if self.delay > 0 => 0,
            Some((above, below)) => (frequency * above / below + self.bias).clamp(0, 0xfff) as u16,
            None => u16::from_le_bytes(self.speed) & 0xfff,
        };
        self.delay = self.delay.saturating_sub(1);
        if renew(&mut self.sent, (self.depth, speed)) {
            // The high bits come with the one that fixes the depth.
            for (code, value) in
                [(0x12, 0x10 | (speed >> 8) as u8), (0x13, speed as u8), (0x11, self.depth & 63)]
            {
                offer(link, code, value);
            }
        }
        match self.envelope.filter(|_| link.channel().active && news.key.is_none()) {
            Some(setting) => {
                let steps = ENVELOPE_RATE / f64::from((setting & 63) + 1) / link.context.tick_rate.max(1.0);
                self.gain = (self.gain + if setting < 0x40 { steps } else { -steps }).clamp(0.0, 32.0);
            }
            None => self.gain = volume.into(),
        }
        self.gain.round() as i32
    }
}
