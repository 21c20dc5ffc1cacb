//! The sample mode that version 239 removed.
//!
//! In that mode a note chose one of a bank of twelve samples and played it at its own rate.
//! `17xx` switched the mode and `EBxx` chose the bank. Each bank becomes an instrument with a
//! note map, which is written beside the notes that used it.

use std::collections::BTreeSet;

use super::chips::*;
use crate::{
    Bank, Effect, Instrument, InstrumentKind as Kind, Note, PITCH_COUNT, Row, SampleMapEntry, Song, Track,
};

const BANK_SIZE: usize = 12;
const C_4: i32 = 108;

/// How the mode worked on a channel.
#[derive(Clone, Copy)]
struct Rules {
    starts_on: bool,
    has_switch: bool,
    ends_at_note_off: bool,
    /// The chip's own kinds of sample instrument, which end the mode as a generic one does.
    kinds: &'static [Kind],
}

fn rules(chip: u16, channel: usize) -> Option<Rules> {
    const OFF: Rules = Rules { starts_on: false, has_switch: false, ends_at_note_off: false, kinds: &[] };
    const SWITCHED: Rules = Rules { has_switch: true, ..OFF };
    let on = |kinds| Rules { starts_on: true, kinds, ..OFF };
    Some(match (chip, channel) {
        (NES | NES_5E01, 4) => on(&[Kind::Nes]),
        (MMC5, 2) | (Y8950_DRUMS, 11) => on(&[]),
        (YM2612, 5) | (YM2612_EXTENDED | YM2612_CSM, 8) | (VRC6, 0..=1) => SWITCHED,
        (YM2612_DUALPCM, 5..) | (YM2612_DUALPCM_EXTENDED, 8..=9) => Rules { starts_on: true, ..SWITCHED },
        (PC_ENGINE | X1_010, _) | (WONDERSWAN, 1) => Rules { ends_at_note_off: true, ..SWITCHED },
        (AY8910 | AY8930, _) => OFF,
        (YM2610, 7..)
        | (YM2610_EXTENDED, 10..)
        | (YM2610_CSM, 11..)
        | (YM2610B, 9..)
        | (YM2610B_EXTENDED, 12..)
        | (YM2610B_CSM, 13..) => on(&[Kind::AdpcmA, Kind::AdpcmB]),
        (YM2608, 15) | (YM2608_EXTENDED, 18) | (YM2608_CSM, 19) | (Y8950, 9) => on(&[Kind::AdpcmB]),
        (SEGAPCM, _) => on(&[Kind::SegaPcm]),
        (MSM6258, _) => on(&[Kind::Msm6258]),
        (MSM6295, _) => on(&[Kind::Msm6295]),
        _ => return None,
    })
}

pub(super) fn convert(song: &mut Song) {
    let bank = &mut song.bank;
    if bank.instruments.len() > 254 {
        return;
    }
    let mut played = BTreeSet::new();
    for subsong in &mut song.subsongs {
        let channels =
            song.chips.iter().flat_map(|chip| (0..chip.channels).map(|channel| rules(chip.id, channel)));
        for (track, rules) in subsong.tracks.iter_mut().zip(channels) {
            if let Some(rules) = rules {
                convert_track(track, rules, &bank.instruments, &mut played);
            }
        }
    }
    if !played.is_empty() {
        retune(bank, &played);
        let banks = bank.samples.len().div_ceil(BANK_SIZE).min(256 - bank.instruments.len());
        bank.instruments.extend((0..banks).map(bank_instrument));
        song.added_instruments = banks;
    }
}

/// Follows the mode through each pattern the first time that it plays, noting the samples played.
fn convert_track(track: &mut Track, rules: Rules, instruments: &[Instrument], played: &mut BTreeSet<usize>) {
    let (mut is_on, mut bank) = (rules.starts_on, 0);
    let mut seen = [false; 256];
    for &index in &track.orders {
        let is_new = !std::mem::replace(&mut seen[usize::from(index)], true);
        let rows = track
            .patterns
            .get_mut(&index)
            .filter(|_| is_new)
            .into_iter()
            .flat_map(|pattern| &mut pattern.rows);
        for Row { note, instrument, effects, .. } in rows {
            for effect in effects.iter_mut().take(track.effect_columns.into()) {
                match effect.get() {
                    Some((0x17, value)) if rules.has_switch => is_on = value != 0,
                    Some((0xeb, value)) => bank = usize::from(value),
                    _ => continue,
                }
                *effect = Effect::NONE;
            }
            if let Some(chosen) = instrument.and_then(|index| instruments.get(usize::from(index))) {
                is_on &= !(chosen.kind == Kind::Sample
                    || chosen.sample.use_sample
                    || rules.kinds.contains(&chosen.kind));
            }
            match *note {
                Note::Pitch(pitch) if is_on => {
                    *instrument = Some((instruments.len() + bank).min(255) as u8);
                    played.insert(bank * BANK_SIZE + usize::from(pitch) % BANK_SIZE);
                }
                Note::Off if rules.ends_at_note_off => is_on = false,
                _ => {}
            }
        }
    }
}

/// Makes C-4 play each sample at its old rate, unless an instrument relies on its tuning.
fn retune(bank: &mut Bank, played: &BTreeSet<usize>) {
    let players = bank.instruments.iter().filter(|instrument| instrument.plays_samples());
    let in_use: BTreeSet<usize> = players
        .flat_map(|instrument| (0..PITCH_COUNT as i32).map(|note| instrument.sample.entry(note).sample))
        .filter_map(|sample| usize::try_from(sample).ok())
        .collect();
    for &index in played.difference(&in_use) {
        if let Some(sample) = bank.samples.get_mut(index) {
            sample.center_rate = sample.legacy_rate;
        }
    }
}

fn bank_instrument(bank: usize) -> Instrument {
    let name = if bank == 0 { "Legacy Samples".to_owned() } else { format!("Legacy Samples (bank {bank})") };
    let mut instrument = Instrument { name, kind: Kind::Sample, ..Instrument::default() };
    let entry = |note| SampleMapEntry {
        note: C_4,
        sample: (bank * BANK_SIZE + note % BANK_SIZE) as i16,
        ..Default::default()
    };
    instrument.sample.use_note_map = true;
    instrument.sample.note_map = (0..PITCH_COUNT).map(entry).collect();
    instrument
}
