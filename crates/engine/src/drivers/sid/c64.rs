//! The SID 6581 and 8580. The order and number of writes are Furnace's, because the envelope's
//! delay depends on them.

use ingot_chips::output::{Output, SHARED, Stream};
use ingot_chips::sid::{CLOCKS_PER_TICK, Model, Sid, VOICES};
use ingot_formats::ChannelMacro;

use super::patch::{Filter, Patch, bits};
use super::{CLOCKS, drives_modulator, restart_on_portamento, rules, wide_value};
use crate::channel::{Channel, Command, Context, Rules, SampleStream, Scale};
use crate::driver::{ChipEffect, Driver, Setup, Stage};
use crate::drivers::console::{has_fresh_volume, pitch_is_due};

const SAMPLE_CHANNEL: usize = VOICES;
const FREQUENCY: u8 = 0;
const PULSE_WIDTH: u8 = 2;
const CONTROL: u8 = 4;
const ATTACK_DECAY: u8 = 5;
const SUSTAIN_RELEASE: u8 = 6;
const TEST: u8 = 8;
/// The sample player runs on every other scan line.
const CLOCKS_PER_SAMPLE: usize = 128;

#[derive(Clone)]
pub(super) struct SidDriver {
    core: Sid,
    clock: f64,
    patches: [Patch; VOICES],
    filter: Filter,
    volume: u8,
    /// The voices in the order in which their macros are applied.
    order: [usize; VOICES],
    /// Ticks until each voice is silenced for its next note.
    reset_countdowns: [i32; VOICES],
    reset_ticks: i32,
    /// The envelope registers during that silence.
    reset_envelope: [u8; 2],
    last_note_wins: bool,
    legacy_effect_writes: bool,
    coarse_macros: bool,
    cutoff_macros_race: bool,
    drives_modulator: bool,
    sample: SampleStream,
    sample_level: u8,
    ticks_to_sample: usize,
}

impl SidDriver {
    pub fn new(setup: &Setup) -> Self {
        let (model, settings) =
            (if setup.id == 0x07 { Model::Mos8580 } else { Model::Mos6581 }, setup.settings);
        let nibbles =
            |high: &str, low: &str| (settings.integer(high, 0) << 4 | settings.integer(low, 0) & 15) as u8;
        let reset_envelope = [nibbles("testAttack", "testDecay"), nibbles("testSustain", "testRelease")];
        let mut core = Sid::new(model);
        core.write(0x18, 15);
        Self {
            core,
            clock: setup.clock_within(&CLOCKS, 100e3..=8e6),
            patches: [Patch::default(); VOICES],
            filter: Filter::open(0x7ff),
            volume: 15,
            order: [0, 1, 2],
            reset_countdowns: [0; VOICES],
            reset_ticks: Some(settings.integer("initResetTime", 2)).filter(|&ticks| ticks >= 0).unwrap_or(1),
            reset_envelope,
            last_note_wins: settings.boolean("keyPriority", true),
            legacy_effect_writes: !settings.boolean("no1EUpdate", false),
            coarse_macros: settings.boolean("multiplyRel", false),
            cutoff_macros_race: settings.boolean("macroRace", false),
            drives_modulator: drives_modulator(setup),
            sample: SampleStream::default(),
            sample_level: 15,
            ticks_to_sample: 0,
        }
    }

    fn write(&mut self, voice: usize, register: u8, value: u8) {
        self.core.write(7 * voice as u8 + register, value);
    }

    fn write_wide(&mut self, voice: usize, register: u8, value: i32) {
        self.write(voice, register, value as u8);
        self.write(voice, register + 1, (value >> 8) as u8);
    }

    fn write_pulse_width(&mut self, voice: usize) {
        self.write_wide(voice, PULSE_WIDTH, self.patches[voice].pulse_width);
    }

    fn control(&self, voice: usize, gate: bool) -> u8 {
        let patch = &self.patches[voice];
        patch.waveforms << 4 | bits(&[gate, patch.sync, patch.ring, patch.test])
    }

