//! The SID2, a fantasy chip: a SID without its analogue faults, with a volume and a filter for each
//! voice, logical waveform mixing and three short noise modes.

use std::ops::Range;

use crate::output::Samples;
use crate::sid::envelope::Envelope;
use crate::sid::linear_filter::{LinearFilter, inverting_mix};
use crate::sid::phase::{Phase, TOP_BIT, noise_code, restarting, source_of, sum_constant};
use crate::sid::waveforms::{NOISE, POINTS, PULSE, SAW, TRIANGLE, Waveforms};
use crate::sid::{CLOCKS_PER_TICK, Model, round};

pub const CHANNELS: usize = 3;
const BLOCK: usize = 256;
const NOISE_SEED: u32 = 0x7f_fff8;
const NOISE_TAPS: [u32; 8] = [22, 20, 16, 13, 11, 7, 4, 2];
/// By noise mode.
const NOISE_FEEDBACK: [[u32; 2]; 4] = [[22, 17], [15, 7], [4, 2], [5, 4]];
/// The cutoff in hertz at every 256th register value, at a clock of 1 MHz.
const CUTOFFS: [u16; 17] =
    [0, 800, 1600, 2500, 3300, 4100, 4800, 5600, 6500, 7500, 8400, 9200, 9800, 10500, 11000, 11700, 12500];
const RESOLUTION: f32 = 16.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Registers {
    /// 17 bits.
    pub frequency: u32,
    pub pulse_width: u16,
    /// Triangle, saw, pulse and noise, from bit 0.
    pub waveforms: u8,
    /// As on the 8580, or AND, OR or XOR.
    pub mix_mode: u8,
    pub noise_mode: u8,
    pub ring: bool,
    pub sync: bool,
    pub attack_decay: u8,
    pub sustain_release: u8,
    pub volume: u8,
    pub filtered: bool,
    /// Low, band and high pass, from bit 0.
    pub filter_mode: u8,
    /// 12 bits.
    pub cutoff: u16,
    pub resonance: u8,
}

#[derive(Clone, Copy)]
struct Voice {
    registers: Registers,
    phase: Phase,
    noise: u32,
    envelope: Envelope,
    filter: LinearFilter<1>,
    /// The filter stands still with the envelope, and its last output fades.
    held: f32,
}

impl Voice {
    fn skip(&mut self, clocks: usize) {
        let [first, second] = NOISE_FEEDBACK[usize::from(self.registers.noise_mode & 3)];
        for _ in 0..self.phase.advance(clocks) {
            self.noise = self.noise << 1 | (self.noise >> first ^ self.noise >> second) & 1;
        }
    }

    #[inline(always)]
    fn run(&mut self, mut clocks: Range<usize>, sums: &mut [i32], source_top_bit: bool, tables: &Waveforms) {
        let Registers { waveforms, mix_mode, pulse_width, ring, .. } = self.registers;
        let (selected, width) = (waveforms & 15, u32::from(pulse_width));
        let flip = if ring && source_top_bit { 0x1000 } else { 0 };
        let mask = |waveform: u8| if selected & waveform != 0 { 0xfff } else { 0 };
        let masks = [TRIANGLE, SAW, PULSE, NOISE].map(mask);
        while !clocks.is_empty() {
            let held = if selected & NOISE != 0 { self.phase.clocks_to_noise_shift() } else { usize::MAX };
            let part = clocks.start..clocks.start + held.min(clocks.len());
            let noise = noise_code(self.noise, NOISE_TAPS);
            let pulse = |point: u32| if point >> 1 >= width { 0xfff } else { 0 };
            let waves = |point: u32| {
                [(point ^ ((point ^ flip) >> 12).wrapping_neg()) & 0xfff, point >> 1, pulse(point), noise]
            };
            let combine = |point: u32, start: u32, join: fn(u32, u32, u32) -> u32| {
                waves(point).into_iter().zip(masks).fold(start, |code, (wave, mask)| join(code, wave, mask))
                    as i32
            };
            let (phase, span) = (self.phase, part.clone());
            match (selected, mix_mode & 3) {
                (NOISE, _) => sum_constant(span, sums, noise as i32),
                (0, _) | (NOISE.., 0) => {}
                (3 | 5..8, 0) => {
                    let codes = &tables.codes[usize::from(selected)];
                    let flip = if selected & SAW == 0 { flip } else { 0 };
                    let code = |point: u32| u32::from(codes[((point ^ flip) >> 1) as usize % POINTS]) & 0xff0;
                    phase.sum(span, sums, |point| (code(point) & (pulse(point) | !masks[2])) as i32);
                }
                (_, 0 | 1) => phase
                    .sum(span, sums, |point| combine(point, 0xfff, |code, wave, mask| code & (wave | !mask))),
                (_, 2) => {
                    phase.sum(span, sums, |point| combine(point, 0, |code, wave, mask| code | wave & mask))
                }
                _ => phase.sum(span, sums, |point| combine(point, 0, |code, wave, mask| code ^ wave & mask)),
            }
            self.skip(part.len());
            clocks.start = part.end;
        }
    }

