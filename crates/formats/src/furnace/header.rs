//! A song's first block, which points to all the others: `INFO`, or `INF2` from version 240.

use super::compatibility::{self, FIRST_RUN, SECOND_RUN, THIRD_RUN};
use super::{Block, Pointers, chips, old_flags, subsong};
use crate::bytes::{Reader, at_most};
use crate::error::Result;
use crate::{ChipEntry, Connection, Error, Song, Subsong};

pub(super) const CHIP_LIMIT: usize = 32;
pub(super) const CHANNEL_LIMIT: usize = 128;

/// The song as far as the header gives it, and where the rest is.
#[derive(Clone, Default)]
pub(super) struct Header<'a> {
    pub song: Song,
    pub subsongs: Pointers<'a>,
    /// One for each chip, or 0 if it has no settings.
    pub settings: Pointers<'a>,
    pub instruments: Pointers<'a>,
    pub wavetables: Pointers<'a>,
    pub samples: Pointers<'a>,
    pub patterns: Pointers<'a>,
    pub compatibility: Pointers<'a>,
    pub comment: Pointers<'a>,
    pub grooves: Pointers<'a>,
}

impl<'a> Header<'a> {
    pub fn read(block: &mut Block<'a>, version: u16) -> Result<Self> {
        let compatibility = compatibility::implied(version);
        let song = Song { version, compatibility, subsongs: Vec::new(), ..Song::default() };
        let mut header = Self { song, ..Self::default() };
        if &block.identifier == b"INF2" {
            header.read_new(&mut block.reader)?;
        } else {
            header.read_old(block)?;
        }
        if header.song.chips.is_empty() {
            return Err(Error::malformed("the song has no chips"));
        }
        Ok(header)
    }

    fn read_new(&mut self, reader: &mut Reader<'a>) -> Result<()> {
        let song = &mut self.song;
        (song.name, song.author) = (reader.text()?, reader.text()?);
        read_metadata(reader, song)?;
        song.tuning = reader.float(440.0)?;
        // Whether the system's name is chosen automatically.
        reader.skip(1)?;
        song.master_volume = reader.float(1.0)?;
        let channels = usize::from(reader.u16()?);
        for _ in 0..at_most(reader.u16()?.into(), CHIP_LIMIT, "chips")? {
            let mut chip =
                ChipEntry { id: reader.u16()?, channels: reader.u16()?.into(), ..ChipEntry::default() };
            read_mix(reader, &mut chip)?;
            song.chips.push(chip);
        }
        if at_most(channels, CHANNEL_LIMIT, "channels")? != song.channel_count() {
            return Err(Error::malformed("the chips' channels do not add up to the song's"));
        }
        read_patchbay(reader, song)?;
        song.automatic_patchbay = reader.flag()?;
        loop {
            let list = match reader.u8()? {
                0 => return Ok(()),
                1 => &mut self.subsongs,
                2 => &mut self.settings,
                4 => &mut self.instruments,
                5 => &mut self.wavetables,
                6 => &mut self.samples,
                7 => &mut self.patterns,
                8 => &mut self.compatibility,
                9 => &mut self.comment,
                10 => &mut self.grooves,
                _ => &mut Pointers::default(),
            };
            let count = reader.size()?;
            *list = Pointers::read(reader, count)?;
        }
    }

    fn read_old(&mut self, block: &mut Block<'a>) -> Result<()> {
        let (reader, song) = (&mut block.reader, &mut self.song);
        let mut first = Subsong::default();
        let time_base = subsong::read_old_timing(reader, &mut first)?;
        let counts = [reader.u16()?.into(), reader.u16()?.into(), reader.u16()?.into(), reader.size()?];
        song.chips = read_old_chips(reader, song.version)?;
        let settings = Pointers::read(reader, CHIP_LIMIT)?;
        if song.version >= 119 {
            self.settings = settings;
        } else {
            for (chip, bits) in song.chips.iter_mut().zip(settings.iter()) {
                chip.settings = old_flags::unpack(chip.id, bits as u32);
            }
        }
        (song.name, song.author) = (reader.text()?, reader.text()?);
        let tuning = reader.float(440.0)?;
        if song.version >= 33 {
            song.tuning = tuning;
        }
        read_flags(reader, song, FIRST_RUN)?;
        let lists = [&mut self.instruments, &mut self.wavetables, &mut self.samples, &mut self.patterns];
        for (list, count) in lists.into_iter().zip(counts) {
            *list = Pointers::read(reader, count)?;
        }
        self.infer_unknown_channels(block, &first)?;
        self.read_old_tail(&mut block.reader, &mut first)?;
        subsong::apply_time_base(&mut first, time_base);
        self.song.subsongs.push(first);
        Ok(())
    }