    fn write_control(&mut self, voice: usize, channel: &Channel) {
        self.write(voice, CONTROL, self.control(voice, self.patches[voice].gate(channel)));
    }

    /// Writes the register that holds attack (0), decay, sustain or release (3).
    fn write_envelope(&mut self, voice: usize, part: usize) {
        match part {
            0 | 1 => self.write(voice, ATTACK_DECAY, self.patches[voice].attack_decay()),
            _ => self.write(voice, SUSTAIN_RELEASE, self.patches[voice].sustain_release()),
        }
    }

    fn write_key(&mut self, voice: usize, gate: bool) {
        self.write_envelope(voice, 0);
        self.write_envelope(voice, 2);
        self.write(voice, CONTROL, self.control(voice, gate));
    }

    fn write_filter(&mut self) {
        let Filter { cutoff, resonance, mode, .. } = self.filter;
        let volume = if self.sample.sample.is_some() { self.sample_level } else { self.volume };
        let routing = bits(&self.patches.map(|patch| patch.filtered));
        let values =
            [cutoff as u8 & 7, (cutoff >> 3) as u8, resonance << 4 | routing, mode << 4 | volume & 15];
        (0x15..).zip(values).for_each(|(register, value)| self.core.write(register, value));
    }

    /// Returns whether the filter's registers are due.
    fn follow_macros(&mut self, voice: usize, channel: &mut Channel, context: Context) -> bool {
        let instrument = &context.instrument(channel).c64;
        if has_fresh_volume(channel) {
            let level = channel.macros.value(ChannelMacro::Volume).min(15);
            self.volume = if context.live { channel.output_volume } else { level } as u8;
        }
        if self.patches[voice].follow_duty_macro(channel, instrument, self.coarse_macros) {
            self.write_pulse_width(voice);
        }
        if let Some(waveforms) = channel.macros.fresh(ChannelMacro::Waveform) {
            self.patches[voice].waveforms = waveforms as u8;
            self.write_control(voice, channel);
        }
        // An absolute macro holds the cutoff against the other voices' even after its last step.
        let holds = instrument.filter_is_absolute
            && !self.cutoff_macros_race
            && channel.macros.is_present(ChannelMacro::Algorithm);
        let cutoff = match channel.macros.fresh(ChannelMacro::Algorithm) {
            Some(step) if self.coarse_macros && !instrument.filter_is_absolute => {
                Some(i32::from(step as i8) * 7)
            }
            value => value.or(holds.then(|| channel.macros.value(ChannelMacro::Algorithm))),
        };
        let filter_due =
            self.filter.follow_macros(&mut self.patches[voice].filtered, cutoff, channel, instrument);
        if self.patches[voice].follow_special_macro(channel) {
            self.write_control(voice, channel);
        }
        for part in 0..4 {
            if self.patches[voice].follow_envelope_macro(part, channel) {
                self.write_envelope(voice, part);
            }
        }
        filter_due || has_fresh_volume(channel)
    }

    /// Empties the envelope before a note, so that its attack starts from silence.
    fn count_down_to_reset(&mut self, voice: usize, channel: &Channel, context: Context) {
        if !channel.ticked || self.reset_countdowns[voice] <= 0 {
            return;
        }
        self.reset_countdowns[voice] -= 1;
        if self.reset_countdowns[voice] == 0 && !self.patches[voice].keeps_envelope && !channel.pitch.sliding
        {
            self.write(voice, ATTACK_DECAY, self.reset_envelope[0]);
            self.write(voice, SUSTAIN_RELEASE, self.reset_envelope[1]);
            let test = if context.instrument(channel).c64.no_test { 0 } else { TEST };
            self.write(voice, CONTROL, self.control(voice, false) | test);
        }
    }

    fn legacy_effect(&mut self, value: u8, voice: usize, channel: &Channel) {
        match usize::from(value >> 4) {
            part @ 0..4 => {
                self.patches[voice].envelope[part] = value;
                if self.legacy_effect_writes {
                    self.write_envelope(voice, part);
                }
            }
            // These three switch on whatever their low digit is, as they do in Furnace.
            switch @ (4 | 5) => {
                let patch = &mut self.patches[voice];
                *if switch == 4 { &mut patch.ring } else { &mut patch.sync } = true;
                self.write_control(voice, channel);
            }
            6 => self.filter.mode |= 8,
            _ => {}
        }
    }

