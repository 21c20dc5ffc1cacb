//! The first pulse's frequency sweep. It works on its own copy of the frequency.

use super::Channel;

const DOWN: u8 = 0x08;
const HIGHEST: u16 = 0x7ff;

#[derive(Clone, Copy, Default)]
pub struct Sweep {
    /// Counts up to 7, and wraps.
    counter: u8,
    /// The next frequency, which overflows when it was found by subtraction.
    target: u16,
}

impl Sweep {
    /// Returns whether the channel survives: turning upward after a downward sum stops it.
    pub fn write(&mut self, before: u8, after: u8) -> bool {
        after & DOWN != 0 || self.target + u16::from(before & DOWN != 0) <= HIGHEST
    }

    pub fn trigger(&mut self, channel: &mut Channel) {
        (self.counter, self.target) = (!channel.registers[0] >> 4 & 7, 0);
        if channel.registers[0] & 7 != 0 {
            self.aim(channel);
        }
    }

    pub fn clock(&mut self, channel: &mut Channel) {
        self.counter = (self.counter + 1) % 8;
        self.run_if_due(channel);
    }

    pub fn run_if_due(&mut self, channel: &mut Channel) {
        let control = channel.registers[0];
        if control & 0x70 == 0 || self.counter != 7 {
            return;
        }
        if control & 7 != 0 {
            let [low, high] = ((self.target + u16::from(control & DOWN != 0)) & HIGHEST).to_le_bytes();
            channel.registers[3] = low;
            channel.registers[4] = channel.registers[4] & !7 | high;
        }
        self.counter = !control >> 4 & 7;
        self.aim(channel);
    }

    /// The channel stops as soon as the next frequency would be too high.
    fn aim(&mut self, channel: &mut Channel) {
        let (control, frequency) = (channel.registers[0], channel.frequency());
        let (change, down) = (frequency >> (control & 7), control & DOWN != 0);
        self.target = frequency + if down { change ^ HIGHEST } else { change };
        channel.active &= down || self.target <= HIGHEST;
    }
}
