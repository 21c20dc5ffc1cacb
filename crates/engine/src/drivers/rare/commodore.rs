//! Commodore's computers without a SID: the PET, the VIC-20 and those with a TED.

use ingot_chips::beeper::Pet;
use ingot_chips::output::{Output, Stream};
use ingot_chips::ted::{self, Ted};
use ingot_chips::vic20::{self, Vic20};
use ingot_formats::{ChannelMacro, InstrumentKind};

use super::{nearest_period, register, retunes, rules, starts_afresh};
use crate::catalogue::{ChipInfo, Voicing};
use crate::channel::{Channel, Command, Context, Rules, Scale};
use crate::driver::{ChipEffect, Driver, NTSC_CLOCK, PAL_CLOCK, Setup, Stage, assemble};
use crate::drivers::numbered_channels;

const PET_SQUARE: u8 = 0x0f;
const VIC_NOISE: usize = 3;
/// One start for each of the 16 loops that the VIC's inverting shift register can be in.
const VIC_PATTERNS: [u8; 16] = [0, 2, 4, 6, 8, 10, 11, 14, 18, 20, 22, 24, 26, 36, 42, 44];

const fn vic_voicing(name: &'static str, channels: &'static [usize]) -> Voicing {
    Voicing { also_for: &[InstrumentKind::Vic], ..Voicing::new(name, &[], channels) }
}

pub(in crate::drivers) const CHIPS: &[ChipInfo] = &[
    ChipInfo {
        id: 0x85,
        name: "Commodore VIC-20",
        channels: &["Low", "Mid", "High", "Noise"],
        voicings: &[
            Voicing::new("High", &[InstrumentKind::Vic], &[2]),
            vic_voicing("Mid", &[1]),
            vic_voicing("Low", &[0]),
            Voicing { c_4_sounds_as: None, ..vic_voicing("Noise", &[VIC_NOISE]) },
        ],
        build: |setup| assemble(VicDriver::new(setup), setup),
    },
    ChipInfo {
        id: 0x86,
        name: "Commodore PET",
        channels: &["Wave"],
        voicings: &[Voicing {
            c_4_sounds_as: Some(72.0),
            ..Voicing::new("Wave", &[InstrumentKind::Pet], &[0])
        }],
        build: |setup| {
            let mut driver = PetDriver { core: Pet::default(), clock: setup.clock(&[1e6]), pattern: 0 };
            driver.set_pattern(PET_SQUARE);
            assemble(driver, setup)
        },
    },
    ChipInfo {
        id: 0xcd,
        name: "MOS Technology TED",
        channels: numbered_channels(ted::CHANNELS),
        voicings: &[Voicing { hardware_voices: 2, ..Voicing::new("Square", &[InstrumentKind::Ted], &[1]) }],
        build: |setup| assemble(TedDriver::new(setup), setup),
    },
];

/// Whether a command sets the one volume that all of a chip's channels share. In a song, a note
/// leaves it as it is.
fn sets_shared_volume(command: Command, channel: &Channel, context: Context) -> bool {
    channel.volume_changed && (context.live || matches!(command, Command::Volume(_)))
}

#[derive(Clone)]
struct PetDriver {
    core: Pet,
    clock: f64,
    pattern: u8,
}

impl PetDriver {
    fn set_pattern(&mut self, pattern: u8) {
        self.pattern = pattern;
        self.core.set_pattern(pattern);
    }
}

impl Driver for PetDriver {
    fn streams(&self) -> Vec<Stream> {
        vec![Stream::Steps((self.clock / 4.0).floor())]
    }

    fn is_stereo(&self) -> bool {
        false
    }

    fn rules(&self, _: usize) -> Rules {
        Rules {
            slides_from_output_volume: false,
            note_always_resets_volume: true,
            key_off_ends_arpeggio: false,
            ..rules(1, Scale::period(self.clock, 16.0, 0x10001), 0xff)
        }
    }

    fn prepare_note(&mut self, channel: &mut Channel, _: usize, context: Context) {
        if starts_afresh(channel, context) {
            self.set_pattern(PET_SQUARE);
        }
    }