    fn react_with_sample(&mut self, command: Command, channel: &Channel) {
        match command {
            Command::NoteOn(_) => self.sample.start(channel.sample, 0),
            Command::NoteOff => self.sample.stop(),
            _ => {}
        }
    }
}

impl Driver for SidDriver {
    /// The second stream makes no sound. It only counts clocks, to time the writes.
    fn streams(&self) -> Vec<Stream> {
        vec![Stream::Samples(self.clock / CLOCKS_PER_TICK as f64), Stream::Steps(self.clock)]
    }

    fn is_stereo(&self) -> bool {
        false
    }

    fn rules(&self, index: usize) -> Rules {
        let rules = Rules {
            slides_from_output_volume: false,
            wants_note_ahead: true,
            ..rules(15, self.clock, 24, 0xffff)
        };
        match index {
            SAMPLE_CHANNEL => Rules {
                scale: Scale::frequency(2.0, 1.0, 0xffff).following_sample(),
                release_keys_off: false,
                ..rules
            },
            _ => rules,
        }
    }

    fn intercept(
        &mut self,
        command: Command,
        channels: &mut [Channel],
        index: usize,
        context: Context,
    ) -> Option<Command> {
        let Command::Volume(volume) = command else { return Some(command) };
        let channel = &mut channels[index];
        let changes = index < VOICES && volume != channel.volume;
        channel.apply(command, context);
        if changes {
            self.volume = if context.live { channel.output_volume } else { volume } as u8;
            self.write_filter();
        }
        None
    }

    fn prepare_note(&mut self, channel: &mut Channel, index: usize, _: Context) {
        channel.plays_sample = index == SAMPLE_CHANNEL;
    }

    fn react(&mut self, command: Command, channels: &mut [Channel], index: usize, context: Context) {
        let channel = &mut channels[index];
        if index == SAMPLE_CHANNEL {
            // The sample player runs no macros.
            channel.stop_macros();
            return self.react_with_sample(command, channel);
        }
        restart_on_portamento(command, channel, context);
        match command {
            Command::NoteOn(_) => {
                let loaded = self.patches[index].note_on(&mut self.filter, channel, context);
                if context.live {
                    self.volume = channel.volume as u8;
                }
                if loaded.pulse_width {
                    self.write_pulse_width(index);
                }
                if loaded.filter {
                    self.write_filter();
                }
                if self.last_note_wins {
                    let place = self.order.iter().position(|&voice| voice == index).unwrap_or(0);
                    self.order[place..].rotate_left(1);
                }
            }
            Command::Refresh => {
                self.patches[index].refresh(&mut self.filter, &context.instrument(channel).c64);
                self.write_pulse_width(index);
                self.write_key(index, self.patches[index].gate(channel));
                self.write_filter();
            }
            Command::NoteAhead(ticks) if self.reset_ticks != 0 => {
                self.reset_countdowns[index] = ticks.saturating_sub(self.reset_ticks).saturating_add(1);
            }
            _ => {}
        }
    }

