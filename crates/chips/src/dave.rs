//! Dave, of the Enterprise 128: three tone channels that can sample polynomial counters, and noise.
//! Each channel can be high-passed by the next and ring-modulated by the one after that.

use crate::output::Steps;
use crate::timer::Countdown;

pub const CHANNELS: usize = 4;
pub const NOISE: usize = 3;
/// The level of one step of volume. A side in DAC mode has steps four times as large.
pub const UNIT: i32 = 128;
/// The noise's own clock flips after this many cycles, for 31.25 kHz.
const FIXED_CLOCK_PERIOD: usize = 4;

/// The whole sequence of a polynomial counter, a bit for each step.
struct Polynomial {
    length: u64,
    words: &'static [u64],
}

macro_rules! polynomial {
    ($bits:literal, $tap:literal) => {{
        static WORDS: [u64; (1usize << $bits).div_ceil(64)] = sequence($bits, $tap);
        Polynomial { length: (1 << $bits) - 1, words: &WORDS }
    }};
}

const fn sequence<const WORDS: usize>(bits: u32, tap: u32) -> [u64; WORDS] {
    let (mut words, mut register, mut step) = ([0; WORDS], u64::MAX, 0);
    while step < 1 << bits {
        let output = register >> (bits - 1) & 1;
        words[step / 64] |= output << (step % 64);
        register = register << 1 | output ^ register >> (tap - 1) & 1;
        step += 1;
    }
    words
}

static SHORT_POLYNOMIALS: [Polynomial; 3] = [polynomial!(4, 3), polynomial!(5, 3), polynomial!(7, 6)];
static LONG_POLYNOMIALS: [Polynomial; 4] =
    [polynomial!(17, 14), polynomial!(15, 14), polynomial!(11, 9), polynomial!(9, 5)];