    fn effect(&mut self, effect: ChipEffect, _: &mut [Channel], _: usize, _: Context) -> bool {
        let ChipEffect { stage: Stage::BeforeNote, code: 0x10, value } = effect else { return false };
        self.set_pattern(value);
        true
    }

    fn update(&mut self, channels: &mut [Channel], context: Context) {
        let Some(channel) = channels.first() else { return };
        if let Some(pattern) =
            channel.macros.fresh(ChannelMacro::Waveform).filter(|&wave| wave as u8 != self.pattern)
        {
            self.set_pattern(pattern as u8);
        }
        if retunes(channel) {
            self.core.set_period(register(channel, context, |period| (period - 2).clamp(0, 0xffff)) as u16);
        }
        self.core.enabled = channel.active && channel.output_volume > 0;
    }

    fn render(&mut self, output: &mut Output, _: &mut [Channel], _: Context) {
        self.core.render(&mut output.steps(0));
    }
}

#[derive(Clone, Copy, Default)]
struct VicVoice {
    wave: usize,
    /// The duty macro turns the channel off and on.
    switched_off: bool,
    reloads: bool,
}

#[derive(Clone)]
struct VicDriver {
    core: Vic20,
    clock: f64,
    filtered: bool,
    voices: [VicVoice; vic20::CHANNELS],
}

impl VicDriver {
    fn new(setup: &Setup) -> Self {
        let clock = setup.clock(&[NTSC_CLOCK * 2.0 / 7.0, PAL_CLOCK / 4.0]);
        let filtered = !setup.settings.boolean("filterOff", false);
        Self { core: Vic20::new(clock), clock, filtered, voices: Default::default() }
    }

    fn update_voice(&mut self, index: usize, channel: &Channel, context: Context) {
        let (voice, mut stops) = (&mut self.voices[index], channel.key_off);
        let mut reloads = std::mem::take(&mut voice.reloads) || channel.key_on;
        if let Some(on) =
            channel.macros.fresh(ChannelMacro::Duty).filter(|&on| (on == 0) != voice.switched_off)
        {
            (voice.switched_off, reloads, stops) = (on == 0, on != 0, on == 0);
        }
        if let Some(wave) =
            channel.macros.fresh(ChannelMacro::Waveform).filter(|&wave| wave != voice.wave as i32)
        {
            (voice.wave, reloads) = (wave as usize % VIC_PATTERNS.len(), true);
        }
        // In a song, a new pitch or pattern sounds even a channel that is switched off.
        let silent = context.live && (voice.switched_off || !channel.active);
        let loads_pattern = reloads && index != VIC_NOISE;
        if loads_pattern {
            self.core.load_pattern(index, VIC_PATTERNS[voice.wave]);
        }
        if silent || (stops && !loads_pattern) {
            self.core.write(index, 0);
        } else if reloads || (channel.pitch.changed && channel.active) {
            let value = register(channel, context, |period| {
                let divisor = [4, 2, 1, 2][index];
                let period = nearest_period(channel, context, divisor).unwrap_or(period / divisor).max(1);
                255 - if period > 127 { 0 } else { period }
            });
            self.core.write(index, value as u8);
        }
    }
}

impl Driver for VicDriver {
    fn streams(&self) -> Vec<Stream> {
        // Furnace counts whole groups of four clocks, and noise keeps step only at the same rate.
        let clock = 4.0 * (self.clock / 4.0).floor();
        vec![match self.filtered {
            true => Stream::Samples(clock / vic20::CLOCKS_PER_FILTERED_TICK as f64),
            false => Stream::Steps(clock),
        }]
    }

    fn is_stereo(&self) -> bool {
        false
    }

    fn rules(&self, _: usize) -> Rules {
        let rules = rules(15, Scale::period(self.clock, 32.0, 0x400), 0xff);
        Rules { slides_from_output_volume: false, key_off_ends_arpeggio: false, ..rules }
    }

    fn prepare_note(&mut self, channel: &mut Channel, index: usize, context: Context) {
        let wave = if starts_afresh(channel, context) { 0 } else { self.voices[index].wave };
        self.voices[index] = VicVoice { wave, ..VicVoice::default() };
    }

