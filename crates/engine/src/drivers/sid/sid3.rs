//! The SID3: instruments, keys and pitch.

use ingot_chips::output::{Output, Stream};
use ingot_chips::sid::CLOCKS_PER_TICK;
use ingot_chips::sid3::{
    CHANNELS, FILTERS, FilterSettings, Registers, Shape, Sid3, WAVE_CHANNEL, WAVE_LENGTH,
};
use ingot_formats::{ChannelMacro, KeyTracking, Sid3 as Instrument};

use super::patch::bits;
use super::{keep_volume, restart_on_portamento, rules};
use crate::channel::{Arpeggio, Channel, Command, Context, Rules, SampleStream, Scale, WaveSynth};
use crate::driver::{ChipEffect, Driver, Setup, Stage};
use crate::drivers::console::pitch_is_due;

const HIGHEST_FREQUENCY: i32 = 0xff_ffff;
const PHASE_BITS: i32 = 30;
const WHITE_NOISE_TAPS: u32 = 1 | 1 << 23 | 1 << 25 | 1 << 29;
/// Taps that give a short loop, and the factor that brings each to the note's pitch.
const TONAL_NOISES: [(u32, f32); 3] =
    [(1 << 19, 523.0 / 1675.0), (0x2040_0040, 523.0 / 208.0), (0x42, 523.0 / 1080.0)];

/// Indices of the three modulations, and of the three restarts.
pub(super) const RING: usize = 0;
pub(super) const SYNC: usize = 1;
pub(super) const PHASE: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Voice {
    /// Modulation and panning are filled in from the fields below.
    pub registers: Registers,
    pub modulated: [bool; 3],
    pub sources: [u8; 3],
    pub panning: [u8; 2],
    /// Bit 1 for the left side and bit 0 for the right.
    pub inversion: u8,
    pub gate: bool,
    pub gate_due: bool,
    /// Ticks until the phase, the noise and the envelope restart.
    pub restarts: [Option<u8>; 3],
    pub pulse_width_slide: i32,
    pub cutoff_slides: [i32; FILTERS],
    /// For each filter's cutoff and resonance.
    pub tracking: [[KeyTracking; 2]; FILTERS],
    pub noise_arpeggio: Arpeggio,
    pub noise_pitch_due: bool,
    separate_noise_pitch: bool,
}

impl Voice {
    fn load(&mut self, instrument: &Instrument) {
        let registers = &mut self.registers;
        let Instrument { attack, decay, release, sustain: sustain_level, sustain_rate, .. } = *instrument;
        registers.envelope = Shape { attack, decay, release, sustain_level, sustain_rate };
        registers.waveforms = bits(&[
            instrument.triangle,
            instrument.saw,
            instrument.pulse,
            instrument.noise,
            instrument.special_wave_on,
        ]);
        (registers.special_wave, registers.mix_mode) = (instrument.special_wave, instrument.mix_mode);
        (registers.one_bit_noise, registers.feedback) = (instrument.one_bit_noise, instrument.feedback);
        registers.pulse_width = instrument.duty;
        self.modulated =
            [instrument.ring_modulation, instrument.oscillator_sync, instrument.phase_modulation];
        self.sources =
            [instrument.ring_modulation_source, instrument.sync_source, instrument.phase_modulation_source];
        (self.inversion, self.separate_noise_pitch) =
            (instrument.phase_inversion, instrument.separate_noise_pitch);
        for (index, filter) in instrument.filters.iter().enumerate().filter(|(_, filter)| filter.initialize) {
            registers.filters[index] = FilterSettings {
                enabled: filter.enabled,
                mode: filter.mode,
                cutoff: filter.cutoff,
                resonance: filter.resonance,
                distortion: filter.distortion,
                inputs: filter.matrix,
                volume: filter.output_volume,
            };
            self.tracking[index] = [filter.cutoff_tracking, filter.resonance_tracking];
        }
    }

    fn slide(&mut self) {
        let moved = |value: u16, distance: i32| (i32::from(value) + distance).clamp(0, 0xffff) as u16;
        self.registers.pulse_width = moved(self.registers.pulse_width, -self.pulse_width_slide);
        for (filter, slide) in self.registers.filters.iter_mut().zip(self.cutoff_slides) {
            filter.cutoff = moved(filter.cutoff, slide);
        }
    }