impl Polynomial {
    /// The output after a number of steps.
    fn after(&self, steps: u64) -> bool {
        let position = ((steps + self.length - 1) % self.length) as usize;
        self.words[position / 64] >> (position % 64) & 1 != 0
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Channel {
    /// A tone channel's cycles, less one. 12 bits.
    pub period: u16,
    /// For tones: square, or the 4-, 5- or 7-bit counter. For noise: 17, 15, 11 or 9 bits.
    pub source: u8,
    /// The output drops at each falling edge of the next channel.
    pub high_pass: bool,
    pub ring_modulation: bool,
    /// Six bits, left first.
    pub volume: [u8; 2],
    timer: Countdown,
    latch: bool,
    output: bool,
    fell: bool,
}

/// Ticks are 16 clocks.
#[derive(Clone, Default)]
pub struct Dave {
    pub channels: [Channel; CHANNELS],
    /// 0 is the fixed clock, and 1 to 3 are the tone channels.
    pub noise_clock: u8,
    /// The noise changes only at falling edges of the third tone.
    pub noise_low_pass: bool,
    /// Gives the noise the 7-bit counter, and the tones the long one.
    pub swaps_counters: bool,
    /// A cycle takes three ticks in place of two.
    pub slow: bool,
    /// A side in DAC mode does not play the channels.
    pub dac_sides: [bool; 2],
    cycles: u64,
    /// The steps of the counter that the noise clocks, and how far the other is from `cycles`.
    noise_steps: u64,
    free_steps_offset: u64,
    was_swapped: bool,
    fixed_clock: bool,
    previous_noise_clock: bool,
    noise_input: bool,
    ticks_until_cycle: usize,
}

impl Dave {
    pub fn restart_tone(&mut self, index: usize) {
        let channel = &mut self.channels[index % NOISE];
        (channel.latch, channel.timer.next) = (false, channel.period.into());
    }

    pub fn render(&mut self, output: &mut Steps) {
        if std::mem::replace(&mut self.was_swapped, self.swaps_counters) != self.swaps_counters {
            let free_steps = self.cycles.wrapping_add(self.free_steps_offset);
            self.free_steps_offset =
                std::mem::replace(&mut self.noise_steps, free_steps).wrapping_sub(self.cycles);
        }
        let (first_tick, ticks_per_cycle) = (self.ticks_until_cycle, 2 + usize::from(self.slow));
        let cycles = output.len().saturating_sub(first_tick).div_ceil(ticks_per_cycle);
        self.ticks_until_cycle = first_tick + cycles * ticks_per_cycle - output.len();
        let volumes = self.channels.map(|channel| {
            [0, 1].map(
                |side| if self.dac_sides[side] { 0 } else { UNIT * i32::from(channel.volume[side] & 63) },
            )
        });
        let mut emit = |index: usize, tick: usize, high: bool| {
            let [left, right] = if high { volumes[index] } else { [0; 2] };
            output.set(index, tick, left, right);
        };
        (0..CHANNELS).for_each(|index| emit(index, 0, self.channels[index].output));

        // Channels that touch no other run alone; the rest go cycle by cycle around their edges.
        let linked = self.linked(volumes.map(|volume| volume != [0; 2]));
        for index in (0..CHANNELS).filter(|&index| !linked[index]) {
            self.run_alone(index, cycles, volumes[index] != [0; 2], |cycle, high| {
                emit(index, first_tick + cycle * ticks_per_cycle, high);
            });
        }
        if linked.contains(&true) {
            self.run_linked(linked, cycles, |index, cycle, high| {
                emit(index, first_tick + cycle * ticks_per_cycle, high);
            });
        }
        self.cycles += cycles as u64;
    }

    /// The channels that are heard and depend on others, with all that they depend on.
    fn linked(&self, audible: [bool; CHANNELS]) -> [bool; CHANNELS] {
        let inputs = |index: usize| {
            let (channel, is_noise) = (&self.channels[index], index == NOISE);
            u8::from(channel.high_pass) << ((index + 1) % CHANNELS)
                | u8::from(channel.ring_modulation) << ((index + 2) % CHANNELS)
                | u8::from(is_noise && self.noise_low_pass) << 2
                | u8::from(is_noise) << (self.noise_clock & 3) >> 1
        };
        let mut set = 0;
        for _ in 0..NOISE {
            for (index, audible) in audible.into_iter().enumerate() {
                if (audible || set >> index & 1 != 0) && inputs(index) != 0 {
                    set |= 1 << index | inputs(index);
                }
            }
        }
        std::array::from_fn(|index| set >> index & 1 != 0)
    }

    /// The 7-bit and the long counter: first the one for the tones, then the one for the noise.
    fn counters(&self) -> [&'static Polynomial; 2] {
        let long = &LONG_POLYNOMIALS[usize::from(self.channels[NOISE].source & 3)];
        if self.swaps_counters { [long, &SHORT_POLYNOMIALS[2]] } else { [&SHORT_POLYNOMIALS[2], long] }
    }

    /// What a tone channel takes on when its timer expires.
    #[inline(always)]
    fn tone_input(&self, index: usize, cycle: usize) -> bool {
        let steps = self.cycles + cycle as u64 + 1;
        match self.channels[index].source & 3 {
            0 => !self.channels[index].latch,
            3 => self.counters()[0].after(steps.wrapping_add(self.free_steps_offset)),
            source => SHORT_POLYNOMIALS[usize::from(source - 1)].after(steps),
        }
    }

    fn timer_period(&self, index: usize) -> usize {
        if index == NOISE { FIXED_CLOCK_PERIOD } else { usize::from(self.channels[index].period & 0xfff) + 1 }
    }

    fn run_alone(&mut self, index: usize, cycles: usize, audible: bool, mut emit: impl FnMut(usize, bool)) {
        let (mut timer, period) = (self.channels[index].timer, self.timer_period(index));
        let mut put = |channel: &mut Channel, cycle: usize, high: bool| {
            channel.latch = high;
            if std::mem::replace(&mut channel.output, high) != high {
                emit(cycle, high);
            }
        };
        if cycles > 0 {
            let channel = &mut self.channels[index];
            put(channel, 0, channel.latch);
        }
        match (index, audible) {
            (NOISE, true) => timer.run(cycles, period, |cycle| {
                self.fixed_clock = !self.fixed_clock;
                if !self.fixed_clock {
                    self.noise_steps += 1;
                    let high = self.counters()[1].after(self.noise_steps);
                    put(&mut self.channels[NOISE], cycle, high);
                }
            }),
            (NOISE, false) => {
                let flips = timer.skip(cycles, period);
                if self.noise_clock & 3 == 0 {
                    self.noise_steps += (flips as u64 + u64::from(self.fixed_clock)) / 2;
                }
                self.fixed_clock ^= flips % 2 == 1;
            }
            (_, true) => timer.run(cycles, period, |cycle| {
                let high = self.tone_input(index, cycle);
                put(&mut self.channels[index], cycle, high);
            }),
            (_, false) => {
                let channel = &mut self.channels[index];
                channel.latch ^= timer.skip(cycles, period) % 2 == 1;
                channel.output = channel.latch;
            }
        }
        self.channels[index].timer = timer;
    }

    /// The channels are worked out from the last to the first, so each sees later ones a cycle late.
    fn run_linked(
        &mut self,
        linked: [bool; CHANNELS],
        cycles: usize,
        mut emit: impl FnMut(usize, usize, bool),
    ) {
        let timed = [linked[0], linked[1], linked[2], linked[NOISE] && self.noise_clock & 3 == 0];
        let mut cycle = 0;
        while cycle < cycles {
            let (mut next, mut settled) = (cycles, true);
            if linked[NOISE] {
                self.clock_noise();
            }
            for index in (0..CHANNELS).rev().filter(|&index| linked[index]) {
                if timed[index] && self.channels[index].timer.next == cycle {
                    self.channels[index].timer.next += self.timer_period(index);
                    if index == NOISE {
                        self.fixed_clock = !self.fixed_clock;
                        settled &= self.fixed_clock;
                    } else {
                        self.channels[index].latch = self.tone_input(index, cycle);
                    }
                }
                let (cut, ring) = (
                    self.channels[(index + 1) % CHANNELS].fell,
                    self.channels[(index + 2) % CHANNELS].output,
                );
                let channel = &mut self.channels[index];
                channel.latch &= !(channel.high_pass && cut);
                let high = channel.latch != (channel.ring_modulation && !ring);
                channel.fell = channel.output && !high;
                if std::mem::replace(&mut channel.output, high) != high {
                    emit(index, cycle, high);
                    settled = false;
                }
                if timed[index] {
                    next = next.min(channel.timer.next);
                }
            }
            cycle = if settled { next } else { cycle + 1 };
        }
        for (channel, _) in self.channels.iter_mut().zip(timed).filter(|(_, timed)| *timed) {
            channel.timer.next -= cycles;
        }
    }

    #[inline(always)]
    fn clock_noise(&mut self) {
        let clock = match self.noise_clock & 3 {
            0 => self.fixed_clock,
            tone => self.channels[usize::from(tone - 1)].output,
        };
        let stepped = std::mem::replace(&mut self.previous_noise_clock, clock) && !clock;
        if stepped {
            self.noise_steps += 1;
            self.noise_input = self.counters()[1].after(self.noise_steps);
        }
        if if self.noise_low_pass { self.channels[2].fell } else { stepped } {
            self.channels[NOISE].latch = self.noise_input;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::timer::probe::{peak, runs, steps};

    fn chip(periods: [u16; 3], heard: usize) -> Dave {
        let mut chip = Dave::default();
        (0..3).for_each(|index| chip.channels[index].period = periods[index]);
        chip.channels[heard].volume = [63; 2];
        chip
    }

    #[test]
    fn every_polynomial_has_its_full_length() {
        for polynomial in SHORT_POLYNOMIALS.iter().chain(&LONG_POLYNOMIALS) {
            let ones = (0..polynomial.length).filter(|&step| polynomial.after(step)).count() as u64;
            assert_eq!(ones, polynomial.length.div_ceil(2));
        }
    }

    #[test]
    fn the_high_pass_cuts_a_pulse_short_at_the_next_channels_falling_edge() {
        let mut chip = chip([99, 9, 0], 0);
        chip.channels[0].high_pass = true;
        assert_eq!(runs(&steps(&mut chip, 700, Dave::render).left(0))[..2], [180, 20]);
    }

    #[test]
    fn a_silent_tone_can_clock_the_noise() {
        let mut chip = chip([0, 4, 0], NOISE);
        (chip.noise_clock, chip.channels[NOISE].source) = (2, 3);
        let runs = runs(&steps(&mut chip, 3000, Dave::render).left(NOISE));
        assert!(runs.len() > 20 && runs.iter().all(|run| run % 20 == 0));
    }

    #[test]
    fn a_side_in_dac_mode_drops_the_channels() {
        let mut chip = chip([9, 0, 0], 0);
        chip.dac_sides = [true, false];
        let recording = steps(&mut chip, 100, Dave::render);
        assert_eq!((peak(&recording.left(0)), recording.channel(0)[0]), (0, [0, 63 * UNIT]));
    }
}