    fn react(&mut self, command: Command, channels: &mut [Channel], index: usize, context: Context) {
        let channel = &channels[index];
        if sets_shared_volume(command, channel, context) && !channel.macros.is_running(ChannelMacro::Volume) {
            self.core.volume = channel.output_volume.clamp(0, 15) as u8;
        }
    }

    fn effect(&mut self, effect: ChipEffect, _: &mut [Channel], index: usize, _: Context) -> bool {
        let ChipEffect { stage: Stage::BeforeNote, code: 0x10, value } = effect else { return false };
        (self.voices[index].wave, self.voices[index].reloads) =
            (usize::from(value) % VIC_PATTERNS.len(), true);
        true
    }

    fn update(&mut self, channels: &mut [Channel], context: Context) {
        for (index, channel) in channels.iter().enumerate() {
            if channel.macros.fresh(ChannelMacro::Volume).is_some() {
                self.core.volume = channel.output_volume as u8;
            }
            self.update_voice(index, channel, context);
        }
    }

    fn render(&mut self, output: &mut Output, _: &mut [Channel], _: Context) {
        if self.filtered {
            self.core.render_filtered(&mut output.samples(0));
        } else {
            self.core.render(&mut output.steps(0));
        }
    }
}

#[derive(Clone)]
struct TedDriver {
    core: Ted,
    clock: f64,
    /// Each channel's duty macro: square in bit 0, noise in bit 1.
    modes: [i32; ted::CHANNELS],
    /// The channel whose volume macro wins.
    leader: usize,
    latest_note_leads: bool,
}

impl TedDriver {
    const SQUARE: i32 = 1;
    const NOISE: i32 = 2;

    fn new(setup: &Setup) -> Self {
        let mut core = Ted::default();
        core.volume = 8;
        Self {
            core,
            clock: setup.clock(&[NTSC_CLOCK / 2.0, PAL_CLOCK * 0.4]),
            modes: [Self::SQUARE; ted::CHANNELS],
            leader: 1,
            latest_note_leads: setup.settings.boolean("keyPriority", true),
        }
    }
}

impl Driver for TedDriver {
    fn streams(&self) -> Vec<Stream> {
        vec![Stream::Steps((self.clock / 8.0).floor())]
    }

    fn is_stereo(&self) -> bool {
        false
    }

    fn rules(&self, _: usize) -> Rules {
        rules(8, Scale::period(self.clock, 8.0, 0x3fff), 0x3ff)
    }

    fn prepare_note(&mut self, channel: &mut Channel, index: usize, context: Context) {
        if self.latest_note_leads {
            self.leader = index;
        }
        if starts_afresh(channel, context) {
            self.modes[index] = Self::SQUARE;
        }
    }

    fn react(&mut self, command: Command, channels: &mut [Channel], index: usize, context: Context) {
        if sets_shared_volume(command, &channels[index], context) {
            self.core.volume = channels[index].output_volume as u8;
        }
    }

    fn update(&mut self, channels: &mut [Channel], context: Context) {
        for index in [1 - self.leader, self.leader] {
            let Some(channel) = channels.get(index) else { continue };
            if channel.macros.fresh(ChannelMacro::Volume).is_some() {
                self.core.volume = channel.output_volume as u8;
            }
            let new_mode =
                channel.macros.fresh(ChannelMacro::Duty).inspect(|mode| self.modes[index] = mode & 3);
            let mode = self.modes[index];
            if retunes(channel) || new_mode.is_some() {
                let shift = if index == 1 && mode == Self::NOISE { 4 } else { 0 };
                let start =
                    register(channel, context, |period| 1022 - ((period - 1) >> shift).clamp(0, 1023));
                self.core.starts[index] = start as u16 & 1023;
            }
            if channel.macros.fresh(ChannelMacro::PhaseReset) == Some(1) {
                self.core.restart();
            }
            self.core.squares[index] = channel.active && mode & Self::SQUARE != 0;
            if index == 1 {
                self.core.noise = channel.active && mode & Self::NOISE != 0;
            }
        }
    }

    fn render(&mut self, output: &mut Output, _: &mut [Channel], _: Context) {
        self.core.render(&mut output.steps(0));
    }
}
