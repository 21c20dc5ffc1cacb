//! The Neo Geo Pocket's T6W28: an SN76489 with a volume for each side and a noise period of its own.
//! A tick is 16 clocks.

use crate::output::Steps;

pub const CHANNELS: usize = 4;
pub const NOISE: usize = 3;
const NOISE_SEED: u16 = 0xfffe;
/// A tone with a period this short is inaudible, and rests at zero.
const LONGEST_ULTRASONIC_PERIOD: usize = 8;
/// By volume, in about 2 dB steps.
const LEVELS: [i32; 16] = [0, 1, 2, 3, 4, 5, 7, 9, 12, 15, 19, 24, 31, 39, 50, 64];

#[derive(Clone, Copy, Default)]
struct Channel {
    period: usize,
    levels: [i32; 2],
    countdown: usize,
    high: bool,
}

#[derive(Clone)]
pub struct T6w28 {
    channels: [Channel; CHANNELS],
    noise_register: u16,
    white_noise: bool,
}

impl Default for T6w28 {
    fn default() -> Self {
        Self { channels: Default::default(), noise_register: NOISE_SEED, white_noise: true }
    }
}

impl T6w28 {
    pub fn set_period(&mut self, channel: usize, period: u16) {
        self.channels[channel % CHANNELS].period = usize::from(period & 0x3ff);
    }

    /// Left and right, from 0 (off) to 15.
    pub fn set_volumes(&mut self, channel: usize, volumes: [u8; 2]) {
        self.channels[channel % CHANNELS].levels =
            volumes.map(|volume| LEVELS[usize::from(volume & 15)] << 7);
    }

    pub fn restart_noise(&mut self, white: bool) {
        (self.white_noise, self.noise_register) = (white, NOISE_SEED);
    }

    pub fn render(&mut self, output: &mut Steps) {
        if !output.is_empty() {
            (0..NOISE).for_each(|index| self.render_tone(index, output));
            self.render_noise(output);
        }
    }

    fn render_tone(&mut self, index: usize, output: &mut Steps) {
        let channel = &mut self.channels[index];
        let ([left, right], period) = (channel.levels, channel.period.max(1));
        if period <= LONGEST_ULTRASONIC_PERIOD || [left, right] == [0; 2] {
            output.set(index, 0, 0, 0);
            let edges = output.len().saturating_sub(channel.countdown).div_ceil(period);
            channel.high ^= edges % 2 == 1 && channel.period != 0;
            channel.countdown += edges * period;
        } else {
            let mut tick = 0;
            while tick < output.len() {
                if tick == channel.countdown {
                    channel.high = !channel.high;
                    channel.countdown += period;
                }
                let sign = if channel.high { 1 } else { -1 };
                output.set(index, tick, left * sign, right * sign);
                tick = channel.countdown;
            }
        }
        channel.countdown -= output.len();
    }

    fn render_noise(&mut self, output: &mut Steps) {
        let (channel, register) = (&mut self.channels[NOISE], &mut self.noise_register);
        let [left, right] = channel.levels;
        if [left, right] == [0; 2] {
            channel.countdown = 0;
            return output.set(NOISE, 0, 0, 0);
        }
        let mut tick = 0;
        while tick < output.len() {
            let before = *register;
            if tick == channel.countdown {
                let feedback = if self.white_noise { before >> 15 ^ before >> 12 } else { before >> 14 };
                *register = before << 1 | feedback & 1;
                channel.countdown += (2 * channel.period).max(1);
            }
            if tick == 0 || (before ^ *register) & 1 != 0 {
                let sign = if *register & 1 == 0 { 1 } else { -1 };
                output.set(NOISE, tick, left * sign, right * sign);
            }
            tick = channel.countdown;
        }
        channel.countdown -= output.len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Recording;

    fn record(channel: usize, period: u16, white: bool) -> Recording {
        let mut chip = T6w28::default();
        chip.set_period(channel, period);
        chip.set_volumes(channel, [15, 12]);
        chip.restart_noise(white);
        Recording::of_steps(CHANNELS, 400, |output| chip.render(output))
    }

    #[test]
    fn each_side_has_its_own_volume() {
        assert_eq!(record(0, 100, true).channel(0)[99..=100], [[8192, 3968], [-8192, -3968]]);
    }

    #[test]
    fn an_ultrasonic_tone_rests_at_zero() {
        assert_eq!(record(0, 8, true).left(0), [0; 400]);
    }

    #[test]
    fn periodic_noise_is_one_pulse_in_fifteen() {
        let levels = record(NOISE, 1, false).left(NOISE);
        assert_eq!(levels[..30], levels[30..60]);
        assert_eq!(levels[..30].iter().filter(|&&level| level > 0).count(), 2);
    }
}