    /// Moves cutoffs and resonances with the note's frequency.
    fn track(&mut self, hertz: f64, channel: &Channel, context: Context) {
        let stored = &context.instrument(channel).sid3.filters;
        for ((filter, stored), tracking) in self.registers.filters.iter_mut().zip(stored).zip(self.tracking) {
            let distance = |tracking: KeyTracking, only_on_note: bool| {
                let center = context.tuning() * ((f64::from(tracking.center) - 177.0) / 12.0).exp2();
                let distance = (hertz / center - 1.0)
                    * f64::from(tracking.strength)
                    * if tracking.falling { -80.0 } else { 80.0 };
                (tracking.enabled && (channel.key_on || !only_on_note)).then_some(distance)
            };
            if let Some(distance) = distance(tracking[0], stored.cutoff_tracking.only_on_note) {
                filter.cutoff = (f64::from(stored.cutoff) + distance.trunc()) as u16;
            }
            if let Some(distance) = distance(tracking[1], stored.resonance_tracking.only_on_note) {
                filter.resonance = (f64::from(stored.resonance) + (distance / 256.0).trunc()) as u8;
            }
        }
    }

    fn tune_noise(&mut self, channel: &Channel, context: Context) {
        let mut pitch = channel.pitch;
        if self.separate_noise_pitch {
            pitch.arpeggio = self.noise_arpeggio;
        }
        let tonal = TONAL_NOISES.iter().find(|(taps, _)| *taps == self.registers.noise_taps);
        let frequency = pitch.value(context).clamp(0, HIGHEST_FREQUENCY) as f32
            * tonal.map_or(1.0, |(_, factor)| *factor);
        self.registers.noise_frequency = (frequency as u32).min(HIGHEST_FREQUENCY as u32);
    }

    fn completed_registers(&self) -> Registers {
        let [ring_source, sync_source, phase_source] =
            [RING, SYNC, PHASE].map(|kind| self.modulated[kind].then_some(self.sources[kind]));
        let panning = [0, 1]
            .map(|side| i16::from(self.panning[side]) * if self.inversion & 2 >> side != 0 { -1 } else { 1 });
        Registers { ring_source, sync_source, phase_source, panning, ..self.registers }
    }
}

#[derive(Clone)]
pub(super) struct Sid3Driver {
    core: Sid3,
    clock: f64,
    pub voices: [Voice; CHANNELS],
    pub synth: WaveSynth,
    /// What the wave channel's next instrument starts from.
    pub wavetable: i32,
    /// Whether the wave channel plays its sample register in place of its table.
    pub streams_sample: bool,
    pub sample: SampleStream,
}

impl Sid3Driver {
    pub fn new(setup: &Setup) -> Self {
        let clock = setup.clock_within(&[1e6], 100e3..=8e6);
        let voice = Voice {
            registers: Registers { noise_taps: WHITE_NOISE_TAPS, volume: 255, ..Registers::default() },
            modulated: [false; 3],
            sources: [0; 3],
            panning: [255; 2],
            inversion: 0,
            gate: true,
            gate_due: false,
            restarts: [None; 3],
            pulse_width_slide: 0,
            cutoff_slides: [0; FILTERS],
            tracking: Default::default(),
            noise_arpeggio: Arpeggio::Relative(0),
            noise_pitch_due: false,
            separate_noise_pitch: false,
        };
        Self {
            core: Sid3::new(clock),
            clock,
            voices: [voice; CHANNELS],
            synth: WaveSynth::new(WAVE_LENGTH, 255),
            wavetable: 0,
            streams_sample: false,
            sample: SampleStream::default(),
        }
    }

    fn tick_rate(&self) -> f64 {
        self.clock / CLOCKS_PER_TICK as f64
    }

    fn update_pitch(&mut self, index: usize, channel: &Channel, context: Context) {
        let (frequency, tick_rate) =
            (channel.pitch.value(context).clamp(0, HIGHEST_FREQUENCY), self.tick_rate());
        let voice = &mut self.voices[index];
        (voice.registers.frequency, voice.noise_pitch_due) = (frequency as u32, true);
        voice.track(f64::from(frequency) * self.clock / 2f64.powi(PHASE_BITS), channel, context);
        if channel.plays_sample {
            self.sample.set_rate(frequency.into(), tick_rate);
        }
    }

