//! A SID voice's oscillator and noise register.

use std::ops::Range;

use super::Model;
use super::phase::{Phase, TOP_BIT, noise_code, sum_constant};
use super::waveforms::{NOISE, POINTS, PULSE, SAW, Waveforms};

pub(super) const SYNC: u8 = 0x02;
const RING: u8 = 0x04;
const TEST: u8 = 0x08;
const NOISE_TAPS: [u32; 8] = [2, 4, 8, 11, 13, 17, 20, 22];
const NOISE_TAP_MASK: u32 = 0x52_2914;

#[derive(Clone, Copy)]
pub(super) struct Oscillator {
    pub frequency: u16,
    pub pulse_width: u16,
    pub control: u8,
    model: Model,
    waveforms: &'static Waveforms,
    accumulator: u32,
    noise: u32,
    clocks_in_test: u32,
    /// With no waveform selected, the DAC floats at this code. It is `None` until the first is.
    floating: Option<u16>,
    clocks_floating: u32,
}

impl Oscillator {
    pub fn new(model: Model) -> Self {
        Self {
            frequency: 0,
            pulse_width: 0,
            control: 0,
            model,
            waveforms: Waveforms::of(model),
            accumulator: 0,
            noise: 0x1f_ffff,
            clocks_in_test: 0,
            floating: None,
            clocks_floating: 0,
        }
    }

    fn selected(&self) -> u8 {
        self.control >> 4
    }

    pub fn phase(&self) -> Phase {
        Phase {
            value: self.accumulator,
            step: if self.control & TEST != 0 { 0 } else { self.frequency.into() },
        }
    }

    pub fn top_bit(&self) -> bool {
        self.accumulator & TOP_BIT != 0
    }

    pub fn restart(&mut self) {
        self.accumulator = 0;
    }

    /// The saw takes the place of the gates that ring modulation works through.
    fn is_ring_modulated(&self) -> bool {
        self.control & RING != 0 && self.selected() & SAW == 0
    }

    pub fn follows_source(&self) -> bool {
        self.control & SYNC != 0 || self.is_ring_modulated()
    }

    /// On the 6581, other waveforms drag the saw's top bit down, and the accumulator's with it.
    pub fn loses_top_bit(&self) -> bool {
        self.model == Model::Mos6581 && self.selected() & SAW != 0 && self.selected() != SAW
    }

    pub fn drop_top_bit(&mut self) {
        self.accumulator &= TOP_BIT - 1;
    }

    /// The lowest point of the cycle at which the output is not pulled down by the pulse.
    fn pulse_start(&self) -> u32 {
        if self.selected() & PULSE != 0 && self.control & TEST == 0 { self.pulse_width.into() } else { 0 }
    }

    fn code(&self) -> u16 {
        let point = self.accumulator >> 12 & 0xfff;
        match self.selected() {
            NOISE => noise_code(self.noise, NOISE_TAPS) as u16,
            selected if selected > NOISE || point < self.pulse_start() => 0,
            selected => self.waveforms.codes[usize::from(selected)][point as usize],
        }
    }

    /// Clocks until charge first leaks from a floating line, and then between leaks.
    fn leak_times(&self, of_noise_register: bool) -> (u32, u32) {
        match (self.model, of_noise_register) {
            (Model::Mos6581, false) => (54_000, 1400),
            (Model::Mos6581, true) => (50_000, 15_000),
            (Model::Mos8580, false) => (800_000, 50_000),
            (Model::Mos8580, true) => (986_000, 314_300),
        }
    }

    fn leaks(&self, of_noise_register: bool, clocks: u32) -> u32 {
        let (first, later) = self.leak_times(of_noise_register);
        clocks.checked_sub(first).map_or(0, |clocks| (1 + clocks / later).min(24))
    }

    pub fn write_control(&mut self, control: u8) {
        if self.selected() != 0 {
            (self.floating, self.clocks_floating) = (Some(self.code()), 0);
        }
        let test_changed = (std::mem::replace(&mut self.control, control) ^ control) & TEST != 0;
        if test_changed && control & TEST != 0 {
            (self.accumulator, self.clocks_in_test) = (0, 0);
        } else if test_changed {
            for _ in 0..self.leaks(true, self.clocks_in_test) {
                self.noise |= self.noise >> 1 | 1 << 22;
            }
            self.noise = self.noise >> 1 | (!self.noise >> 5 & 1) << 22;
        }
        self.drain_noise();
    }

    /// Another waveform on the bus pulls the noise register's tapped bits down, until it is empty.
    fn drain_noise(&mut self) {
        if self.selected() > NOISE && self.control & TEST == 0 {
            self.noise &= !NOISE_TAP_MASK;
        }
    }

    pub fn skip(&mut self, clocks: usize) {
        let mut phase = self.phase();
        for _ in 0..phase.advance(clocks) {
            self.noise = self.noise >> 1 | ((self.noise ^ self.noise >> 5) & 1) << 22;
            self.drain_noise();
        }
        self.accumulator = phase.value;
        self.clocks_in_test = self.clocks_in_test.saturating_add(clocks as u32);
        self.clocks_floating = self.clocks_floating.saturating_add(clocks as u32);
    }

    /// Adds the DAC's level on each of a block's `clocks` to its tick.
    #[inline(always)]
    pub fn run(&mut self, clocks: Range<usize>, sums: &mut [i32], source_top_bit: bool) {
        let dac = |code: u16| i32::from(self.waveforms.dac[usize::from(code) % POINTS]);
        let (start, [low, high]) = (self.pulse_start(), [0, 0xfff].map(dac));
        match self.selected() {
            0 | NOISE => return self.run_held_levels(clocks, sums),
            PULSE => {
                self.phase().sum(clocks.clone(), sums, |point| if point >> 1 >= start { high } else { low })
            }
            selected if selected > NOISE => sum_constant(clocks.clone(), sums, low),
            selected => {
                let levels = &self.waveforms.levels[usize::from(selected)];
                let flip = if self.is_ring_modulated() && !source_top_bit { POINTS / 2 } else { 0 };
                let level = |point: u32| i32::from(levels[((point >> 1) as usize ^ flip) % POINTS]);
                if start == 0 {
                    self.phase().sum(clocks.clone(), sums, level);
                } else {
                    self.phase().sum(clocks.clone(), sums, |point| {
                        if point >> 1 >= start { level(point) } else { low }
                    });
                }
            }
        }
        self.skip(clocks.len());
    }

    fn run_held_levels(&mut self, mut clocks: Range<usize>, sums: &mut [i32]) {
        while !clocks.is_empty() {
            let (code, held) = if self.selected() == NOISE {
                (Some(self.code()), self.phase().clocks_to_noise_shift())
            } else {
                let ((first, later), elapsed) = (self.leak_times(false), self.clocks_floating);
                let leaks = 0..self.leaks(false, elapsed);
                let held =
                    elapsed.checked_sub(first).map_or_else(|| first - elapsed, |since| later - since % later);
                (self.floating.map(|code| leaks.fold(code, |code, _| code & code >> 1)), held as usize)
            };
            let (level, held) = (
                code.map_or(0, |code| self.waveforms.dac[usize::from(code) % POINTS]),
                held.min(clocks.len()),
            );
            sum_constant(clocks.start..clocks.start + held, sums, level.into());
            self.skip(held);
            clocks.start += held;
        }
    }
}
