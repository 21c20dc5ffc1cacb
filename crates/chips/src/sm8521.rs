//! The Sharp SM8521 of the Game.com: two 4-bit wavetables and noise, whose sum clips at 8 bits.

use crate::output::{SHARED, Steps};

pub const CHANNELS: usize = 3;
pub const NOISE: usize = 2;
pub const WAVE_LENGTH: usize = 32;
const UNIT: i32 = 64;
/// Keeps an absurd pitch from costing millions of steps a second. It is 5 kHz for a whole wave.
const SHORTEST_EVENT_TICKS: usize = 32;

#[derive(Clone, Copy, Debug, Default)]
pub struct Channel {
    pub enabled: bool,
    /// The ticks of a step, less one. 12 bits.
    pub period: u16,
    /// Five bits.
    pub volume: u8,
    elapsed: usize,
    position: usize,
}

/// Ticks are 2 clocks.
#[derive(Clone)]
pub struct Sm8521 {
    pub channels: [Channel; CHANNELS],
    /// Levels from 0 to 15, with 8 as the middle.
    pub waves: [[u8; WAVE_LENGTH]; NOISE],
    /// The real generator is unknown, so this is Furnace's.
    noise: u32,
}

impl Default for Sm8521 {
    fn default() -> Self {
        Self { channels: Default::default(), waves: [[8; WAVE_LENGTH]; NOISE], noise: 0x89ab_cdef }
    }
}

impl Sm8521 {
    /// What clipping takes from the sum of the channels is reported as [`SHARED`].
    pub fn render(&mut self, output: &mut Steps) {
        let ticks = output.len();
        let gains = [0, 1, 2].map(|index| (256.0 * output.gain(index).min(1.0)) as i32);
        let intervals = self.channels.map(|channel| {
            let period = usize::from(channel.period & 0xfff) + 1;
            let steps = SHORTEST_EVENT_TICKS.div_ceil(period);
            (steps, steps * period)
        });
        let mut due = [0, 1, 2].map(|index| match self.channels[index] {
            channel if channel.enabled => intervals[index].1.saturating_sub(channel.elapsed),
            _ => usize::MAX,
        });
        let (mut levels, mut excess) = ([i32::MIN; CHANNELS], i32::MIN);
        let mut tick = 0;
        while tick < ticks {
            for (index, (steps, interval)) in intervals.into_iter().enumerate() {
                if due[index] == tick {
                    self.advance(index, steps);
                    due[index] += interval;
                } else if tick > 0 {
                    continue;
                }
                let level = self.level(index);
                if std::mem::replace(&mut levels[index], level) != level {
                    output.set(index, tick, UNIT * level, UNIT * level);
                }
            }
            let sum = (0..CHANNELS).map(|index| levels[index] * gains[index]).sum::<i32>() >> 8;
            let clipped = UNIT * (sum.clamp(-128, 127) - sum);
            if std::mem::replace(&mut excess, clipped) != clipped {
                output.set(SHARED, tick, clipped, clipped);
            }
            tick = due.into_iter().fold(ticks, usize::min);
        }
        for (index, channel) in self.channels.iter_mut().enumerate().filter(|(_, channel)| channel.enabled) {
            channel.elapsed = intervals[index].1 - (due[index] - ticks);
        }
    }

    #[inline(always)]
    fn advance(&mut self, index: usize, steps: usize) {
        if index == NOISE {
            (0..steps).for_each(|_| self.noise = self.noise >> 1 | (self.noise & 0x2121).count_ones() << 31);
        } else {
            self.channels[index].position = (self.channels[index].position + steps) % WAVE_LENGTH;
        }
    }

    #[inline(always)]
    fn level(&self, index: usize) -> i32 {
        let channel = &self.channels[index];
        let step =
            self.waves.get(index).map_or(15 * (self.noise & 1) as u8, |wave| wave[channel.position] & 15);
        ((i32::from(step) - 8) * i32::from(channel.volume & 31) * i32::from(channel.enabled)) >> 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::timer::probe::{runs, steps};

    #[test]
    fn two_loud_channels_clip() {
        let mut chip =
            Sm8521 { waves: [std::array::from_fn(|step| 15 * (step as u8 & 1)); 2], ..Sm8521::default() };
        chip.channels[..2].fill(Channel { enabled: true, period: 99, volume: 31, ..Channel::default() });
        let recording = steps(&mut chip, 400, Sm8521::render);
        assert_eq!(runs(&recording.left(0)), [100, 100]);
        assert_eq!([recording.mix()[0][0], recording.mix()[100][0]], [-128 * UNIT, 127 * UNIT]);
    }
}
