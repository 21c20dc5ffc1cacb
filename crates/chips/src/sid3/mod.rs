//! The SID3, a fantasy chip: six synthesis channels and one for a wavetable or a sample. Any channel
//! can synchronise, ring-modulate or phase-modulate any other, and each has four filters.
//!
//! Oscillators are computed for every clock, a tick's worth at a time; envelopes and filters once a
//! tick. A modulator with a higher number than its carrier is heard one tick late.

mod envelope;
mod filters;
mod waveforms;

use crate::output::Samples;
use crate::sid::{CLOCKS_PER_TICK, round};
use envelope::Envelope;
pub use envelope::Shape;
use filters::Filters;
pub use filters::{BAND_PASS, FILTERS, FROM_CHANNEL, FilterSettings, HIGH_PASS, LOW_PASS, TO_OUTPUT};
pub use waveforms::SPECIAL_WAVES;
use waveforms::{Tables, noise_level};

pub const CHANNELS: usize = 7;
pub const WAVE_CHANNEL: usize = 6;
pub const WAVE_LENGTH: usize = 256;
const BLOCK: usize = 256;
const PHASE_MASK: i32 = (1 << 30) - 1;
/// The noise register shifts whenever this bit of its own phase changes.
const NOISE_BIT: i32 = 1 << 24;
const NOISE_SEED: u32 = (1 << 30) - 1;

/// Feedback runs as this many slower loops side by side, which vectorises. They agree while the loop
/// is stable, and their noise sums to the same level when it is not.
const FEEDBACK_LOOPS: usize = 2;

/// A value for each of several clocks.
type Clocks<const COUNT: usize = CLOCKS_PER_TICK> = [i32; COUNT];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Registers {
    /// 24 bits, added to a 30-bit phase on each clock.
    pub frequency: u32,
    pub noise_frequency: u32,
    pub noise_taps: u32,
    pub one_bit_noise: bool,
    /// Triangle, saw, pulse, noise and special, from bit 0. On the wave channel, any but 0 plays the sample.
    pub waveforms: u8,
    pub special_wave: u8,
    /// As on the 8580, or AND, OR, XOR or sum.
    pub mix_mode: u8,
    pub pulse_width: u16,
    pub feedback: u8,
    /// Channel numbers. One past the last stands for the channel itself.
    pub ring_source: Option<u8>,
    pub sync_source: Option<u8>,
    pub phase_source: Option<u8>,
    pub envelope: Shape,
    pub volume: u8,
    /// Left and right, from -255 to 255.
    pub panning: [i16; 2],
    pub filters: [FilterSettings; FILTERS],
}

/// Like `array::from_fn`, but sure to be inlined, and so compiled for the chosen instruction set.
#[inline(always)]
fn each<const COUNT: usize>(mut value: impl FnMut(usize) -> i32) -> Clocks<COUNT> {
    let (mut values, mut clock) = ([0; COUNT], 0);
    while clock < COUNT {
        values[clock] = value(clock);
        clock += 1;
    }
    values
}

#[inline(always)]
fn total(values: Clocks) -> i32 {
    let mut total = 0i32;
    for value in &values {
        total = total.wrapping_add(*value);
    }
    total
}

/// What other channels can use of a channel's last tick.
#[derive(Clone, Copy, Default)]
struct Signals {
    waveform: Clocks,
    output: Clocks,
    /// The clock on which the phase wrapped.
    wrapped: Option<usize>,
}

#[derive(Clone, Copy)]
struct Channel {
    registers: Registers,
    phase: i32,
    noise_phase: i32,
    noise: u32,
    envelope: Envelope,
    filters: Filters,
    /// Each feedback loop's last two outputs, newest first.
    history: [Clocks<FEEDBACK_LOOPS>; 2],
}

/// What the wave channel plays.
#[derive(Clone, Copy)]
struct Wave {
    table: [u8; WAVE_LENGTH],
    sample: i16,
}

