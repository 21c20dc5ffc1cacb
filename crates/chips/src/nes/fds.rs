//! The Famicom Disk System: one 64-step wave, a frequency modulator and a low-pass filter.

use crate::output::Samples;

/// Processor cycles for each of this core's ticks.
pub const CYCLES_PER_TICK: u32 = 16;
pub const WAVE_LENGTH: usize = 64;
pub const MODULATION_LENGTH: usize = 32;
/// Phases have 16 bits of fraction.
const STEP: u32 = 1 << 16;
const CUTOFF_HERTZ: f64 = 2000.0;
const FILTER_BITS: u32 = 12;
/// Puts a full wave at 2.4 times a full 2A03 pulse, in 32nds.
const SCALE: i32 = 186;
/// Eight cycles times the master envelope speed that the BIOS sets.
const TICKS_PER_ENVELOPE_UNIT: usize = 8 * 0xe8 / CYCLES_PER_TICK as usize;
const BLOCK: usize = 256;

#[derive(Clone)]
pub struct Fds {
    /// Six bits each.
    pub wave: [u8; WAVE_LENGTH],
    /// Six bits, but no louder than 32.
    pub volume: u8,
    /// Twelve bits.
    pub frequency: u16,
    /// Twelve bits.
    pub modulation_frequency: u16,
    phase: u32,
    table: [u8; MODULATION_LENGTH],
    modulation_phase: u32,
    /// Seven bits, signed.
    counter: i32,
    depth: i32,
    /// The rising depth envelope's period and countdown.
    envelope: Option<(usize, usize)>,
    filter_input_share: i32,
    filtered: i32,
}

impl Fds {
    pub fn new(rate: f64) -> Self {
        let kept = (-std::f64::consts::TAU * CUTOFF_HERTZ / rate).exp();
        Self {
            wave: [0; WAVE_LENGTH],
            volume: 0,
            frequency: 0,
            modulation_frequency: 0,
            phase: 0,
            table: [0; MODULATION_LENGTH],
            modulation_phase: 0,
            counter: 0,
            depth: 0,
            envelope: None,
            filter_input_share: (1 << FILTER_BITS) - (kept * f64::from(1 << FILTER_BITS)) as i32,
            filtered: 0,
        }
    }

    /// With `fixed`, sets the depth. Without, `value` is the period of an envelope that raises it.
    pub fn set_depth(&mut self, value: u8, fixed: bool) {
        let period = (usize::from(value & 63) + 1) * TICKS_PER_ENVELOPE_UNIT;
        self.envelope = (!fixed).then_some((period, period));
        if fixed {
            self.depth = i32::from(value & 63);
        }
    }

    pub fn set_counter(&mut self, counter: u8) {
        self.counter = i32::from((counter << 1) as i8 >> 1);
        self.modulation_phase &= !(STEP - 1);
    }

    /// The table is written from where the modulator stands, so it plays from its start.
    pub fn set_table(&mut self, table: [u8; MODULATION_LENGTH]) {
        (self.table, self.modulation_phase) = (table, 0);
    }

    /// The wave's frequency with the modulator's offset, which has the hardware's odd rounding.
    fn modulated_frequency(&self) -> i32 {
        let product = self.counter * self.depth;
        let mut offset = product >> 4;
        if product & 15 != 0 && offset & 0x80 == 0 {
            offset += if self.counter < 0 { -1 } else { 2 };
        }
        let (offset, frequency) = (((offset + 64) & 255) - 64, i32::from(self.frequency & 0xfff));
        frequency + ((frequency * offset + 32) >> 6)
    }

    /// Runs the modulator for at most `ticks`, up to its next change, and returns for how long.
    fn run_modulator(&mut self, mut ticks: usize) -> usize {
        let speed = u32::from(self.modulation_frequency & 0xfff) * CYCLES_PER_TICK;
        if speed > 0 {
            ticks = ticks.min((STEP - self.modulation_phase % STEP).div_ceil(speed) as usize);
        }
        if let Some((period, countdown)) = &mut self.envelope {
            ticks = ticks.min(*countdown);
            *countdown -= ticks;
            if *countdown == 0 {
                *countdown = *period;
                self.depth += i32::from(self.depth < 32);
            }
        }
        let step = self.modulation_phase / STEP;
        self.modulation_phase = (self.modulation_phase + speed * ticks as u32) % (64 * STEP);
        if self.modulation_phase / STEP != step {
            // Each entry is played twice.
            let counter = match self.table[step as usize / 2] & 7 {
                4 => 0,
                entry => self.counter + [0, 1, 2, 4, 0, -4, -2, -1][usize::from(entry)],
            };
            self.counter = ((counter + 64) & 127) - 64;
        }
        ticks
    }

    pub fn render(&mut self, output: &mut Samples) {
        let gain = i32::from((self.volume & 63).min(32)) * SCALE;
        let mut block = [0; BLOCK];
        while !output.is_empty() {
            let mut part = output.take(BLOCK);
            let silent = gain == 0 && self.filtered == 0;
            let mut done = 0;
            while done < part.len() {
                let speed = self.modulated_frequency() as u32 * CYCLES_PER_TICK;
                let ticks = self.run_modulator(part.len() - done);
                if silent {
                    self.phase = self.phase.wrapping_add(speed * ticks as u32);
                } else {
                    self.play(speed, gain, &mut block[done..done + ticks]);
                }
                done += ticks;
            }
            if !silent {
                part.add(0, &block, 1.0 / 32.0, 1.0 / 32.0);
            }
        }
    }

    fn play(&mut self, speed: u32, gain: i32, levels: &mut [i32]) {
        let (mut phase, mut filtered) = (self.phase, self.filtered);
        for level in levels {
            phase = phase.wrapping_add(speed);
            let input = i32::from(self.wave[(phase / STEP) as usize % WAVE_LENGTH] & 63) * gain;
            filtered += ((input - filtered) * self.filter_input_share) >> FILTER_BITS;
            *level = filtered;
        }
        (self.phase, self.filtered) = (phase, filtered);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Recording;

    fn chip() -> Fds {
        Fds { wave: [63; WAVE_LENGTH], volume: 32, frequency: 640, ..Fds::new(111_860.0) }
    }

    fn levels(chip: &mut Fds, ticks: usize) -> Vec<i32> {
        Recording::of_samples(1, ticks, |output| chip.render(output)).left(0)
    }

    #[test]
    fn volumes_above_32_are_no_louder() {
        assert_eq!(levels(&mut Fds { volume: 63, ..chip() }, 99), levels(&mut chip(), 99));
    }

    #[test]
    fn an_edge_is_smoothed_by_the_two_kilohertz_filter() {
        let levels = levels(&mut chip(), 200);
        assert_eq!(100 * levels[8] / levels[199], 63);
    }

    #[test]
    fn a_small_upward_modulation_is_rounded_up_by_two() {
        let mut chip = chip();
        chip.set_depth(1, true);
        chip.set_counter(1);
        assert_eq!(chip.modulated_frequency(), 660);
        chip.set_counter(0x7f);
        assert_eq!(chip.modulated_frequency(), 630);
    }

    #[test]
    fn the_depth_envelope_stops_at_32() {
        let mut chip = chip();
        chip.set_depth(0, false);
        levels(&mut chip, 40 * TICKS_PER_ENVELOPE_UNIT);
        assert_eq!(chip.depth, 32);
    }
}
