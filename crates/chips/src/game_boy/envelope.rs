//! The volume envelope, and what rewriting its register does to a sounding note ("zombie mode").

use super::Model;

const UP: u8 = 0x08;
const PERIOD: u8 = 0x07;

#[derive(Clone, Copy, Default)]
pub struct Envelope {
    pub volume: u8,
    countdown: u8,
    /// The volume moves one frame after the countdown runs out.
    due: bool,
    /// Set on reaching either end, until the next trigger.
    finished: bool,
}

impl Envelope {
    pub fn triggered(control: u8) -> Self {
        Self { volume: control >> 4, countdown: control & PERIOD, due: false, finished: false }
    }

    pub fn clock(&mut self, frame: u8, control: u8) {
        if std::mem::take(&mut self.due) && control & PERIOD != 0 {
            self.finished |= self.volume == if control & UP != 0 { 15 } else { 0 };
            if !self.finished {
                self.step(control);
            }
        } else if frame == 7 {
            self.countdown = self.countdown.wrapping_sub(1) & PERIOD;
        }
        if self.countdown == 0 {
            self.countdown = control & PERIOD;
            self.due = self.countdown != 0;
        }
    }

    pub fn shift(&mut self, change: i32) {
        (self.volume, self.finished) = ((i32::from(self.volume) + change).clamp(0, 15) as u8, false);
    }

    fn step(&mut self, control: u8) {
        self.volume = (self.volume + if control & UP != 0 { 1 } else { 15 }) & 15;
    }

    /// On the earlier models the register passes through `0xff` on its way to the new value.
    pub fn rewrite(&mut self, model: Model, before: u8, after: u8) {
        if matches!(model, Model::Original | Model::ColorRevisionC) {
            self.change(before, 0xff);
            self.change(0xff, after);
        } else {
            self.change(before, after);
        }
    }

    fn change(&mut self, before: u8, after: u8) {
        let was_waiting = before & PERIOD == 0 && !self.finished;
        match (before & UP != 0, after & UP != 0) {
            (false, true) => return self.volume = (30 + u8::from(was_waiting) - self.volume) & 15,
            (true, false) => self.volume = (16 - self.volume) & 15,
            _ => {}
        }
        if was_waiting && (after & PERIOD != 0 || before & after & UP != 0) {
            self.step(after);
        }
    }
}
