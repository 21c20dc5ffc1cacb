//! A FamiTracker channel's period, which notes, slides, arpeggios and sequences all change in turn.

use ingot_formats::{ChipEntry, FamiTrackerChannel as Kind, FamiTrackerEffect as Effect, Song};

use super::oscillator::Oscillator;
use crate::channel::Context;

const NOTE_COUNT: usize = 96;
const HIGHEST_NOTE: i32 = NOTE_COUNT as i32 - 1;
const A_440: f64 = 45.0;
const NTSC_CLOCK: f64 = 1_789_773.0;
const PAL_CLOCK: f64 = 1_662_607.0;
/// With linear pitch, the period is the note with this many fraction bits.
const LINEAR_BITS: u32 = 5;
/// The VRC7's period has this many bits below its register's, and the Namco 163's lacks as many.
const EXTRA_BITS: u32 = 2;
/// Keeps the noise's period above 0, which would mean that there is no note.
const NOISE_ORIGIN: i32 = 0x100;

/// The pitch effects, of which a channel runs one at a time.
#[derive(Clone, Copy, PartialEq)]
enum Motion {
    None,
    /// With its two intervals, a nibble each.
    Arpeggio(u8),
    /// With its step in the period.
    Slide(i32),
    /// With its speed.
    Portamento(i32),
    /// With its speed and its semitones.
    NoteSlide(i32, i32),
}

#[derive(Clone, Copy)]
pub(super) struct Pitch {
    kind: Kind,
    table: [u16; NOTE_COUNT],
    is_linear: bool,
    /// Semitones from C-0.
    pub note: i32,
    /// A period or a frequency, as the chip has it. 0 while there is no note.
    period: i32,
    /// The VRC7's octave.
    block: i32,
    motion: Motion,
    target: Option<i32>,
    arpeggio_step: u8,
    fine: i32,
    harmonic: i32,
    vibrato: Oscillator,
}

fn counts_frequency(kind: Kind) -> bool {
    matches!(kind, Kind::Fds | Kind::Namco163 | Kind::Vrc7)
}

fn largest_period(kind: Kind) -> i32 {
    match kind {
        Kind::Pulse | Kind::Triangle | Kind::Mmc5Pulse | Kind::Vrc7 => 0x7ff,
        Kind::Namco163 => 0xffff,
        _ => 0xfff,
    }
}

fn note_table(kind: Kind, song: &Song, chip: &ChipEntry) -> [u16; NOTE_COUNT] {
    let clock = if chip.settings.integer("clockSel", 0) == 1 { PAL_CLOCK } else { NTSC_CLOCK };
    std::array::from_fn(|note| {
        // The VRC7 has one octave of periods.
        let note = if kind == Kind::Vrc7 { note % 12 } else { note };
        let cycles = clock / (f64::from(song.tuning) * ((note as f64 - A_440) / 12.0).exp2());
        let exact = match kind {
            Kind::Sawtooth => cycles / 14.0 - 1.0,
            Kind::Sunsoft => cycles / 16.0,
            Kind::Fds => f64::from(1 << 20) / cycles,
            Kind::Namco163 => f64::from(15 << 18) * chip.channels as f64 / cycles,
            Kind::Vrc7 => f64::from(36 << 18) / cycles,
            _ => cycles / 16.0 - 1.0,
        };
        let listed =
            song.famitracker.detunes.iter().rfind(|detune| (detune.0, usize::from(detune.1)) == (kind, note));
        let steps = listed.map_or(0.0, |detune| f64::from(detune.2));
        let period = exact.round() + if counts_frequency(kind) { steps } else { -steps };
        (if kind == Kind::Vrc7 { period * f64::from(1 << EXTRA_BITS) } else { period }) as u16
    })
}

impl Pitch {
    pub fn new(kind: Kind, song: &Song, chip: &ChipEntry) -> Self {
        Self {
            kind,
            table: note_table(kind, song, chip),
            is_linear: song.compatibility.linear_pitch && kind != Kind::Noise,
            note: 0,
            period: 0,
            block: 0,
            motion: Motion::None,
            target: None,
            arpeggio_step: 0,
            fine: 0,
            harmonic: 1,
            vibrato: Oscillator::for_vibrato(song.famitracker.old_vibrato),
        }
    }

    /// A note's period and block.
    fn look_up(&self, note: i32, context: Context) -> (i32, i32) {
        if self.kind == Kind::Noise {
            return (note | NOISE_ORIGIN, 0);
        }
        let note = (note + context.transposition).clamp(0, HIGHEST_NOTE);
        match self.kind {
            _ if self.is_linear => (note << LINEAR_BITS, 0),
            Kind::Vrc7 => (self.table[note as usize].into(), note / 12),
            _ => (self.table[note as usize].into(), 0),
        }
    }

    fn limited(&self, period: i32) -> i32 {
        match self.kind {
            // It wraps around, which the limits are far enough away to allow.
            Kind::Noise => period.clamp(-1 << 24, 1 << 24),
            _ if self.is_linear => period.clamp(0, HIGHEST_NOTE << LINEAR_BITS),
            kind => period.clamp(0, largest_period(kind)),
        }
    }

    pub fn move_to(&mut self, note: i32, context: Context) {
        (self.period, self.block) = self.look_up(note, context);
        self.add(0);
    }

    pub fn add(&mut self, steps: i32) {
        self.period = self.limited(self.period.saturating_add(steps));
    }

    /// A slide on the VRC7 stays in the higher of its two blocks.
    fn aim(&mut self, context: Context) {
        let (period, block) = self.look_up(self.note, context);
        let shared = block.max(self.block);
        self.period >>= shared - self.block;
        (self.target, self.block) = (Some(period >> (shared - block)), shared);
    }

