//! Atari's POKEY: four dividers that each toggle a level or sample a free-running noise register.
//!
//! ```text
//! channel control  7 skip the 5-bit noise gate   6 4-bit noise   5 pure tone   4 hold high   3-0 volume
//! mode             7 9-bit noise   6, 5 channel 1, 3 at the full clock   4, 3 join 1+2, 3+4
//!                  2, 1 high-pass 1 by 3, 2 by 4   0 15 kHz base clock in place of 64 kHz
//! ```

use std::sync::LazyLock;

use crate::output::Steps;

pub const CHANNELS: usize = 4;
/// Nearly: ticks come at a whole rate, as in Furnace.
const CLOCKS_PER_TICK: u64 = 7;
pub const SLOW_BASE: u8 = 0x01;
/// For the first channel of each pair.
pub const FULL_CLOCK: [u8; 2] = [0x40, 0x20];
pub const JOINED: [u8; 2] = [0x10, 0x08];
const HIGH_PASS: [u8; 2] = [0x04, 0x02];
const SHORT_NOISE: u8 = 0x80;

const UNGATED: u8 = 0x80;
const FOUR_BIT_NOISE: u8 = 0x40;
const TONE: u8 = 0x20;
const HOLD_HIGH: u8 = 0x10;
const VOLUME_STEP: i32 = 320;
/// A pure tone with a half period this short stands still, as it does in Furnace.
const LONGEST_ULTRASONIC_PERIOD: u64 = 112;
const STOPPED: u64 = u64::MAX;

/// One whole cycle of the 4-bit and of the 5-bit register, first bit lowest.
const NOISE_4: u32 = 0x5370;
const NOISE_5: u32 = 0x65bd_44e0;
const NOISE_9_LENGTH: u64 = 511;
const NOISE_17_LENGTH: u64 = 131_071;

/// One cycle of the 9-bit and of the 17-bit register.
static LONG_NOISE: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| [noise_cycle(9, 1), noise_cycle(17, 9)]);

fn noise_cycle(bits: u32, skipped: usize) -> Vec<u8> {
    let length = (1usize << bits) - 1;
    let states = std::iter::successors(Some(length), |state| {
        Some(state >> 1 | ((state >> 5 ^ state) & 1) << (bits - 1))
    });
    let mut packed = vec![0; length.div_ceil(8)];
    for (index, state) in states.skip(skipped).take(length).enumerate() {
        packed[index / 8] |= (state as u8 & 1) << (index % 8);
    }
    packed
}

#[derive(Clone, Copy)]
struct Channel {
    divider: u8,
    control: u8,
    /// The clock at which the divider next runs out.
    due: u64,
    period: u64,
    latched_noise: bool,
    level: i32,
}

#[derive(Clone)]
pub struct Pokey {
    channels: [Channel; CHANNELS],
    mode: u8,
    two_tone: bool,
    clock: u64,
    ticks: u64,
    clock_rate: u64,
    long_noise: &'static [Vec<u8>; 2],
}

/// Places clocks among the ticks being rendered.
#[derive(Clone, Copy)]
struct Span {
    first_tick: u64,
    tick_rate: u64,
    clock_rate: u64,
}

impl Pokey {
    pub fn new(clock_rate: u32) -> Self {
        let channel =
            Channel { divider: 0, control: 0, due: STOPPED, period: 28, latched_noise: false, level: 0 };
        Self {
            channels: [channel; CHANNELS],
            mode: 0,
            two_tone: false,
            clock: 0,
            ticks: 0,
            clock_rate: u64::from(clock_rate).max(CLOCKS_PER_TICK),
            long_noise: &LONG_NOISE,
        }
    }

    pub fn ticks_a_second(&self) -> u64 {
        self.clock_rate / CLOCKS_PER_TICK
    }

    pub fn set_divider(&mut self, channel: usize, divider: u8) {
        let index = channel % CHANNELS;
        if std::mem::replace(&mut self.channels[index].divider, divider) != divider {
            self.retime(index);
            if self.mode & JOINED[index / 2] != 0 {
                self.retime(index | 1);
            }
        }
    }

    pub fn set_control(&mut self, channel: usize, control: u8) {
        let channel = &mut self.channels[channel % CHANNELS];
        if std::mem::replace(&mut channel.control, control) != control {
            let high = control & HOLD_HIGH != 0 || channel.level > 0;
            channel.level = i32::from(control & 15) * if high { VOLUME_STEP } else { -VOLUME_STEP };
            if control & HOLD_HIGH == 0 {
                channel.start_or_stop(self.clock);
            }
        }
    }

    pub fn set_mode(&mut self, mode: u8) {
        if std::mem::replace(&mut self.mode, mode) != mode {
            (0..CHANNELS).for_each(|index| self.retime(index));
        }
    }

    /// Makes the second channel restart the first, as for cassette data.
    pub fn set_two_tone(&mut self, on: bool) {
        self.two_tone = on;
    }

    /// The clocks that `count` takes on a pair's first divider, which reloads `reload` clocks late
    /// when it runs at the full clock.
    fn clocks(&self, pair: usize, count: u64, reload: u64) -> u64 {
        if self.mode & FULL_CLOCK[pair] != 0 { count + reload } else { (count + 1) * self.base_period() }
    }

    fn base_period(&self) -> u64 {
        if self.mode & SLOW_BASE != 0 { 114 } else { 28 }
    }

