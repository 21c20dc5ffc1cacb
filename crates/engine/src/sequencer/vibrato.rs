//! A track's fine tuning and vibrato.

use std::f64::consts::TAU;

use super::link::Link;
use crate::channel::Command;

const PHASES: u8 = 64;

#[derive(Clone, Copy)]
pub(super) struct Vibrato {
    pub fine_tune: i32,
    pub shape: u8,
    /// Scales the depth: at 15, a depth of 15 is a semitone.
    pub range: u8,
    /// Rate and depth, a nibble each.
    setting: u8,
    last_setting: u8,
    phase: u8,
    random: u32,
}

fn sine(phase: u8) -> i32 {
    (127.0 * (TAU * f64::from(phase) / f64::from(PHASES)).sin()) as i32
}

impl Vibrato {
    pub fn new(linear_pitch: bool) -> Self {
        let range = if linear_pitch { 15 } else { 4 };
        Self { fine_tune: 0, shape: 0, range, setting: 0, last_setting: 0, phase: 0, random: 1 }
    }

    pub fn set(&mut self, setting: u8, link: &mut Link) {
        self.setting = setting;
        if setting != 0 {
            self.last_setting = setting;
        }
        self.resend(link);
    }

    pub fn resume(&mut self, link: &mut Link) {
        self.set(self.last_setting, link);
    }

    pub fn begin_note(&mut self, link: &mut Link) {
        if !link.compatibility().continuous_vibrato {
            self.phase = 0;
        }
        self.resend(link);
    }

    /// Between ticks, the shape is taken to be a sine.
    pub fn resend(&self, link: &mut Link) {
        self.send(sine(self.phase), link);
    }

    fn send(&self, wave: i32, link: &mut Link) {
        let swing = ((i32::from(self.setting & 15) * wave * i32::from(self.range)) >> 4) / 15;
        link.send(Command::Bend(self.fine_tune + swing));
    }

    pub fn tick(&mut self, link: &mut Link) {
        if self.setting & 15 != 0 {
            self.phase = (self.phase + (self.setting >> 4)) % PHASES;
            let wave = self.wave();
            self.send(wave, link);
        }
    }

    fn wave(&mut self) -> i32 {
        let phase = i32::from(self.phase);
        let first_half = i32::from(self.phase < PHASES / 2);
        match self.shape {
            1 => sine(self.phase).max(0),
            2 => sine(self.phase).min(0),
            3 => (16 - (phase % 32 - 16).abs()) * 8 * (2 * first_half - 1),
            4 => 2 * phase,
            5 => -2 * phase,
            6 => 127 * (2 * first_half - 1),
            7 => {
                // Seeded, so that every bounce is the same.
                self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                self.random as i32 >> 24
            }
            8 => 127 * first_half,
            9 => -127 * first_half,
            10 => sine(self.phase / 2),
            11 => sine(self.phase / 2 + PHASES / 2),
            _ => sine(self.phase),
        }
    }
}