    fn update_keys(&mut self, index: usize, channel: &Channel, context: Context) {
        let voice = &mut self.voices[index];
        let due = voice.restarts.map(|ticks| ticks == Some(0) && channel.ticked);
        if channel.ticked {
            voice.restarts = voice.restarts.map(|ticks| ticks?.checked_sub(1));
        }
        if std::mem::take(&mut voice.gate_due) || due != [false; 3] {
            self.core.set_gate(index, voice.gate && (channel.active || !context.live));
        }
        for (restart, due) in
            [Sid3::restart_phase, Sid3::restart_noise, Sid3::restart_envelope].into_iter().zip(due)
        {
            if due {
                restart(&mut self.core, index);
            }
        }
        if channel.key_on {
            voice.gate = true;
            self.core.set_gate(index, false);
            self.core.set_gate(index, true);
        }
        if channel.key_off && !(context.live && channel.active) {
            voice.gate = false;
            self.core.set_gate(index, false);
        }
    }
}

impl Driver for Sid3Driver {
    fn streams(&self) -> Vec<Stream> {
        vec![Stream::Samples(self.tick_rate())]
    }

    fn is_stereo(&self) -> bool {
        true
    }

    fn rules(&self, _: usize) -> Rules {
        rules(255, self.clock, PHASE_BITS, HIGHEST_FREQUENCY)
    }

    fn prepare_note(&mut self, channel: &mut Channel, index: usize, context: Context) {
        channel.plays_sample = index == WAVE_CHANNEL && context.instrument(channel).sample.use_sample;
        let sample_scale = Scale::frequency(1.0, 1.0, HIGHEST_FREQUENCY).following_sample();
        channel.pitch.scale = if channel.plays_sample { sample_scale } else { channel.rules.scale };
    }

    fn react(&mut self, command: Command, channels: &mut [Channel], index: usize, context: Context) {
        let (channel, voice) = (&mut channels[index], &mut self.voices[index]);
        let instrument = &context.instrument(channel).sid3;
        restart_on_portamento(command, channel, context);
        if !channel.plays_sample {
            keep_volume(command, channel, &mut voice.registers.volume, context);
        }
        match command {
            Command::NoteOn(_) if channel.instrument_changed || context.live => voice.load(instrument),
            Command::NoteOn(_) if instrument.reset_duty => voice.registers.pulse_width = instrument.duty,
            Command::Refresh => voice.load(instrument),
            Command::Pan { left, right } => {
                for (side, (level, target)) in
                    [(left, ChannelMacro::PanLeft), (right, ChannelMacro::PanRight)].into_iter().enumerate()
                {
                    voice.panning[side] =
                        if channel.macros.is_running(target) { voice.panning[side] } else { level };
                }
            }
            _ => {}
        }
        match command {
            _ if index != WAVE_CHANNEL => {}
            Command::NoteOn(_) => {
                self.sample.start(channel.sample, 0);
                if channel.instrument_changed && !channel.plays_sample {
                    self.synth.select(self.wavetable, context);
                    self.synth.note_on(channel, context);
                }
            }
            Command::Refresh => self.synth.refresh(channel, context),
            Command::SampleOffset(offset) => self.sample.position = offset as usize,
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
        effect.stage == Stage::AfterNote && self.apply_effect(effect, &mut channels[index], index, context)
    }

    fn update(&mut self, channels: &mut [Channel], context: Context) {
        for (index, channel) in channels.iter().enumerate() {
            if channel.ticked {
                self.voices[index].slide();
            }
            if channel.macros.any_fresh() {
                self.follow_macros(index, channel, context);
            }
            if pitch_is_due(channel) {
                self.update_pitch(index, channel, context);
            }
            let voice = &mut self.voices[index];
            if std::mem::take(&mut voice.noise_pitch_due) {
                voice.tune_noise(channel, context);
            }
            voice.registers.volume = channel.output_volume as u8;
            let mut registers = voice.completed_registers();
            if index == WAVE_CHANNEL {
                if channel.key_on {
                    self.streams_sample =
                        channel.plays_sample || !context.instrument(channel).sid3.use_wavetable;
                }
                registers.waveforms = self.streams_sample.into();
                if !channel.plays_sample && self.synth.advance(channel.ticked && channel.active) {
                    self.core.set_wavetable(self.synth.levels());
                }
            }
            self.core.set(index, registers);
            self.update_keys(index, channel, context);
        }
    }

    fn render(&mut self, output: &mut Output, _: &mut [Channel], context: Context) {
        self.core.render(&mut output.samples(0), || self.sample.advance(1, context));
    }
}
