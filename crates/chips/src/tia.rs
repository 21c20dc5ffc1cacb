//! The Atari 2600's TIA: two channels, each a 5-bit divider that clocks a 5-bit noise register and a
//! 4-bit pulse register. A tick is one clock.
//!
//! ```text
//! shape bits 0-1   what holds the pulse register: nothing, nothing, all but 2 steps in 31, the noise
//! shape bits 2-3   its feedback: 4-bit noise, divide by 2, the noise register, divide by 6
//! ```

use crate::output::{SHARED, Steps};

pub const CHANNELS: usize = 2;
/// The dividers count twice a scan line.
pub const CLOCKS_PER_LINE: usize = 228;
/// The clocks of a line on which the dividers count, the registers shift, both happen again, and the
/// pitch routine runs. A write's place among them decides how every later note and noise falls.
const EVENT_CLOCKS: [usize; 5] = [8, 36, 80, 148, 227];
/// The load on the output pins, in units of one volume step's conductance.
const LOAD: i32 = 30;

/// How the two output pins are wired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mixing {
    /// Joined, so that each channel compresses the other.
    Joined,
    /// Apart, and then mixed to mono.
    Averaged,
    Stereo,
}

#[derive(Clone, Copy, Default)]
struct Channel {
    shape: u8,
    period: u8,
    volume: u8,
    divider: u8,
    noise: u8,
    pulse: u8,
    /// The divider's carry takes effect over two counts, with these latched in between.
    carried: bool,
    noise_output: bool,
    noise_feedback: bool,
    pulse_held: bool,
    dither: Dither,
}

/// A player routine that alternates between two periods to reach the pitches between them.
#[derive(Clone, Copy, Default)]
struct Dither {
    /// With 8 fraction bits.
    period: Option<u16>,
    elapsed: u8,
    error: u8,
}

impl Channel {
    #[inline]
    fn count(&mut self) {
        let (gating, feedback) = (self.shape & 3, self.shape >> 2);
        if self.carried {
            self.noise_output = self.noise & 1 != 0;
            self.pulse_held = match gating {
                2 => self.noise & 0x1e != 2,
                3 => !self.noise_output,
                _ => false,
            };
            self.noise_feedback = if gating == 0 {
                (self.pulse ^ self.noise) & 1 != 0 || (self.noise, self.pulse) == (0, 10) || feedback == 0
            } else {
                (self.noise >> 2 ^ self.noise) & 1 != 0 || self.noise == 0
            };
        }
        self.carried = self.divider == self.period;
        self.divider = if self.carried { 0 } else { (self.divider + 1) & 31 };
    }

    /// Returns the output.
    #[inline]
    fn shift(&mut self) -> i32 {
        let (gating, feedback) = (self.shape & 3, self.shape >> 2);
        if self.carried {
            self.noise = self.noise >> 1 | u8::from(self.noise_feedback) << 4;
            if !self.pulse_held {
                let top = match feedback {
                    0 => (self.pulse >> 1 ^ self.pulse) & 1 != 0 && self.pulse != 10 && gating != 0,
                    1 => self.pulse & 8 == 0,
                    2 => !self.noise_output,
                    _ => self.pulse & 2 == 0 && self.pulse & 14 != 0,
                };
                self.pulse = !(self.pulse >> 1) & 7 | u8::from(top) << 3;
            }
        }
        i32::from((self.pulse & 1) * self.volume)
    }

    fn run_dither(&mut self) {
        let dither = &mut self.dither;
        let Some([whole, fraction]) = dither.period.map(u16::to_be_bytes) else { return };
        dither.elapsed += 1;
        if dither.elapsed > self.period {
            let (error, carry) = dither.error.overflowing_add(fraction);
            (dither.error, dither.elapsed) = (error, 0);
            self.period = whole.wrapping_add(carry.into()) & 31;
        }
    }
}

#[derive(Clone)]
pub struct Tia {
    channels: [Channel; CHANNELS],
    mixing: Mixing,
    next_event: usize,
    countdown: usize,
    odd_line: bool,
    outputs: [i32; CHANNELS],
}

/// The output transistors pull against one resistor, so levels add up less and less.
fn pin_level(volume: i32, loudest: i32) -> i32 {
    0x3fff * volume * (LOAD + loudest) / (loudest * (LOAD + volume))
}