/// The phase on each clock of a tick, restarting on the clock `restart`.
#[inline(always)]
fn sweep(phase: &mut i32, frequency: u32, restart: Option<usize>) -> Clocks {
    let step = frequency as i32 & 0xff_ffff;
    let mut phases: Clocks = each(|clock| *phase + step * (clock as i32 + 1));
    if let Some(restart) = restart {
        phases = each(|clock| if clock >= restart { step * (clock - restart) as i32 } else { phases[clock] });
    }
    *phase = phases[CLOCKS_PER_TICK - 1] & PHASE_MASK;
    phases
}

impl Channel {
    /// Returns the tick's mean output.
    #[inline(always)]
    fn tick(&mut self, index: usize, signals: &mut [Signals; CHANNELS], tables: &Tables, wave: &Wave) -> i32 {
        let registers = &self.registers;
        let source = |number: u8| if usize::from(number) < CHANNELS { number.into() } else { index };
        let restart = registers
            .sync_source
            .map(source)
            .filter(|&source| source != index)
            .and_then(|source| signals[source].wrapped);
        let noise_before = self.noise_phase;
        let mut phases = sweep(&mut self.phase, registers.frequency, restart);
        let noise_phases = sweep(&mut self.noise_phase, registers.noise_frequency, restart);
        let wraps = phases[CLOCKS_PER_TICK - 1] > PHASE_MASK;
        signals[index].wrapped =
            if wraps { phases.iter().position(|&phase| phase > PHASE_MASK) } else { None };
        if restart.is_some() || (wraps && registers.sync_source.map(source) == Some(index)) {
            self.noise = NOISE_SEED;
        }
        if self.envelope.is_off() {
            signals[index].output = [0; CLOCKS_PER_TICK];
            return 0;
        }

        let mut offsets = [0; CLOCKS_PER_TICK];
        if let Some(number) = registers.phase_source {
            offsets = signals[source(number)].output;
            phases = each(|clock| phases[clock].wrapping_add(offsets[clock] << 18));
        }
        let before = |clock: usize| if clock == 0 { noise_before } else { noise_phases[clock - 1] };
        let shifts: Clocks = each(|clock| {
            (before(clock) ^ noise_phases[clock].wrapping_add(offsets[clock] << 18)) & NOISE_BIT
        });
        let hears_noise = registers.waveforms & crate::sid::waveforms::NOISE != 0;
        let mut noise =
            [if hears_noise { noise_level(self.noise, registers.one_bit_noise) } else { 0 }; CLOCKS_PER_TICK];
        let mut pending = total(each(|clock| (shifts[clock] / NOISE_BIT) << clock));
        while pending != 0 {
            let clock = pending.trailing_zeros() as usize;
            pending &= pending - 1;
            self.noise = self.noise >> 1 ^ ((self.noise & 1) * (registers.noise_taps & NOISE_SEED));
            if hears_noise {
                let level = noise_level(self.noise, registers.one_bit_noise);
                noise = each(|later| if later >= clock { level } else { noise[later] });
            }
        }

        self.envelope.tick();
        let gain = self.envelope.level() * f32::from(registers.volume) * (1.0 / 255.0);
        let ring = registers.ring_source.map(source);
        let amplified = |level: i32, other: i32| {
            let other = if ring == Some(index) { level } else { other };
            round(level as f32 * if ring.is_some() { other as f32 * (gain / 65535.0) } else { gain })
        };
        let others = signals[ring.unwrap_or(index)].waveform;
        let waveform: Clocks = match (index, registers.feedback) {
            (WAVE_CHANNEL, _) if registers.waveforms != 0 => [wave.sample.into(); CLOCKS_PER_TICK],
            (WAVE_CHANNEL, _) => {
                each(|clock| (i32::from(wave.table[usize::from((phases[clock] >> 22) as u8)]) << 8) - 0x7fff)
            }
            (_, 0) => tables.levels(registers, phases, noise),
            (_, feedback) => {
                let (mut waveform, depth) = ([0; CLOCKS_PER_TICK], i32::from(feedback).pow(2));
                for group in 0..CLOCKS_PER_TICK / FEEDBACK_LOOPS {
                    let start = group * FEEDBACK_LOOPS;
                    let [newer, older] = self.history;
                    let shift = |lane: usize| (newer[lane] + older[lane] + 2 * 0xffff).wrapping_mul(depth);
                    let shifted = each(|lane| phases[start + lane].wrapping_add(shift(lane)));
                    let levels =
                        tables.levels::<FEEDBACK_LOOPS>(registers, shifted, each(|lane| noise[start + lane]));
                    waveform[start..start + FEEDBACK_LOOPS].copy_from_slice(&levels);
                    if !self.filters.any_enabled {
                        self.history = [each(|lane| amplified(levels[lane], others[start + lane])), newer];
                    }
                }
                waveform
            }
        };
        let mut output: Clocks = each(|clock| amplified(waveform[clock], others[clock]));
        let mut mean = total(output) / CLOCKS_PER_TICK as i32;
        if self.filters.any_enabled {
            mean = round(self.filters.step(mean as f32));
            let before = self.history[0][0];
            output = each(|clock| before + (mean - before) * (clock as i32 + 1) / CLOCKS_PER_TICK as i32);
            self.history = [[mean; FEEDBACK_LOOPS]; 2];
        }
        (signals[index].waveform, signals[index].output) = (waveform, output);
        mean
    }
}