    /// Says whether it glides to the note.
    pub fn strike(&mut self, note: i32, is_sounding: bool, context: Context) -> bool {
        self.note = if self.kind == Kind::Noise { note & 15 | NOISE_ORIGIN } else { note };
        let glides = matches!(self.motion, Motion::Portamento(1..)) && is_sounding;
        if !glides || self.period == 0 {
            self.move_to(self.note, context);
            self.target = None;
        }
        if glides {
            self.aim(context);
        }
        glides
    }

    /// The VRC7 fades at its pitch.
    pub fn cut(&mut self) {
        if self.kind != Kind::Vrc7 {
            (self.period, self.target) = (0, None);
        }
    }

    pub fn transpose(&mut self, semitones: i32, context: Context) {
        self.note = (self.note + semitones).clamp(-4096, 4096);
        self.move_to(self.note, context);
    }

    pub fn end_note_slide(&mut self) {
        if let Motion::NoteSlide(..) = self.motion {
            self.motion = Motion::None;
        }
    }

    pub fn aim_note_slide(&mut self, context: Context) {
        if let Motion::NoteSlide(_, semitones) = self.motion {
            self.note = (self.note + semitones).clamp(-4096, 4096);
            self.aim(context);
        }
    }

    /// The arpeggio effect's intervals, if it is running.
    pub fn intervals(&self) -> [i32; 2] {
        let Motion::Arpeggio(value) = self.motion else { return [0; 2] };
        [value >> 4, value & 15].map(i32::from)
    }

    pub fn effect(&mut self, effect: Effect, value: u8, is_sounding: bool, context: Context) {
        let shift = if self.kind == Kind::Namco163 && !self.is_linear { EXTRA_BITS } else { 0 };
        let speed = i32::from(value) << shift;
        let upwards = if counts_frequency(self.kind) || self.is_linear { speed } else { -speed };
        match effect {
            Effect::Arpeggio => self.motion = Motion::Arpeggio(value),
            Effect::SlideUp => self.motion = Motion::Slide(upwards),
            Effect::SlideDown => self.motion = Motion::Slide(-upwards),
            Effect::Portamento => {
                (self.motion, self.target) = (Motion::Portamento(speed), None);
                if is_sounding && speed > 0 {
                    self.aim(context);
                }
            }
            Effect::NoteSlideUp | Effect::NoteSlideDown => {
                let semitones = i32::from(value & 15) * if effect == Effect::NoteSlideUp { 1 } else { -1 };
                self.motion = Motion::NoteSlide((i32::from(value >> 4) * 2 + 1) << shift, semitones);
                self.aim_note_slide(context);
            }
            Effect::Vibrato => self.vibrato.set(value),
            Effect::FinePitch => self.fine = i32::from(value) - 0x80,
            Effect::Harmonic => self.harmonic = value.into(),
            _ => {}
        }
    }

    pub fn tick(&mut self, context: Context) {
        self.vibrato.tick();
        match (self.motion, self.target) {
            (Motion::Arpeggio(1..), _) => {
                let [first, second] = self.intervals();
                self.move_to(self.note + [0, first, second][usize::from(self.arpeggio_step)], context);
                // Without a second interval there are only two notes.
                let is_last = self.arpeggio_step == 2 || (self.arpeggio_step == 1 && second == 0);
                self.arpeggio_step = if is_last { 0 } else { self.arpeggio_step + 1 };
            }
            (Motion::Slide(steps), _) => self.add(steps),
            (Motion::Portamento(speed) | Motion::NoteSlide(speed, _), Some(target))
                if self.period != target =>
            {
                self.add((target - self.period).clamp(-speed, speed));
                if self.period == target {
                    self.end_note_slide();
                }
            }
            _ => {}
        }
    }

    /// With the vibrato and the fine pitch, as a period and a block.
    fn bent(&self) -> (i32, i32) {
        let bend = self.vibrato.vibrato() + self.fine;
        if !self.is_linear {
            let unit = match self.kind {
                Kind::Namco163 => 16,
                Kind::Vrc7 => 1 << EXTRA_BITS,
                Kind::Fds => 1,
                _ => -1,
            };
            return (self.period + bend * unit, self.block);
        }
        let position = self.limited(self.period + bend);
        let (note, fraction) = ((position >> LINEAR_BITS) as usize, position % (1 << LINEAR_BITS));
        let [low, mut high] = [note, (note + 1).min(NOTE_COUNT - 1)].map(|note| i32::from(self.table[note]));
        if self.kind == Kind::Vrc7 && note % 12 == 11 {
            high *= 2;
        }
        // Any fraction moves the register by at least one.
        let distance = (((high - low).abs() * fraction) >> LINEAR_BITS).max(fraction.min(1));
        (low + distance * if counts_frequency(self.kind) { 1 } else { -1 }, note as i32 / 12)
    }

    /// The frequency without the harmonic, which the FDS's modulator follows.
    pub fn fundamental(&self) -> i32 {
        self.bent().0.clamp(0, largest_period(self.kind))
    }

    /// The value for the chip's registers.
    pub fn register(&self) -> i32 {
        let ((period, block), largest) = (self.bent(), largest_period(self.kind));
        match self.kind {
            Kind::Noise => !period.checked_div(self.harmonic).unwrap_or(0x7ff) & 15,
            Kind::Vrc7 => block << 9 | period.clamp(0, largest) >> EXTRA_BITS,
            Kind::Namco163 => (period * self.harmonic).clamp(0, largest) << EXTRA_BITS,
            Kind::Fds => (period * self.harmonic).clamp(0, largest),
            _ => period.checked_div(self.harmonic).unwrap_or(largest).clamp(0, largest),
        }
    }
}