impl Tia {
    pub fn new(mixing: Mixing) -> Self {
        Self {
            channels: Default::default(),
            mixing,
            next_event: 0,
            countdown: EVENT_CLOCKS[0],
            odd_line: false,
            outputs: [0; CHANNELS],
        }
    }

    pub fn set_shape(&mut self, channel: usize, shape: u8) {
        self.channels[channel % CHANNELS].shape = shape & 15;
    }

    pub fn set_volume(&mut self, channel: usize, volume: u8) {
        self.channels[channel % CHANNELS].volume = volume & 15;
    }

    pub fn set_period(&mut self, channel: usize, period: u8) {
        self.channels[channel % CHANNELS].period = period & 31;
    }

    /// Sets a period with 8 fraction bits, which is approached every other scan line.
    pub fn set_fine_period(&mut self, channel: usize, period: u16) {
        self.channels[channel % CHANNELS].dither.period = Some(period);
    }

    pub fn render(&mut self, output: &mut Steps) {
        self.report(self.outputs, 0, output);
        while self.countdown < output.len() {
            let event = self.next_event;
            match event {
                0 | 2 => self.channels.iter_mut().for_each(Channel::count),
                1 | 3 => {
                    let outputs = [self.channels[0].shift(), self.channels[1].shift()];
                    if std::mem::replace(&mut self.outputs, outputs) != outputs {
                        self.report(outputs, self.countdown, output);
                    }
                }
                _ => {
                    self.channels[usize::from(self.odd_line)].run_dither();
                    self.odd_line = !self.odd_line;
                }
            }
            self.next_event = (event + 1) % EVENT_CLOCKS.len();
            self.countdown +=
                (EVENT_CLOCKS[self.next_event] + CLOCKS_PER_LINE - EVENT_CLOCKS[event]) % CLOCKS_PER_LINE;
        }
        self.countdown -= output.len();
    }

    fn report(&self, volumes: [i32; CHANNELS], tick: usize, output: &mut Steps) {
        let loudest = if self.mixing == Mixing::Joined { 30 } else { 15 };
        let [first, second] = volumes.map(|volume| pin_level(volume, loudest));
        let levels = match self.mixing {
            Mixing::Joined => {
                let compression = pin_level(volumes[0] + volumes[1], loudest) - first - second;
                let compression = (compression as f32 * output.gain(0) * output.gain(1)) as i32;
                output.set(SHARED, tick, compression, compression);
                [[first; 2], [second; 2]]
            }
            Mixing::Averaged => [[first / 2; 2], [second / 2; 2]],
            Mixing::Stereo => [[first, 0], [0, second]],
        };
        for (channel, [left, right]) in levels.into_iter().enumerate() {
            output.set(channel, tick, left, right);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Recording;

    fn record(shape: u8, set_period: impl Fn(&mut Tia, usize)) -> Recording {
        let mut chip = Tia::new(Mixing::Joined);
        for channel in 0..CHANNELS {
            chip.set_shape(channel, shape);
            chip.set_volume(channel, 15);
            set_period(&mut chip, channel);
        }
        Recording::of_steps(CHANNELS, 2000 * CLOCKS_PER_LINE, |output| chip.render(output))
    }

    /// The first channel's level after each shift.
    fn steps(recording: Recording) -> Vec<i32> {
        recording.left(0).into_iter().skip(50).step_by(CLOCKS_PER_LINE / 2).collect()
    }

    #[test]
    fn shapes_repeat_after_their_documented_lengths() {
        for (shape, length) in [(1, 15), (2, 465), (4, 2), (6, 31), (8, 511), (12, 6), (14, 93)] {
            let levels = &steps(record(shape, |_, _| {}))[1000..];
            assert_eq!((1..600).find(|&shift| levels[..2000] == levels[shift..][..2000]), Some(length));
        }
    }

    #[test]
    fn joined_channels_compress_each_other() {
        let recording = record(0, |_, _| {});
        assert_eq!((recording.left(0)[9999], recording.mix()[9999][0]), (10922, 16383));
    }

    #[test]
    fn a_fine_period_lies_between_two_whole_ones() {
        let levels = steps(record(4, |chip, channel| chip.set_fine_period(channel, 0x980)));
        let edges = levels.windows(2).filter(|pair| pair[0] != pair[1]).count();
        assert!((4000 / 11 + 5..4000 / 10 - 5).contains(&edges), "{edges}");
    }
}