    fn effect(
        &mut self,
        effect: ChipEffect,
        channels: &mut [Channel],
        index: usize,
        context: Context,
    ) -> bool {
        let ChipEffect { stage: Stage::AfterNote, code, value } = effect else { return false };
        let (channel, Some(patch)) = (&channels[index], self.patches.get_mut(index)) else { return false };
        let (instrument, number) = (&context.instrument(channel).c64, i32::from(value));
        let (mut width_due, mut filter_due) =
            (matches!(code, 0x12 | 0x30..=0x3f), matches!(code, 0x11 | 0x13 | 0x14 | 0x40..=0x47));
        match code {
            0x10 => {
                patch.waveforms = value;
                self.write_control(index, channel);
            }
            0x11 => self.filter.cutoff = (number.min(100) + 2) * 0x7ff / 102,
            0x12 => patch.pulse_width = number * 0xfff / 100,
            0x13 => self.filter.resonance = value.min(15),
            0x14 => self.filter.mode = value & 7,
            0x15 => self.reset_ticks = number,
            0x1a => patch.keeps_envelope = value != 0,
            0x1b => filter_due = patch.reset_cutoff(&mut self.filter, value, instrument),
            0x1c => width_due = patch.reset_pulse_width(value, instrument),
            0x1e => self.legacy_effect(value, index, channel),
            0x20 | 0x21 => {
                let part = 2 * usize::from(code & 1);
                patch.envelope[part..part + 2].copy_from_slice(&[value >> 4, value]);
                self.write_envelope(index, part);
            }
            0x22 => patch.pulse_width_slide = number,
            0x23 => patch.pulse_width_slide = -number,
            0x24 => self.filter.slide = number,
            0x25 => self.filter.slide = -number,
            0x30..=0x3f => patch.pulse_width = wide_value(effect),
            0x40..=0x47 => self.filter.cutoff = wide_value(effect),
            _ => return false,
        }
        if width_due {
            self.write_pulse_width(index);
        }
        if filter_due {
            self.write_filter();
        }
        true
    }

    fn update(&mut self, channels: &mut [Channel], context: Context) {
        let mut filter_due = false;
        for voice in self.order {
            let Some(channel) = channels.get_mut(voice) else { continue };
            if self.patches[voice].slide(channel) {
                self.write_pulse_width(voice);
            }
            // The one cutoff slides once for each voice.
            if self.filter.slide(channel) {
                self.write_filter();
            }
            filter_due |= self.follow_macros(voice, channel, context);
            self.count_down_to_reset(voice, channel, context);
            if channel.key_on {
                // A played note comes unannounced, so no reset can go before it.
                if context.live {
                    self.core.prepare_attack(voice);
                }
                self.write_key(voice, !self.patches[voice].gate_held_off);
            }
            if channel.key_off && !(context.live && channel.active) {
                self.write_key(voice, false);
            }
            if pitch_is_due(channel) {
                let mut frequency = channel.pitch.value(context).clamp(0, 0xffff);
                if self.drives_modulator {
                    if voice != 0 {
                        continue;
                    }
                    let [own, source] = self.patches[voice].with_modulator(frequency);
                    self.write_wide(2, FREQUENCY, source.min(0xffff));
                    frequency = own.min(0xffff);
                }
                self.write_wide(voice, FREQUENCY, frequency);
            }
        }
        if let Some(channel) = channels.get(SAMPLE_CHANNEL).filter(|channel| channel.pitch.changed) {
            let rate = 2.0 * f64::from(channel.pitch.value(context).max(0));
            self.sample.set_rate(rate, self.clock / CLOCKS_PER_SAMPLE as f64);
        }
        if filter_due {
            self.write_filter();
        }
    }

    fn render(&mut self, output: &mut Output, channels: &mut [Channel], context: Context) {
        let clocks = output.steps(1).len();
        let destinations = [0, 1, 2, if channels.len() > SAMPLE_CHANNEL { SAMPLE_CHANNEL } else { SHARED }];
        let mut samples = output.samples(0).mapped(&destinations);
        while self.sample.sample.is_some() && !samples.is_empty() {
            if self.ticks_to_sample == 0 {
                self.ticks_to_sample = CLOCKS_PER_SAMPLE / CLOCKS_PER_TICK;
                self.sample_level = self
                    .sample
                    .advance(1, context)
                    .map_or(self.sample_level, |level| (level >> 12) as u8 & 15 ^ 8);
                let is_heard = self.sample.sample.is_some() && samples.gain(SAMPLE_CHANNEL) > 0.0;
                self.core.set_volume(if is_heard { self.sample_level } else { self.volume });
            }
            let mut part = samples.take(self.ticks_to_sample);
            self.ticks_to_sample -= part.len();
            self.core.render(&mut part);
        }
        self.ticks_to_sample = self.ticks_to_sample.saturating_sub(samples.len());
        self.core.render(&mut samples);
        self.core.pass_clocks(clocks);
    }
}
