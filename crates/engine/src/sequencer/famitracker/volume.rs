//! A FamiTracker channel's volume: the column with its slides, and the instrument's sequence.

use ingot_formats::{FamiTrackerChannel as Kind, FamiTrackerEffect as Effect, Instrument, InstrumentKind};

use super::count_down;
use super::oscillator::Oscillator;

/// The column is kept in eighths of a step.
const STEP: i32 = 8;
const LOUDEST: i32 = 16 * STEP - 1;

#[derive(Clone, Copy)]
pub(super) struct Volume {
    column: i32,
    /// What a note goes back to after `Mxy` has changed the column.
    usual: i32,
    was_changed_late: bool,
    delayed: Option<(u8, i32)>,
    /// Eighths up and down, a nibble each, or the speed towards `target`.
    slide: u8,
    target: Option<i32>,
    tremolo: Oscillator,
    /// The volume sequence's last value. It is 0 until an instrument has played.
    pub sequence: i32,
    /// Whether that has the sawtooth's 64 levels.
    is_fine: bool,
}

impl Volume {
    pub fn new(old_vibrato: bool) -> Self {
        Self {
            column: LOUDEST,
            usual: 15 * STEP,
            was_changed_late: false,
            delayed: None,
            slide: 0,
            target: None,
            tremolo: Oscillator::for_tremolo(old_vibrato),
            sequence: 0,
            is_fine: false,
        }
    }

    /// At a new note.
    pub fn recover(&mut self) {
        if self.slide == 0 && std::mem::take(&mut self.was_changed_late) {
            self.column = self.usual;
        }
    }

    pub fn restart(&mut self, kind: Kind, instrument: &Instrument) {
        self.sequence = if kind == Kind::Fds && instrument.kind == InstrumentKind::Fds { 31 } else { 15 };
        self.is_fine = instrument.kind == InstrumentKind::Vrc6Saw;
    }

    pub fn set_column(&mut self, volume: u8, starts_glide: bool) {
        self.usual = i32::from(volume.min(15)) * STEP;
        self.column = self.usual;
        if !starts_glide {
            self.end_glide();
        }
    }

    fn end_glide(&mut self) {
        if self.target.take().is_some() {
            self.slide = 0;
        }
    }

    pub fn effect(&mut self, effect: Effect, value: u8, triggers: bool) {
        let level = i32::from(value & 15) * STEP;
        match effect {
            Effect::Tremolo => self.tremolo.set(value),
            Effect::VolumeSlide | Effect::VolumeGlide if value == 0 => {
                (self.slide, self.target, self.usual) = (0, None, self.column);
                self.was_changed_late &= !triggers;
            }
            Effect::VolumeSlide => (self.slide, self.target) = (value, None),
            Effect::VolumeGlide => (self.slide, self.target) = (value >> 4, Some(level)),
            Effect::DelayedVolume if value >> 4 > 0 && level > 0 => {
                (self.delayed, self.was_changed_late) = (Some((value >> 4, level)), false);
            }
            _ => {}
        }
    }

    pub fn tick(&mut self) {
        if let Some(level) = count_down(&mut self.delayed) {
            (self.column, self.was_changed_late) = (level, true);
            self.end_glide();
        }
        let (up, down) = (i32::from(self.slide >> 4), i32::from(self.slide & 15));
        if let Some(target) = self.target {
            self.column += (target - self.column).clamp(-down, down);
            if self.column == target {
                self.end_glide();
            }
        } else {
            self.column = ((self.column - down).max(0) + up).min(LOUDEST);
        }
        self.tremolo.tick();
    }

    /// The value for the chip's register.
    pub fn output(&self, kind: Kind, duty: u8, gate: bool) -> i32 {
        let (column, sequence) = (self.column / STEP, self.sequence.clamp(-128, 127));
        // Only a volume of 0 is silent, and not the product of two small ones.
        let quietest = i32::from(sequence > 0 && self.column > 0);
        let limited = |level: i32, loudest: i32| (level - self.tremolo.tremolo()).clamp(quietest, loudest);
        let (coarse, fine) = (sequence * column / 15, ((sequence + 1) * (column + 1) - 1) / 16);
        match kind {
            Kind::Vrc7 => (column - self.tremolo.tremolo()).max(0),
            _ if !gate => 0,
            Kind::Triangle => quietest * 15,
            Kind::Sawtooth if self.is_fine => limited(fine, 63),
            Kind::Sawtooth => (limited(coarse, 63) << 1 | i32::from(duty & 1) << 5) & 63,
            Kind::Fds => limited(fine, 32),
            Kind::Sunsoft => limited(column + sequence - 15, 15),
            _ => limited(coarse, 15),
        }
    }
}