#[derive(Clone)]
pub struct Sid3 {
    channels: [Channel; CHANNELS],
    signals: [Signals; CHANNELS],
    wave: Wave,
    tables: Tables,
    clock: f64,
}

impl Sid3 {
    pub fn new(clock: f64) -> Self {
        let channel = Channel {
            registers: Registers::default(),
            phase: 0,
            noise_phase: 0,
            noise: NOISE_SEED,
            envelope: Envelope::new(clock),
            filters: Filters::new(),
            history: Default::default(),
        };
        let wave = Wave { table: [0; WAVE_LENGTH], sample: -0x7fff };
        Self {
            channels: [channel; CHANNELS],
            signals: Default::default(),
            wave,
            tables: Tables::new(),
            clock,
        }
    }

    pub fn set(&mut self, channel: usize, registers: Registers) {
        let channel = &mut self.channels[channel % CHANNELS];
        channel.registers = registers;
        channel.envelope.set_shape(registers.envelope);
        channel.filters.set(registers.filters, self.clock);
    }

    pub fn set_gate(&mut self, channel: usize, gate: bool) {
        self.channels[channel % CHANNELS].envelope.set_gate(gate);
    }

    pub fn restart_phase(&mut self, channel: usize) {
        self.channels[channel % CHANNELS].phase = 0;
    }

    pub fn restart_noise(&mut self, channel: usize) {
        let channel = &mut self.channels[channel % CHANNELS];
        (channel.noise_phase, channel.noise) = (0, NOISE_SEED);
    }

    pub fn restart_envelope(&mut self, channel: usize) {
        self.channels[channel % CHANNELS].envelope.restart();
    }

    pub fn set_wavetable(&mut self, levels: &[u8]) {
        self.wave.table.iter_mut().zip(levels).for_each(|(entry, &level)| *entry = level);
    }

    /// `next_sample` is asked on each tick for a new level of the wave channel's sample.
    pub fn render(&mut self, output: &mut Samples, mut next_sample: impl FnMut() -> Option<i16>) {
        let mut levels = [[0; BLOCK]; CHANNELS];
        while !output.is_empty() {
            let mut block = output.take(BLOCK);
            let mut samples = [0; BLOCK];
            for sample in &mut samples[..block.len()] {
                self.wave.sample = next_sample().unwrap_or(self.wave.sample);
                *sample = self.wave.sample;
            }
            let sounding = self.channels.each_ref().map(|channel| !channel.envelope.is_off());
            self.fill(&samples[..block.len()], &mut levels, &block);
            for (index, channel) in self.channels.iter().enumerate().filter(|(index, _)| sounding[*index]) {
                let [left, right] = channel.registers.panning.map(|side| f32::from(side) / 2288.0);
                block.add(index, &levels[index], left, right);
            }
        }
    }