    fn retime(&mut self, index: usize) {
        let pair = index / 2;
        let [low, high] = [0, 1].map(|half| u64::from(self.channels[2 * pair + half].divider));
        self.channels[index].period = match (index % 2, self.mode & JOINED[pair] != 0) {
            (0, false) => self.clocks(pair, low, 4),
            (0, true) => self.clocks(pair, 255, 1),
            (_, false) => (high + 1) * self.base_period(),
            (_, true) => self.clocks(pair, high << 8 | low, 7),
        };
        self.channels[index].start_or_stop(self.clock);
    }

    pub fn render(&mut self, output: &mut Steps) {
        if output.is_empty() {
            return;
        }
        let span =
            Span { first_tick: self.ticks, tick_rate: self.ticks_a_second(), clock_rate: self.clock_rate };
        self.ticks += output.len() as u64;
        self.clock = self.ticks * span.clock_rate / span.tick_rate;
        for (index, channel) in self.channels.iter().enumerate() {
            output.set(index, 0, channel.level, channel.level);
        }
        if self.two_tone || self.mode & (HIGH_PASS[0] | HIGH_PASS[1] | JOINED[0] | JOINED[1]) != 0 {
            // The second pair goes first on a tie, which decides the high-pass filters' phase.
            let earliest =
                |chip: &Self| [2, 3, 0, 1].into_iter().min_by_key(|&index| chip.channels[index].due);
            while let Some(index) = earliest(self).filter(|&index| self.channels[index].due <= self.clock) {
                self.affect_others(index, span, output);
                self.run_out(index, span, output);
            }
        } else {
            for index in 0..CHANNELS {
                while self.channels[index].due <= self.clock {
                    self.run_out(index, span, output);
                }
            }
        }
    }

    fn affect_others(&mut self, index: usize, span: Span, output: &mut Steps) {
        let (now, pair) = (self.channels[index].due, index / 2);
        if index % 2 == 1 && self.mode & JOINED[pair] != 0 {
            self.channels[index - 1].due =
                now + self.clocks(pair, self.channels[index - 1].divider.into(), 4);
        } else if index == 1 && self.two_tone {
            self.channels[0].due = now + self.channels[0].period;
        }
        if let Some(filtered) = index.checked_sub(2).filter(|&filtered| self.mode & HIGH_PASS[filtered] != 0)
        {
            let channel = &mut self.channels[filtered];
            if channel.level > 0 && channel.due != STOPPED {
                channel.flip(filtered, now, span, output);
            }
        }
    }

    #[inline]
    fn run_out(&mut self, index: usize, span: Span, output: &mut Steps) {
        let channel = &mut self.channels[index];
        let (now, control) = (channel.due, channel.control);
        channel.due += channel.period;
        // Each channel sees the noise one clock after the one before it.
        let position = now + 15 * 31 * NOISE_17_LENGTH - index as u64;
        if control & HOLD_HIGH != 0 || control & UNGATED == 0 && NOISE_5 >> (position % 31) & 1 == 0 {
            return;
        }
        let bit = |cycle: &[u8], position: u64| cycle[position as usize / 8] >> (position % 8) & 1 != 0;
        let next = if control & TONE != 0 {
            !channel.latched_noise
        } else if control & FOUR_BIT_NOISE != 0 {
            NOISE_4 >> (position % 15) & 1 != 0
        } else if self.mode & SHORT_NOISE != 0 {
            bit(&self.long_noise[0], position % NOISE_9_LENGTH)
        } else {
            bit(&self.long_noise[1], position % NOISE_17_LENGTH)
        };
        if std::mem::replace(&mut channel.latched_noise, next) != next && channel.level != 0 {
            channel.flip(index, now, span, output);
        }
    }
}

impl Channel {
    fn start_or_stop(&mut self, now: u64) {
        let is_tone = self.control & (UNGATED | TONE | HOLD_HIGH) == UNGATED | TONE;
        if is_tone && self.period <= LONGEST_ULTRASONIC_PERIOD {
            self.due = STOPPED;
        } else if self.due == STOPPED {
            self.due = now;
        }
    }

    fn flip(&mut self, index: usize, clock: u64, span: Span, output: &mut Steps) {
        self.level = -self.level;
        output.set(
            index,
            (clock * span.tick_rate / span.clock_rate).saturating_sub(span.first_tick) as usize,
            self.level,
            self.level,
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Recording;

    fn edges(mode: u8, dividers: [u8; CHANNELS], channel: usize, control: u8) -> Vec<usize> {
        let mut chip = Pokey::new(1_750_000);
        chip.set_mode(mode);
        (0..CHANNELS).for_each(|index| chip.set_divider(index, dividers[index]));
        chip.set_control(channel, control);
        let levels = Recording::of_steps(CHANNELS, 3000, |output| chip.render(output)).left(channel);
        (1..levels.len()).filter(|&tick| levels[tick - 1] != levels[tick]).collect()
    }

    #[test]
    fn the_full_clock_adds_four_clocks_and_a_joined_pair_seven() {
        assert_eq!(edges(0, [9; 4], 0, 0xaf)[..2], [40, 80]);
        assert_eq!(edges(FULL_CLOCK[0], [136; 4], 0, 0xaf)[..2], [20, 40]);
        assert_eq!(edges(FULL_CLOCK[0] | JOINED[0], [181, 2, 0, 0], 1, 0xaf)[..2], [100, 200]);
    }

    #[test]
    fn four_bit_noise_is_silent_at_a_multiple_of_its_length() {
        assert_eq!(edges(0, [14; 4], 0, 0xcf), []);
        assert_ne!(edges(0, [15; 4], 0, 0xcf), []);
    }

    #[test]
    fn the_high_pass_filter_cuts_each_pulse_short() {
        assert_eq!(edges(HIGH_PASS[0], [99, 0, 29, 0], 0, 0xaf)[..3], [120, 400, 480]);
    }
}
