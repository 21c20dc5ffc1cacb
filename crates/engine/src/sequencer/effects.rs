//! The effects that every chip has, as they are read from a cell. Those for time and order are in
//! `row_clock`.

use ingot_formats::DelayLimit;

use super::link::Link;
use super::row_clock::Cell;
use super::track::Track;
use super::volume::STEP;
use crate::channel::Command;
use crate::driver::Stage;

/// What the cell's earlier columns did.
#[derive(Default)]
struct Earlier {
    /// The code of the last plain slide.
    slide: Option<u8>,
    slide_to_note: bool,
    portamento: bool,
    sample_offset: bool,
}

impl Track {
    /// Returns whether the cell has a portamento.
    pub(super) fn run_effects(
        &mut self,
        cell: Cell,
        speed: u16,
        arpeggio_speed: &mut u8,
        link: &mut Link,
    ) -> bool {
        let mut earlier = Earlier::default();
        for (code, value) in cell.effects() {
            if link.offer(Stage::BeforeNote, code, value) {
                continue;
            }
            if code == 0xe0 && value > 0 {
                *arpeggio_speed = value;
            }
            // Each takes the codes that it knows; `05xy` and `06xy` belong to two.
            self.pitch_effect(code, value, &mut earlier, link);
            self.volume_effect(code, value, cell.row.volume, link);
            self.panning.effect(code, value);
            self.timed_effect(code, value, speed, link);
            self.instrument_effect(code, value, &mut earlier, link);
        }
        if earlier.sample_offset {
            link.send(Command::SampleOffset(u32::from_le_bytes(self.sample_offset)));
        }
        self.panning.send_changes(link);
        earlier.portamento
    }

    fn pitch_effect(&mut self, code: u8, value: u8, earlier: &mut Earlier, link: &mut Link) {
        let compatibility = link.compatibility();
        match code {
            0x00 if !self.note.is_raw() => {
                self.arpeggio.intervals = value;
                self.arpeggio.returns_to_note |= value == 0 && compatibility.arpeggio_stop_resets_note;
            }
            0x01 | 0x02 => {
                let duplicate = earlier.slide_to_note || earlier.slide.replace(code) == Some(code);
                if !(duplicate && compatibility.ignore_duplicate_slides) {
                    self.slide.bend(code == 0x01, value, self.note, link);
                }
            }
            0x03 | 0x06 => {
                match if code == 0x06 && value > 0 { self.slide.last_portamento_speed() } else { value } {
                    0 => self.slide.cancel(link),
                    speed => {
                        self.slide.glide(speed, self.note, self.note == self.previous_note, link);
                        (earlier.portamento, earlier.slide_to_note) = (true, true);
                    }
                }
            }
            0xe1 | 0xe2 if !self.note.is_raw() => {
                let semitones = i32::from(value & 15) * if code == 0xe1 { 1 } else { -1 };
                self.slide.glide_by(semitones, value >> 4, self.note, link);
                earlier.slide_to_note |= semitones != 0 && compatibility.shortcut_slides_take_priority;
            }
            0x05 if value > 0 => self.vibrato.resume(link),
            0x04 | 0x05 => self.vibrato.set(value, link),
            0xe3 => self.vibrato.shape = value,
            0xe4 => self.vibrato.range = value,
            0xe5 => {
                self.vibrato.fine_tune = i32::from(value) - 0x80;
                self.vibrato.resend(link);
            }
            0xea => self.legato = value != 0,
            _ => {}
        }
    }

    fn volume_effect(&mut self, code: u8, value: u8, column: Option<u8>, link: &mut Link) {
        let amount = i32::from(value);
        match code {
            0x05 | 0x06 | 0x0a => self.volume.slide_by_nibbles(value, STEP / 4),
            0xfa => self.volume.slide_by_nibbles(value, STEP),
            0x07 => self.volume.set_tremolo(value, link),
            0xd3 => self.volume.slide_to(column, amount),
            0xd4 => self.volume.slide_to(column, amount * STEP),
            0xf3 => self.volume.slide(amount),
            0xf4 => self.volume.slide(-amount),
            0xf8 => self.volume.nudge(amount, link),
            0xf9 => self.volume.nudge(-amount, link),
            _ => {}
        }
    }

    fn timed_effect(&mut self, code: u8, value: u8, speed: u16, link: &Link) {
        let ticks = u16::from(value) + 1;
        let in_time = link.compatibility().delay_limit == DelayLimit::Unlimited || ticks <= speed;
        let (high, semitones) = (u16::from(value >> 4), i32::from(value & 15));
        match (code, value) {
            (0x0c, 1..) => (self.retrigger_period, self.retrigger_wait) = (value, 0),
            (0xdc, 1..) if in_time => self.mute.set(ticks, ()),
            (0xe7, 1..) if in_time => self.cut.set(ticks, Command::MacroRelease),
            (0xec, 1..) if in_time => self.cut.set(ticks, Command::NoteOff),
            (0xfc, _) if in_time => self.cut.set(ticks, Command::Release),
            (0xe6 | 0xe8 | 0xe9, _) if semitones == 0 => self.delayed_legato.clear(),
            (0xe6, _) => self.delayed_legato.set(high % 8 + 1, if high < 8 { semitones } else { -semitones }),
            (0xe8, _) => self.delayed_legato.set(high + 1, semitones),
            (0xe9, _) => self.delayed_legato.set(high + 1, -semitones),
            _ => {}
        }
    }

    fn instrument_effect(&mut self, code: u8, value: u8, earlier: &mut Earlier, link: &mut Link) {
        match code {
            0x90..=0x9f if link.compatibility().old_sample_offset => {
                link.send(Command::SampleOffset(u32::from_le_bytes([0, value, code & 15, 0])));
            }
            0x90..=0x92 => (self.sample_offset[usize::from(code & 3)], earlier.sample_offset) = (value, true),
            0xeb => link.send(Command::SampleBank(value)),
            0xf5 | 0xf6 => link.send(Command::MaskMacro { code: value, masked: code == 0xf5 }),
            0xf7 => link.send(Command::RestartMacro(value)),
            _ => {}
        }
    }
}
