//! The samples and wavetables in an instrument file. They are listed under the indices that they
//! had in the song that the instrument was saved from.

use crate::bytes::Reader;
use crate::error::Result;
use crate::furnace::{File, Pointers, assets};
use crate::{Bank, ChannelMacro, Instrument};

#[derive(Default)]
struct List<'a> {
    indices: Vec<i32>,
    pointers: Pointers<'a>,
}

impl<'a> List<'a> {
    /// The count and the indices are bytes, or words in the newer lists.
    fn read(reader: &mut Reader<'a>, words: bool) -> Result<Self> {
        let mut number = || if words { reader.u16().map(i32::from) } else { reader.u8().map(i32::from) };
        let indices = (0..number()?).map(|_| number()).collect::<Result<Vec<_>>>()?;
        let pointers = Pointers::read(reader, indices.len())?;
        Ok(Self { indices, pointers })
    }

    /// Where an index now points. One that is not listed points to the first.
    fn renumber(&self, index: i32) -> i32 {
        if !(0..assets::ASSET_LIMIT as i32).contains(&index) {
            return index;
        }
        self.indices.iter().rposition(|&listed| listed == index).unwrap_or(0) as i32
    }
}

#[derive(Default)]
pub(super) struct Lists<'a> {
    samples: Option<List<'a>>,
    wavetables: Option<List<'a>>,
}

impl<'a> Lists<'a> {
    /// Reads a feature if it is a list, and ignores it otherwise.
    pub fn read(&mut self, code: [u8; 2], reader: &mut Reader<'a>) -> Result<()> {
        match &code {
            b"SL" | b"LS" => self.samples = Some(List::read(reader, &code == b"LS")?),
            b"WL" | b"LW" => self.wavetables = Some(List::read(reader, &code == b"LW")?),
            _ => {}
        }
        Ok(())
    }

    pub fn load(self, file: &mut File, mut instrument: Instrument) -> Result<Bank> {
        let mut bank = Bank::default();
        if let Some(list) = self.samples {
            bank.samples = assets::read_samples(file, list.pointers)?;
            sample_indices(&mut instrument).for_each(|index| *index = list.renumber((*index).into()) as i16);
        }
        if let Some(list) = self.wavetables {
            bank.wavetables = assets::read_wavetables(file, list.pointers)?;
            wavetable_indices(&mut instrument).for_each(|index| *index = list.renumber(*index));
        }
        bank.instruments.push(instrument);
        Ok(bank)
    }
}

fn sample_indices(instrument: &mut Instrument) -> impl Iterator<Item = &mut i16> {
    let map = &mut instrument.sample;
    map.note_map.iter_mut().map(|entry| &mut entry.sample).chain([&mut map.initial_sample])
}

fn wavetable_indices(instrument: &mut Instrument) -> impl Iterator<Item = &mut i32> {
    let synth = &mut instrument.wave_synth;
    let synth_count = if synth.enabled { 1 + usize::from(synth.effect >> 7) } else { 0 };
    let steps =
        instrument.macros.get_mut(ChannelMacro::Waveform).into_iter().flat_map(|entry| &mut entry.values);
    let synth_waves = [&mut synth.first_wave, &mut synth.second_wave].into_iter().take(synth_count);
    steps.chain(synth_waves).chain([&mut instrument.namco163.wave])
}
