//! What the driver keeps for each channel: its envelope and its place in the hardware sequence.

use ingot_formats::{GameBoy, GameBoyStep};

use crate::channel::Channel;

/// A sound length that never runs out.
pub const ENDLESS: u8 = 64;
const MOST_STEPS_A_TICK: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct Voice {
    /// The instrument's envelope when it was last taken up.
    pub settings: GameBoy,
    pub duty: u8,
    pub period: i32,
    /// The volume with its macro, if the envelope is in software.
    pub volume: u8,
    pub start_volume: u8,
    /// The envelope's direction and period, as in its register.
    pub slope: u8,
    pub sound_length: u8,
    pub software_envelope: bool,
    /// The volume that the chip is believed to be at, and whether to step it to `volume`.
    pub sounding_volume: u8,
    pub volume_is_due: bool,
    /// A volume in the note's own row wins over the instrument's.
    pub volume_was_set: bool,
    pub sweep: u8,
    pub sweep_is_due: bool,
    step: usize,
    wait: u32,
}

impl Voice {
    pub fn take_envelope(&mut self, settings: &GameBoy) {
        self.slope = u8::from(settings.envelope_rises) << 3 | settings.envelope_length & 7;
        (self.sound_length, self.settings) = (settings.sound_length, *settings);
    }

    /// Holds the envelope still in the direction that lets its volume be stepped.
    pub fn hold_envelope(&mut self) {
        (self.slope, self.sound_length) = (8, ENDLESS);
    }

    pub fn set_volume(&mut self, volume: i32) {
        self.volume = volume as u8 & 15;
        self.start_volume = self.volume;
    }

    pub fn envelope_register(&self) -> u8 {
        self.start_volume << 4 | self.slope
    }

    pub fn duty_register(&self, sound_length: u8) -> u8 {
        self.duty << 6 | !sound_length & 63
    }

    pub fn restart_sequence(&mut self) {
        (self.step, self.wait) = (0, 0);
    }

    /// Runs one tick of the instrument's hardware sequence.
    pub fn run_sequence(&mut self, steps: &[GameBoyStep], channel: &mut Channel) {
        self.wait = self.wait.saturating_sub(1);
        let released = channel.macros.is_released();
        for _ in 0..MOST_STEPS_A_TICK {
            let Some(&GameBoyStep { command, data }) = steps.get(self.step).filter(|_| self.wait == 0) else {
                return;
            };
            let ([low, high], mut next) = (data.to_le_bytes(), self.step + 1);
            match command {
                0 if !self.software_envelope => {
                    (self.start_volume, self.slope, self.sound_length) = (low >> 4, low & 15, high);
                    channel.key_on = true;
                }
                1 => (self.sweep, self.sweep_is_due) = (low, true),
                2 => self.wait = u32::from(data) + 1,
                3 if !released => return,
                4 => next = data.into(),
                5 if !released => next = data.into(),
                _ => {}
            }
            self.step = next;
        }
    }
}