    /// The part of the old header whose layout depends on the number of channels.
    fn read_old_tail(&mut self, reader: &mut Reader<'a>, first: &mut Subsong) -> Result<()> {
        let song = &mut self.song;
        let version = song.version;
        subsong::read_tracks(
            reader,
            version,
            at_most(song.channel_count(), CHANNEL_LIMIT, "channels")?,
            first,
        )?;
        if version >= 39 {
            song.comment = reader.text()?;
        }
        song.master_volume = if version >= 59 { reader.float(1.0)? } else { 2.0 };
        if version >= 70 {
            let [start, rest] = SECOND_RUN;
            read_flags(reader, song, start)?;
            reader.skip(1)?;
            read_flags(reader, song, rest)?;
        }
        if version >= 95 {
            subsong::read_virtual_tempo(reader, version, first)?;
            (first.name, first.comment) = (reader.text()?, reader.text()?);
            let [count, ..] = reader.array::<4>()?;
            self.subsongs = Pointers::read(reader, count.into())?;
        }
        if version >= 103 {
            read_metadata(reader, song)?;
        }
        if version >= 135 {
            song.chips.iter_mut().try_for_each(|chip| read_mix(reader, chip))?;
            read_patchbay(reader, song)?;
        }
        if version >= 136 {
            song.automatic_patchbay = reader.flag()?;
        }
        if version >= 138 {
            read_flags(reader, song, THIRD_RUN)?;
        }
        if version >= 139 {
            first.speeds = subsong::read_groove(reader, false)?;
            song.grooves =
                (0..reader.u8()?).map(|_| subsong::read_groove(reader, false)).collect::<Result<_>>()?;
        }
        if version >= 156 {
            // The positions of the editor's folders.
            reader.skip(12)?;
        }
        Ok(())
    }

    /// The old header does not say how many channels a chip has. For an unknown chip, that is
    /// the number with which the rest of the header makes sense and ends where it should.
    fn infer_unknown_channels(&mut self, block: &Block<'a>, first: &Subsong) -> Result<()> {
        const LARGEST_TAIL: usize = 1 << 18;
        let mut unknown = self
            .song
            .chips
            .iter()
            .map(|chip| chip.id)
            .filter(|&id| id != 0 && chips::channel_count(id).is_none());
        let Some(id) = unknown.next() else { return Ok(()) };
        let size = block.end.saturating_sub(block.reader.position());
        if unknown.all(|other| other == id) && size <= LARGEST_TAIL {
            let tail = Reader::new(block.reader.clone().take(size)?);
            for channels in 1..=CHANNEL_LIMIT {
                self.song
                    .chips
                    .iter_mut()
                    .filter(|chip| chip.id == id)
                    .for_each(|chip| chip.channels = channels);
                let mut reader = tail.clone();
                if self.clone().read_old_tail(&mut reader, &mut first.clone()).is_ok() && reader.is_empty() {
                    return Ok(());
                }
            }
        }
        Err(Error::unsupported(format!("chip {id:#04x} is unknown, and so is its number of channels")))
    }
}

fn read_flags(reader: &mut Reader, song: &mut Song, run: std::ops::Range<usize>) -> Result<()> {
    let bytes = reader.take(run.len())?;
    compatibility::read_run(&mut song.compatibility, run, bytes, song.version);
    Ok(())
}

/// The system's and the album's names, then four translations into Japanese.
fn read_metadata(reader: &mut Reader, song: &mut Song) -> Result<()> {
    (song.system_name, song.album) = (reader.text()?, reader.text()?);
    (0..4).try_for_each(|_| reader.terminated().map(drop))
}

fn read_mix(reader: &mut Reader, chip: &mut ChipEntry) -> Result<()> {
    (chip.volume, chip.panning, chip.front_rear) =
        (reader.float(1.0)?, reader.float(0.0)?, reader.float(0.0)?);
    Ok(())
}

fn read_patchbay(reader: &mut Reader, song: &mut Song) -> Result<()> {
    let count = at_most(reader.size()?, 1 << 16, "connections")?;
    let connection = |_| Ok(Connection { destination: reader.u16()?, source: reader.u16()? });
    song.patchbay = (0..count).map(connection).collect::<Result<_>>()?;
    Ok(())
}

/// Gives compound systems as their chips. An empty slot before the last chip stays, with ID 0.
fn read_old_chips(reader: &mut Reader, version: u16) -> Result<Vec<ChipEntry>> {
    let [ids, volumes, pannings] = [reader.array::<CHIP_LIMIT>()?, reader.array()?, reader.array()?];
    let mut entries = Vec::new();
    for slot in 0..ids.iter().rposition(|&id| id != 0).map_or(0, |last| last + 1) {
        let id = u16::from(ids[slot]);
        let full_volume = if id == chips::NES && version < 59 { 256.0 } else { 64.0 };
        let mut add = |id: u16, gain: f32| {
            entries.push(ChipEntry {
                id: chips::SHORTENED.iter().find(|(short, _)| *short == id).map_or(id, |&(_, whole)| whole),
                channels: chips::channel_count(id).unwrap_or(0),
                volume: f32::from(volumes[slot].cast_signed()) / full_volume * gain,
                panning: f32::from(pannings[slot].cast_signed()) / 127.0,
                ..ChipEntry::default()
            });
        };
        if let Some(&(_, [first, second], gain)) = chips::COMPOUNDS.iter().find(|compound| compound.0 == id) {
            add(first, 1.0);
            add(second, gain);
        } else {
            add(id, 1.0);
        }
    }
    at_most(entries.len(), CHIP_LIMIT, "chips")?;
    Ok(entries)
}
