//! The 2A03's sweeps, envelopes, and length and linear counters.

use ingot_formats::{FamiTrackerChannel as Kind, FamiTrackerEffect as Effect};

use super::{News, offer, renew};
use crate::sequencer::link::Link;

#[derive(Clone, Copy)]
pub(super) struct Counters {
    is_triangle: bool,
    /// Whether the counters run, and so end the note.
    counts: bool,
    has_envelope: bool,
    length: u8,
    /// The triangle's.
    linear_length: u8,
    /// The triangle starts again on every tick.
    retriggers: bool,
    restart_is_due: bool,
    /// The driver's effect and its value.
    new_sweep: Option<(u8, u8)>,
    is_sweeping: bool,
    sent_mode: Option<u8>,
}

impl Counters {
    pub fn new(kind: Kind) -> Self {
        Self {
            is_triangle: kind == Kind::Triangle,
            counts: false,
            has_envelope: false,
            length: 1,
            linear_length: 0x7f,
            retriggers: false,
            restart_is_due: false,
            new_sweep: None,
            is_sweeping: false,
            sent_mode: None,
        }
    }

    pub fn effect(&mut self, effect: Effect, value: u8) {
        match (effect, value) {
            (Effect::SweepUp, _) => self.new_sweep = Some((0x13, value)),
            (Effect::SweepDown, _) => self.new_sweep = Some((0x14, value)),
            (Effect::LengthCounter, ..0x20) => {
                (self.length, self.counts, self.restart_is_due) = (value, true, true)
            }
            (Effect::LengthCounter, 0xe0..=0xe3) if self.is_triangle => {
                self.restart_is_due |= std::mem::replace(&mut self.counts, value & 1 != 0);
            }
            (Effect::LengthCounter, 0xe0..=0xe3) => {
                self.restart_is_due |= self.counts || !self.has_envelope;
                (self.has_envelope, self.counts) = (value & 1 != 0, value & 2 != 0);
            }
            (Effect::DelayedCut, 0x80..) if self.is_triangle => {
                (self.linear_length, self.counts, self.restart_is_due) = (value & 0x7f, true, true);
            }
            (Effect::DelayedCut, _) if self.is_triangle => self.counts &= self.retriggers,
            (Effect::Retrigger, ..0x80) => {
                self.linear_length = if value > 0 { value } else { 0x7f };
                (self.counts, self.retriggers) = (value > 0, value > 0);
            }
            _ => {}
        }
    }

    /// Says whether the period is the track's to set, which it is not during a sweep.
    pub fn send(&mut self, news: News, link: &mut Link) -> bool {
        let (code, mode) = if self.is_triangle {
            (0x19, u8::from(!self.counts) << 7 | self.linear_length)
        } else {
            (0x15, u8::from(!self.counts) << 1 | u8::from(!self.has_envelope))
        };
        if renew(&mut self.sent_mode, mode) {
            offer(link, code, mode);
        }
        let note_restarts = news.key.is_some() && (self.counts || self.has_envelope);
        if std::mem::take(&mut self.restart_is_due) || note_restarts || self.retriggers {
            offer(link, 0x16, self.length);
        }
        self.is_sweeping &= news.key.is_none();
        let Some((code, value)) = self.new_sweep.take() else { return !self.is_sweeping };
        offer(link, code, value);
        // The sweep starts from the period, which this has written again.
        offer(link, 0x16, self.length);
        self.is_sweeping = true;
        true
    }
}
