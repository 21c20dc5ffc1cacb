//! A track's panning, with its slide and panbrello.

use super::link::Link;
use crate::channel::Command;

#[derive(Clone, Copy)]
pub(super) struct Panning {
    /// Left and right.
    front: [u8; 2],
    rear: [u8; 2],
    front_changed: bool,
    rear_changed: bool,
    /// Positive is to the right.
    slide: i32,
    swing_depth: u8,
    swing_rate: u8,
    swing_phase: u8,
}

impl Panning {
    pub const CENTRE: Self = Self {
        front: [255; 2],
        rear: [0; 2],
        front_changed: false,
        rear_changed: false,
        slide: 0,
        swing_depth: 0,
        swing_rate: 0,
        swing_phase: 0,
    };

    pub fn effect(&mut self, code: u8, value: u8) {
        let (high, low) = (value >> 4, value & 15);
        match code {
            0x08 => self.front = [high * 17, low * 17],
            0x80 => self.front = [(255 - value).saturating_mul(2), value.saturating_mul(2)],
            0x81 | 0x82 => self.front[usize::from(code - 0x81)] = value,
            0x88 => self.rear = [high * 17, low * 17],
            0x89 | 0x8a => self.rear[usize::from(code - 0x89)] = value,
            0x83 => {
                self.slide = if low != 0 { low.into() } else { -i32::from(high) };
                if value != 0 {
                    self.swing_depth = 0;
                }
            }
            0x84 => {
                if self.swing_depth == 0 {
                    self.swing_phase = 0;
                }
                if low != 0 {
                    self.slide = 0;
                }
                (self.swing_rate, self.swing_depth) = (high, low);
            }
            _ => {}
        }
        self.front_changed |= matches!(code, 0x08 | 0x80..=0x82);
        self.rear_changed |= matches!(code, 0x88..=0x8a);
    }

    pub fn send_changes(&mut self, link: &mut Link) {
        if std::mem::take(&mut self.front_changed) {
            link.send(Command::Pan { left: self.front[0], right: self.front[1] });
        }
        if std::mem::take(&mut self.rear_changed) {
            link.send(Command::RearPan { left: self.rear[0], right: self.rear[1] });
        }
    }

    pub fn tick(&mut self, link: &mut Link) {
        if self.slide != 0 {
            // The near side rises to the top before the far side falls.
            let (near, step) = (usize::from(self.slide > 0), self.slide.unsigned_abs() as u8);
            if self.front[near] < 255 {
                self.front[near] = self.front[near].saturating_add(step);
            } else {
                self.front[1 - near] = self.front[1 - near].saturating_sub(step);
            }
        } else if self.swing_depth > 0 {
            // A triangle: to the right and back, then to the left and back.
            self.swing_phase = self.swing_phase.wrapping_add(self.swing_rate);
            let ramp = self.swing_phase << 2;
            let distance = if self.swing_phase & 0x40 == 0 { ramp } else { 255 - ramp };
            self.front = [255; 2];
            self.front[usize::from(self.swing_phase >> 7)] -=
                (u16::from(distance) * u16::from(self.swing_depth) / 15) as u8;
        } else {
            return;
        }
        self.front_changed = true;
        self.send_changes(link);
    }
}