    /// Turns summed codes into output levels.
    #[inline(always)]
    fn amplify(&mut self, levels: &mut [i32], envelopes: &[u8]) {
        const SCALE: f32 = RESOLUTION / (8.0 * 11.0 * CLOCKS_PER_TICK as f32);
        let (volume, mut filter, mut held) = (u16::from(self.registers.volume & 15), self.filter, self.held);
        for (level, &envelope) in levels.iter_mut().zip(envelopes) {
            let gain = u16::from(envelope) * volume;
            let input = (*level - 0x800 * CLOCKS_PER_TICK as i32) as f32 * f32::from(gain / 15) * SCALE;
            held = match (gain, self.registers.filtered) {
                (0, _) => held - held.clamp(-RESOLUTION * 0.7, RESOLUTION * 0.7),
                (_, true) => filter.step([input])[0],
                (_, false) => input,
            };
            if gain == 0 {
                filter.clear();
            }
            *level = round(held);
        }
        (self.filter, self.held) = (filter, held);
    }
}

#[derive(Clone)]
pub struct Sid2 {
    voices: [Voice; CHANNELS],
    waveforms: &'static Waveforms,
}

impl Default for Sid2 {
    fn default() -> Self {
        let voice = Voice {
            registers: Registers::default(),
            phase: Phase::default(),
            noise: NOISE_SEED,
            envelope: Envelope::new(true),
            filter: LinearFilter::NEW,
            held: 0.0,
        };
        Self { voices: [voice; CHANNELS], waveforms: Waveforms::of(Model::Mos8580) }
    }
}

impl Sid2 {
    pub fn set(&mut self, voice: usize, registers: Registers) {
        let voice = &mut self.voices[voice % CHANNELS];
        let before = std::mem::replace(&mut voice.registers, registers);
        if before.noise_mode != registers.noise_mode {
            voice.noise = NOISE_SEED;
        }
        voice.phase.step = registers.frequency & 0x1ffff;
        voice.envelope.attack_decay = registers.attack_decay;
        voice.envelope.write_sustain_release(registers.sustain_release);
        let [index, fraction] = (registers.cutoff & 0xfff).to_be_bytes();
        let [below, above] = [0, 1].map(|next| f32::from(CUTOFFS[usize::from(index) + next]));
        let hertz = below + (above - below) * f32::from(fraction) / 256.0;
        let quality = 0.707 + 2.5 * f32::from(registers.resonance) / 255.0;
        voice.filter.tune(std::f32::consts::TAU * hertz * 1e-6 * CLOCKS_PER_TICK as f32, 1.0 / quality);
        voice.filter.mix = inverting_mix(registers.filter_mode);
    }

    pub fn set_gate(&mut self, voice: usize, gate: bool) {
        self.voices[voice % CHANNELS].envelope.set_gate(gate);
    }

    /// Restarts the oscillator and the noise.
    pub fn restart(&mut self, voice: usize) {
        let voice = &mut self.voices[voice % CHANNELS];
        (voice.phase.value, voice.noise) = (0, NOISE_SEED);
    }

