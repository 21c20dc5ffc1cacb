//! What each channel of a song plays: patterns of rows.

use std::collections::BTreeMap;

/// How many pitches a note can have: fifteen octaves.
pub(crate) const PITCH_COUNT: usize = 180;

/// A row's note column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    #[default]
    None,
    /// Semitones, where 0 is C in octave -5, 60 is C-0 and 179 is B-9.
    Pitch(u8),
    /// Ends the note.
    Off,
    /// Releases the macros, and the envelope of a chip that has one.
    Release,
    /// Releases only the macros.
    MacroRelease,
    /// A value for the chip's frequency register.
    Raw(u32),
}

/// One of a row's effect columns. The codes are Furnace's, but see
/// [`FamiTrackerEffect`](crate::FamiTrackerEffect).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effect {
    pub code: Option<u8>,
    /// An absent value plays as 0.
    pub value: Option<u8>,
}

impl Effect {
    /// An empty column.
    pub const NONE: Self = Self { code: None, value: None };

    pub const fn new(code: u8, value: u8) -> Self {
        Self { code: Some(code), value: Some(value) }
    }

    /// The code and the value to play, if there is an effect.
    pub fn get(self) -> Option<(u8, u8)> {
        Some((self.code?, self.value.unwrap_or(0)))
    }
}

/// One channel's part of a row. A column that is `None` changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row {
    pub note: Note,
    /// An index into the bank's instruments.
    pub instrument: Option<u8>,
    /// In the channel's own range.
    pub volume: Option<u8>,
    /// Only the first [`Track::effect_columns`] are played.
    pub effects: [Effect; 8],
}

impl Row {
    pub const EMPTY: Self =
        Self { note: Note::None, instrument: None, volume: None, effects: [Effect::NONE; 8] };
}

/// A run of one channel's rows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pattern {
    pub name: String,
    /// Rows past the end are empty.
    pub rows: Vec<Row>,
}

impl Pattern {
    /// The row to change, which is added if the pattern is shorter.
    pub fn row_mut(&mut self, row: usize) -> &mut Row {
        if self.rows.len() <= row {
            self.rows.resize(row + 1, Row::EMPTY);
        }
        &mut self.rows[row]
    }
}

record! {
    /// One channel's part in a subsong.
    #[derive(Eq)]
    Track {
        /// Empty for the chip's own name for the channel.
        name: String = String::new(),
        short_name: String = String::new(),
        /// How many of each row's effects are played, at most 8.
        effect_columns: u8 = 1,
        /// The pattern for each order. Orders past the end play pattern 0.
        orders: Vec<u8> = Vec::new(),
        /// Patterns that are absent are empty.
        patterns: BTreeMap<u8, Pattern> = BTreeMap::new(),
    }
}

impl Track {
    /// The row at a position, or an empty one if there is none.
    pub fn row(&self, order: usize, row: usize) -> &Row {
        let pattern = self.patterns.get(self.orders.get(order).unwrap_or(&0));
        pattern.and_then(|pattern| pattern.rows.get(row)).unwrap_or(&Row::EMPTY)
    }
}