    fn fill(&mut self, samples: &[i16], levels: &mut [[i32; BLOCK]; CHANNELS], output: &Samples) {
        let mut stepped = self.channels.each_ref().map(|channel| !channel.envelope.is_off());
        for (index, channel) in self.channels.iter().enumerate() {
            if let Some(source) = channel.registers.sync_source {
                (stepped[index], stepped[usize::from(source) % CHANNELS]) = (true, true);
            }
        }
        for (index, channel) in self.channels.iter_mut().enumerate().filter(|(index, _)| !stepped[*index]) {
            let advanced = |phase: i32, frequency: u32| {
                phase.wrapping_add(frequency.wrapping_mul((samples.len() * CLOCKS_PER_TICK) as u32) as i32)
                    & PHASE_MASK
            };
            channel.phase = advanced(channel.phase, channel.registers.frequency);
            channel.noise_phase = advanced(channel.noise_phase, channel.registers.noise_frequency);
            (self.signals[index].output, self.signals[index].wrapped) = ([0; CLOCKS_PER_TICK], None);
        }
        if stepped == [false; CHANNELS] {
            return;
        }
        output.instruction_set().run(
            #[inline(always)]
            || {
                for (tick, &sample) in samples.iter().enumerate().take(BLOCK) {
                    self.wave.sample = sample;
                    for index in 0..CHANNELS {
                        if stepped[index] {
                            levels[index][tick] =
                                self.channels[index].tick(index, &mut self.signals, &self.tables, &self.wave);
                        }
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Recording;

    /// A full-level sine with a cycle of 256 ticks.
    fn sine() -> Registers {
        Registers {
            frequency: (1 << 22) / CLOCKS_PER_TICK as u32,
            waveforms: 16,
            envelope: Shape { sustain_level: 255, ..Shape::default() },
            volume: 255,
            panning: [255, -255],
            ..Registers::default()
        }
    }

    fn record(registers: Registers) -> Recording {
        let mut chip = Sid3::new(1e6);
        chip.set(0, registers);
        chip.set_gate(0, true);
        Recording::of_samples(CHANNELS, 1024, |output| chip.render(output, || None))
    }

    fn range(registers: Registers) -> [i32; 2] {
        let levels = record(registers).left(0);
        [levels.iter().min(), levels.iter().max()]
            .map(|level| (f64::from(*level.unwrap()) / 100.0).round() as i32)
    }

    #[test]
    fn the_sample_register_starts_at_its_lowest_level() {
        let mut chip = Sid3::new(1e6);
        chip.set(WAVE_CHANNEL, sine());
        chip.set_gate(WAVE_CHANNEL, true);
        let levels =
            Recording::of_samples(CHANNELS, 9, |output| chip.render(output, || None)).left(WAVE_CHANNEL);
        assert_eq!(levels[8] / 10, -365);
    }

    #[test]
    fn a_side_can_be_inverted() {
        let [left, right] = record(sine()).channel(0)[64];
        assert_eq!((left / 10, right / 10), (365, -365));
    }

    #[test]
    fn a_channel_that_ring_modulates_itself_is_squared() {
        assert_eq!(range(Registers { ring_source: Some(7), ..sine() }), [0, 18]);
    }

    #[test]
    fn the_sustain_level_is_on_an_exponential_curve() {
        assert_eq!(
            range(Registers { envelope: Shape { sustain_level: 191, ..Shape::default() }, ..sine() }),
            [-13, 13]
        );
    }

    #[test]
    fn distortion_is_asymmetric() {
        let mode = LOW_PASS | FROM_CHANNEL | TO_OUTPUT;
        let mut registers = sine();
        registers.filters[0] = FilterSettings {
            enabled: true,
            mode,
            cutoff: u16::MAX,
            distortion: 32,
            volume: 255,
            ..Default::default()
        };
        assert_eq!(range(registers), [-37, 43]);
    }
}