    pub fn render(&mut self, output: &mut Samples) {
        while !output.is_empty() {
            let mut block = output.take(BLOCK);
            block.instruction_set().run(
                #[inline(always)]
                || self.render_block(&mut block),
            );
        }
    }

    #[inline(always)]
    fn render_block(&mut self, output: &mut Samples) {
        let (length, mut clock) = (output.len() * CLOCKS_PER_TICK, 0);
        let mut sums = [[0; BLOCK]; CHANNELS];
        let sounding = self
            .voices
            .each_ref()
            .map(|voice| !voice.envelope.is_silent() && voice.registers.volume & 15 != 0);
        let top_bits = |chip: &Self| chip.voices.each_ref().map(|voice| voice.phase.value & TOP_BIT != 0);
        while clock < length {
            let followers = (0..CHANNELS)
                .filter(|&index| self.voices[index].registers.ring || self.voices[index].registers.sync);
            let flips =
                followers.map(|index| clock + self.voices[source_of(index)].phase.clocks_to_top_flip());
            let (end, before) = (flips.fold(length, usize::min), top_bits(self));
            for (index, voice) in self.voices.iter_mut().enumerate() {
                if sounding[index] {
                    voice.run(clock..end, &mut sums[index], before[source_of(index)], self.waveforms);
                } else {
                    voice.skip(end - clock);
                }
            }
            let rose = std::array::from_fn(|index| top_bits(self)[index] && !before[index]);
            let restarts = restarting(self.voices.each_ref().map(|voice| voice.registers.sync), rose);
            (0..CHANNELS).filter(|&index| restarts[index]).for_each(|index| self.restart(index));
            clock = end;
        }
        let mut envelopes = [0; BLOCK];
        for (index, voice) in self.voices.iter_mut().enumerate() {
            voice.envelope.run(0..length, &mut envelopes);
            if sounding[index] || voice.held != 0.0 {
                voice.amplify(&mut sums[index][..output.len()], &envelopes);
                output.add(index, &sums[index], 1.0 / RESOLUTION, 1.0 / RESOLUTION);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Recording;

    /// Levels after the attack, with a cycle of 256 ticks.
    fn record(change: impl Fn(&mut Registers)) -> Vec<i32> {
        let frequency = 0x10000 / CLOCKS_PER_TICK as u32;
        let mut registers = Registers {
            frequency,
            pulse_width: 0x800,
            sustain_release: 0xf0,
            volume: 15,
            ..Default::default()
        };
        change(&mut registers);
        let mut chip = Sid2::default();
        chip.set(0, registers);
        chip.set_gate(0, true);
        Recording::of_samples(CHANNELS, 4096, |output| chip.render(output)).left(0).split_off(1024)
    }

    #[test]
    fn mix_modes_join_waveforms_bit_by_bit() {
        let quarters = |mix_mode| {
            let levels =
                record(|registers| (registers.waveforms, registers.mix_mode) = (SAW | PULSE, mix_mode));
            [levels[64], levels[192]].map(|level| (f64::from(level) / 2967.0).round() as i32)
        };
        assert_eq!([1, 2, 3].map(quarters), [[-2, 1], [-1, 2], [-1, -1]]);
    }

    #[test]
    fn the_short_noise_modes_repeat() {
        let levels = record(|registers| (registers.waveforms, registers.noise_mode) = (NOISE, 3));
        assert_eq!((1..2000).find(|&shift| levels[..1000] == levels[shift..][..1000]), Some(63 * 16));
    }

    #[test]
    fn a_raised_sustain_level_is_taken_at_once() {
        let (mut envelope, mut levels) = (Envelope::new(true), [0; 4000]);
        envelope.write_sustain_release(0x80);
        envelope.set_gate(true);
        envelope.run(0..8000, &mut levels);
        envelope.write_sustain_release(0xc0);
        envelope.run(0..8000, &mut levels);
        assert_eq!(levels[900], 0xcc);
    }
}
