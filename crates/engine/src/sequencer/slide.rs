//! A track's pitch slides and portamento.

use super::link::Link;
use crate::channel::{Command, Tone};

#[derive(Clone, Copy)]
pub(super) struct Slide {
    target: Tone,
    /// 0 when there is no slide.
    speed: i32,
    /// Whether the slide is heading for a note, so that a new note only moves its target.
    to_note: bool,
    /// Whether it came from `E1xy` or `E2xy`, and whether that was in this row.
    shortcut: bool,
    shortcut_in_this_row: bool,
    ends_at_key_off: bool,
    ends_at_next_note: bool,
    last_portamento_speed: u8,
}

impl Slide {
    pub const NONE: Self = Self {
        target: Tone::Key(0),
        speed: 0,
        to_note: false,
        shortcut: false,
        shortcut_in_this_row: false,
        ends_at_key_off: false,
        ends_at_next_note: false,
        last_portamento_speed: 0,
    };

    pub fn is_moving(&self) -> bool {
        self.speed > 0
    }

    pub fn is_to_note(&self) -> bool {
        self.to_note
    }

    pub fn last_portamento_speed(&self) -> u8 {
        self.last_portamento_speed
    }

    pub fn cancel(&mut self, link: &mut Link) {
        (self.speed, self.to_note) = (0, false);
        link.send(Command::Sliding { active: false, to_note: false });
    }

    /// Slides without end. A speed of 0 stops.
    pub fn bend(&mut self, upwards: bool, speed: u8, note: Tone, link: &mut Link) {
        let (limited, rules) = (link.compatibility().limit_slides, link.rules());
        (self.speed, self.to_note) = (speed.into(), false);
        if speed > 0 {
            self.target = match (note, upwards) {
                (Tone::Raw(_), _) => Tone::Raw(if upwards { rules.largest_raw } else { 0 }),
                (Tone::Key(_), true) => Tone::Key(if limited { 156 } else { 179 }),
                (Tone::Key(_), false) => Tone::Key(if limited { rules.slide_floor } else { 0 }),
            };
            (self.shortcut, self.ends_at_key_off, self.ends_at_next_note) = (false, false, false);
        }
        if !link.compatibility().arpeggio_inhibits_slides {
            link.send(Command::Sliding { active: speed > 0, to_note: false });
        }
    }

    /// One step of a slide, at once.
    pub fn nudge(&mut self, upwards: bool, speed: u8, note: Tone, link: &mut Link) {
        if speed > 0 {
            self.bend(upwards, speed, note, link);
            self.step(note, link);
        }
        self.bend(upwards, 0, note, link);
    }

    /// `repeated` tells that the note is the same as the one before.
    pub fn glide(&mut self, speed: u8, note: Tone, repeated: bool, link: &mut Link) {
        self.last_portamento_speed = speed;
        self.aim(note, speed.into(), link);
        if repeated && !self.to_note && link.compatibility().buggy_portamento_after_slide {
            self.speed = 0;
        } else {
            (self.to_note, self.shortcut) = (true, false);
        }
        link.send(Command::Sliding { active: true, to_note: true });
    }

    /// Slides by a number of semitones from the note.
    pub fn glide_by(&mut self, semitones: i32, speed: u8, note: Tone, link: &mut Link) {
        self.aim(note.plus(semitones), i32::from(speed) * 4, link);
        self.to_note = semitones != 0;
        self.shortcut |= self.to_note;
        self.shortcut_in_this_row |= self.to_note;
        if !link.compatibility().broken_shortcut_slides {
            link.send(Command::Sliding { active: self.to_note, to_note: false });
        }
    }

    fn aim(&mut self, target: Tone, speed: i32, link: &Link) {
        (self.target, self.speed, self.ends_at_next_note) = (target, speed, false);
        self.ends_at_key_off = link.compatibility().stop_portamento_on_note_off;
    }

    /// Offers a new note to a portamento under way, and returns whether that took it.
    pub fn take_note(&mut self, note: Tone, link: &mut Link) -> bool {
        if !self.to_note || self.shortcut_in_this_row {
            return false;
        }
        if self.shortcut && link.compatibility().shortcut_slides_stop_on_same_note {
            (self.speed, self.to_note, self.shortcut) = (0, false, false);
            if !link.compatibility().broken_shortcut_slides {
                link.send(Command::Sliding { active: false, to_note: false });
            }
        } else {
            self.target = note;
        }
        true
    }

    /// Returns whether a portamento was affected.
    pub fn key_off(&mut self, link: &Link) -> bool {
        let affected = self.to_note && link.compatibility().note_off_resets_slides;
        if affected {
            if std::mem::take(&mut self.ends_at_key_off) || link.rules().key_off_ends_slide {
                self.speed = 0;
            }
            self.ends_at_next_note = true;
        }
        affected
    }

    /// A note has started while the key was up.
    pub fn key_on(&mut self) {
        if std::mem::take(&mut self.ends_at_next_note) {
            (self.speed, self.to_note) = (0, false);
        }
    }

    pub fn end_row(&mut self) {
        self.shortcut_in_this_row = false;
    }

    fn step(&self, note: Tone, link: &mut Link) {
        let compatibility = link.compatibility();
        let scaled = compatibility.linear_pitch && !note.is_raw();
        let speed = self.speed * if scaled { compatibility.pitch_slide_speed.into() } else { 1 };
        link.send(Command::Slide { speed, target: self.target });
    }

    /// Returns the target if the slide has just ended there.
    pub fn tick(&mut self, note: Tone, link: &mut Link) -> Option<Tone> {
        if !self.is_moving() {
            return None;
        }
        self.step(note, link);
        (link.channel().pitch.arrived && link.compatibility().target_resets_slides).then(|| {
            (self.speed, self.to_note) = (0, false);
            self.target
        })
    }
}
