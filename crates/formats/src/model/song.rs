//! Songs, with their chips and their timing.

use crate::{Bank, Compatibility, FamiTrackerOptions, Row, Settings, Track};

/// The program whose file a song was read from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    #[default]
    Furnace,
    FamiTracker,
}

record! {
    /// Chips, what they play, and the instruments that they play it with.
    Song {
        origin: Origin = Origin::Furnace,
        /// The file's format version, in the numbering of its origin.
        version: u16 = 250,
        name: String = String::new(),
        author: String = String::new(),
        album: String = String::new(),
        system_name: String = String::new(),
        comment: String = String::new(),
        /// The frequency of A-4, in hertz.
        tuning: f32 = 440.0,
        /// A gain on the chips' mix.
        master_volume: f32 = 1.0,
        /// Their channels, one chip after another, are the song's channels.
        chips: Vec<ChipEntry> = Vec::new(),
        /// At least one in a song that has been read.
        subsongs: Vec<Subsong> = vec![Subsong::default()],
        /// What effect `09xx` chooses from.
        grooves: Vec<Groove> = Vec::new(),
        bank: Bank = Bank::default(),
        /// How many instruments at the end of the bank are not in the file, but were made to
        /// play what the file does in another way.
        added_instruments: usize = 0,
        compatibility: Compatibility = Compatibility::default(),
        /// Heeded only if that is its origin.
        famitracker: FamiTrackerOptions = FamiTrackerOptions::default(),
        /// Each chip goes to the outputs in the usual way, and `patchbay` is ignored.
        automatic_patchbay: bool = true,
        patchbay: Vec<Connection> = Vec::new(),
    }
}

impl Song {
    /// Over all its chips.
    pub fn channel_count(&self) -> usize {
        self.chips.iter().map(|chip| chip.channels).sum()
    }
}

record! {
    /// One of a song's chips.
    ChipEntry {
        /// Furnace's file ID. A compound system is given as its chips.
        id: u16 = 0,
        /// How many of the song's channels it takes, which may differ from what the chip has.
        channels: usize = 0,
        /// A gain. A negative one inverts the output.
        volume: f32 = 1.0,
        /// From -1 (left) to 1 (right).
        panning: f32 = 0.0,
        /// From -1 (rear) to 1 (front).
        front_rear: f32 = 0.0,
        settings: Settings = Settings::default(),
    }
}

impl ChipEntry {
    /// At full volume, in the centre, with default settings.
    pub fn new(id: u16, channels: usize) -> Self {
        Self { id, channels, ..Self::default() }
    }
}

/// A cable in the patchbay. A port is its set times 16 plus its number in the set. Source sets
/// are the chips by index, and destination set 0 is the audio output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Connection {
    pub source: u16,
    pub destination: u16,
}

record! {
    /// Ticks for each row, used in turn.
    #[derive(Copy, Eq)]
    closed Groove {
        values: [u16; 16] = [6; 16],
        /// How many of the values are in use.
        length: u8 = 1,
    }
}

impl Groove {
    /// Takes the first 16 speeds.
    pub fn new(speeds: &[u16]) -> Self {
        let mut groove = Self { length: speeds.len().clamp(1, 16) as u8, ..Self::default() };
        groove.values.iter_mut().zip(speeds).for_each(|(slot, &speed)| *slot = speed);
        groove
    }

    /// The speeds in use; never empty.
    pub fn speeds(&self) -> &[u16] {
        &self.values[..usize::from(self.length).clamp(1, 16)]
    }
}

record! {
    /// One piece of music. A song's subsongs share its chips and its bank.
    Subsong {
        name: String = String::new(),
        comment: String = String::new(),
        /// What it starts with, as are the tick rate and the virtual tempo.
        speeds: Groove = Groove::default(),
        /// In hertz.
        tick_rate: f32 = 60.0,
        /// A numerator and a denominator that scale the speed of the rows.
        virtual_tempo: (u16, u16) = (150, 150),
        /// The rows in a beat and in a bar.
        highlights: [u8; 2] = [4, 16],
        /// Ticks for each step of the arpeggio effect.
        #[doc(alias = "arpLen")]
        arpeggio_speed: u8 = 1,
        /// Rows in each pattern, at most 256.
        pattern_length: usize = 64,
        /// How many patterns each channel plays in turn, at most 256.
        order_count: usize = 1,
        /// One for each of the song's channels.
        tracks: Vec<Track> = Vec::new(),
    }
}

impl Subsong {
    /// The row at a position, or an empty one if there is none.
    pub fn row(&self, channel: usize, order: usize, row: usize) -> &Row {
        self.tracks.get(channel).map_or(&Row::EMPTY, |track| track.row(order, row))
    }

    /// How many of a channel's effect columns are played, at most 8.
    pub fn effect_columns(&self, channel: usize) -> usize {
        self.tracks.get(channel).map_or(0, |track| usize::from(track.effect_columns).min(8))
    }
}
