//! Atari's POKEY.

use ingot_chips::output::{Output, Stream};
use ingot_chips::pokey::{CHANNELS, FULL_CLOCK, JOINED, Pokey, SLOW_BASE};
use ingot_formats::{ChannelMacro, InstrumentKind};

use super::console::pitch_is_due;
use crate::catalogue::{ChipInfo, Voicing};
use crate::channel::{Channel, Context, Rules, Scale, VolumeLaw};
use crate::driver::{ChipEffect, Driver, NTSC_CLOCK, PAL_CLOCK, Setup, Stage, assemble};
use crate::drivers::numbered_channels;

const SQUARE: u8 = 5;
/// Both are the 4-bit noise, whose timbre depends on the divider modulo 15.
const BASS: u8 = 6;
const BUZZ: u8 = 7;
/// For each remainder the nearest that keeps the timbre: bass and buzz, at the base and the full clock.
const SAME_TIMBRE: [[[u8; 15]; 2]; 2] = [
    [
        [2, 2, 2, 2, 5, 5, 5, 8, 8, 11, 11, 11, 11, 17, 17],
        [2, 2, 2, 5, 5, 5, 5, 5, 11, 11, 11, 11, 14, 14, 14],
    ],
    [
        [0, 1, 1, 3, 3, 6, 6, 7, 7, 10, 10, 12, 12, 13, 13],
        [1, 1, 4, 4, 4, 6, 7, 7, 9, 10, 10, 12, 12, 15, 15],
    ],
];

pub(super) const CHIPS: &[ChipInfo] = &[ChipInfo {
    id: 0x94,
    name: "POKEY",
    channels: numbered_channels(4),
    voicings: &[
        Voicing { hardware_voices: 4, ..Voicing::new("Channel", &[InstrumentKind::Pokey], &[0]) },
        Voicing {
            also_for: &[InstrumentKind::Pokey],
            hardware_voices: 2,
            effects: &[(0x11, FULL_CLOCK[0] | JOINED[0])],
            ..Voicing::new("16-bit channel", &[], &[0])
        },
    ],
    build: |setup| assemble(PokeyDriver::new(setup), setup),
}];

#[derive(Clone)]
struct PokeyDriver {
    core: Pokey,
    clock: f64,
    waves: [u8; CHANNELS],
    mode: u8,
    mode_changed: bool,
}

impl PokeyDriver {
    fn new(setup: &Setup) -> Self {
        let clock = setup.clock(&[NTSC_CLOCK / 2.0, PAL_CLOCK * 0.4]);
        Self { core: Pokey::new(clock as u32), clock, waves: [SQUARE; CHANNELS], mode: 0, mode_changed: true }
    }

    fn is_joined(&self, index: usize) -> bool {
        self.mode & JOINED[index / 2] != 0
    }

    fn divider(&self, index: usize, channel: &Channel, context: Context) -> u16 {
        let (clocks, wave) = (channel.pitch.value(context).clamp(0, 1 << 28), self.waves[index]);
        let full_clock = index.is_multiple_of(2) && self.mode & FULL_CLOCK[index / 2] != 0;
        let slow = !full_clock && self.mode & SLOW_BASE != 0;
        let mut count = match (full_clock, wave) {
            (true, BASS) => clocks * 2 / 5,
            (true, BUZZ) => clocks * 2 / 15,
            (true, _) => clocks,
            (false, BUZZ) if !slow => clocks / 210,
            (false, BASS | BUZZ) => clocks / 70,
            (false, _) if context.live && !slow => (clocks + 14) / 28,
            (false, _) => clocks / 28,
        } >> if slow { 2 } else { 0 };
        if !context.is_linear() {
            count -= channel.pitch.bend;
        }
        // A played note also allows for the clocks that a divider at the full clock takes to reload.
        let reload = if self.is_joined(index) { 7 } else { 4 };
        count = (count - if context.live && full_clock { reload } else { 1 }).max(0);
        if matches!(wave, BASS | BUZZ) && !slow {
            let remainders = &SAME_TIMBRE[usize::from(wave - BASS)][usize::from(full_clock)];
            count += i32::from(remainders[(count % 15) as usize]) - count % 15;
        }
        let largest = if wave == BASS { 251 } else { 255 };
        count.min(if self.is_joined(index) { 0xffff } else { largest }) as u16
    }
}

impl Driver for PokeyDriver {
    fn streams(&self) -> Vec<Stream> {
        vec![Stream::Steps(self.core.ticks_a_second() as f64)]
    }

    fn is_stereo(&self) -> bool {
        false
    }

    fn rules(&self, _: usize) -> Rules {
        Rules {
            largest_raw: 0xff,
            legato_keeps_arpeggio: false,
            key_off_ends_arpeggio: true,
            ..Rules::new(15, VolumeLaw::Linear, Scale::period(self.clock, 1.0, 0xfff_ffff))
        }
    }

    fn effect(&mut self, effect: ChipEffect, channels: &mut [Channel], index: usize, _: Context) -> bool {
        let ChipEffect { stage: Stage::BeforeNote, code, value } = effect else { return false };
        match code {
            0x10 => (self.waves[index], channels[index].pitch.changed) = (value, true),
            0x11 => (self.mode, self.mode_changed) = (value, true),
            0x12 => self.core.set_two_tone(value != 0),
            _ => return false,
        }
        true
    }

    fn update(&mut self, channels: &mut [Channel], context: Context) {
        for (index, channel) in channels.iter_mut().enumerate() {
            if let Some(mode) = channel.macros.fresh(ChannelMacro::Duty) {
                (self.mode, self.mode_changed) = (mode as u8, true);
            }
            if let Some(wave) = channel.macros.fresh(ChannelMacro::Waveform) {
                (self.waves[index], channel.pitch.changed) = (wave as u8, true);
            }
        }
        self.core.set_mode(self.mode);
        let mode_changed = std::mem::take(&mut self.mode_changed);
        for (index, channel) in channels.iter().enumerate() {
            let (joined, is_second) = (self.is_joined(index), index % 2 == 1);
            let retunes = mode_changed || pitch_is_due(channel);
            if retunes && channel.pitch.raw {
                self.core.set_divider(index, channel.pitch.value(context) as u8);
            } else if retunes && !(joined && is_second) {
                let [low, high] = self.divider(index, channel, context).to_le_bytes();
                self.core.set_divider(index, low);
                if joined {
                    self.core.set_divider(index + 1, high);
                }
            }
            let volume = if channel.active { channel.output_volume as u8 & 15 } else { 0 };
            let control = (self.waves[index] & 7).min(BASS) << 5 | volume;
            if !joined {
                self.core.set_control(index, control);
            } else if !is_second {
                self.core.set_control(index, 0);
                self.core.set_control(index + 1, control);
            }
        }
    }

    fn render(&mut self, output: &mut Output, _: &mut [Channel], _: Context) {
        // A joined pair sounds from its second half, but is played on its first channel.
        let channels: [usize; CHANNELS] =
            std::array::from_fn(|index| index ^ usize::from(self.is_joined(index)));
        self.core.render(&mut output.steps(0).mapped(&channels));
    }
}
