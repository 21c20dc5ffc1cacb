use ingot_formats::*;
use proptest::prelude::*;

use crate::damage::seeded;
use crate::fixtures::furnace::*;
use crate::fixtures::{bytes, famitracker};
use crate::{bank, furnace, song};

const CODES: [&str; 19] = [
    "FM", "64", "GB", "SM", "LD", "SN", "N1", "FD", "WS", "MP", "SU", "ES", "X1", "NE", "EF", "PN", "S2",
    "S3", "KT",
];

/// An instrument with arbitrary values in every feature.
fn arbitrary(version: i16, noise: &[u8]) -> Instrument {
    let features: Vec<_> = CODES
        .into_iter()
        .zip(noise.windows(1400).step_by(7))
        .map(|(code, body)| (code, bytes().raw(body)))
        .collect();
    bank(&instrument(version, 1, &features), "Noise").instruments.remove(0)
}

fn rewritten(instrument: &Instrument) -> (Instrument, Vec<String>) {
    let output =
        write_instrument(&Bank { instruments: vec![instrument.clone()], ..Bank::default() }, 0).unwrap();
    assert_eq!(output.bytes[..6], *b"FINS\xe4\0");
    (bank(&output.bytes, "").instruments.remove(0), output.warnings)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn every_feature_survives_writing(noise in proptest::collection::vec(any::<u8>(), 1600)) {
        let mut instrument = arbitrary(228, &noise);
        if !instrument.sample.use_note_map {
            instrument.sample.note_map.clear();
        }
        instrument.sample.use_sample = false;
        prop_assert_eq!(rewritten(&instrument).0, instrument);
    }

    #[test]
    fn a_stored_instrument_is_restored_whole(noise in proptest::collection::vec(any::<u8>(), 1600), values: [i32; 3]) {
        let mut instrument = arbitrary(250, &noise);
        (instrument.fm.operators[2].total_level, instrument.fm.operator_count) = (noise[0], noise[1]);
        (instrument.namco163.wave_length, instrument.c64.cutoff) = (values[0], u16::MAX);
        let target = MacroTarget::Operator(3, OperatorMacro::KeyScaleRate);
        instrument.macros.set(Macro::sequence(target, values.to_vec()).with(|it| {
it.kind = MacroKind::Lfo;
it.instant_release = true;
}));
        let stored = store_instrument(&instrument);
        prop_assert_eq!(restore_instrument(&stored), Ok(instrument));
        prop_assert!(restore_instrument(&stored[..usize::from(noise[2])]).is_err());
    }

    #[test]
    fn old_envelopes_are_written_as_they_were_read(range: [i16; 2], rates: [u8; 14], flags in prop_oneof![Just(2), Just(4)]) {
        let mut values = rates.map(i16::from);
        values[..2].copy_from_slice(&range.map(|limit| limit / 16));
        let original = bank(&instrument(200, 0, &[("MA", macros(&[(4, flags, &values)]))]), "").instruments.remove(0);
        prop_assert_eq!(rewritten(&original), (original, vec![]));
    }
}

#[test]
fn the_first_stored_instrument_format_still_opens() {
    let stored =
        b"INGI\xfa\0\x05\0NA\x02\0A\0PN\x04\0\x03\0\0\0MA\x0c\0\x08\0\x00\x01\xff\xff\0\0\0\x01\x1f\xffEN";
    let mut expected = Instrument::new(InstrumentKind::PcEngine).with(|it| it.name = "A".into());
    expected.powernoise.octave = 3;
    expected.macros.set(Macro::sequence(ChannelMacro::Volume, vec![31]));
    assert_eq!(restore_instrument(stored), Ok(expected));
}

#[test]
fn an_instrument_takes_only_its_own_assets() {
    let mut instrument = Instrument::new(InstrumentKind::PcEngine);
    (instrument.sample.use_sample, instrument.sample.initial_sample) = (true, 1);
    instrument.macros.set(Macro::sequence(ChannelMacro::Waveform, vec![2, 1, 2]));
    let wavetables = (0..3).map(|step| Wavetable { values: vec![step], ..Wavetable::default() }).collect();
    let samples = (0..2).map(|frame| Sample::from_pcm16(&[frame], 8000)).collect();
    let source = Bank { instruments: vec![instrument], wavetables, samples };
    let bank = bank(&write_instrument(&source, 0).unwrap().bytes, "");
    assert_eq!(bank.wavetables, [2, 1].map(|index| source.wavetables[index].clone()));
    assert_eq!((&bank.samples[..], bank.instruments[0].sample.initial_sample), (&source.samples[1..], 0));
    assert_eq!(bank.instruments[0].macros[0].values, [0, 1, 0]);
    assert!(matches!(write_instrument(&source, 1), Err(Error::Unsupported(_))));
}

#[test]
fn only_a_sequence_of_wavetables_takes_them_along() {
    let written = |kind, source: Macro| {
        let instrument = Instrument::new(kind).with(|it| it.macros.set(source));
        let source = Bank {
            instruments: vec![instrument],
            wavetables: vec![Wavetable::default(); 16],
            samples: vec![],
        };
        let output = write_instrument(&source, 0).unwrap();
        let bank = bank(&output.bytes, "");
        (bank.instruments[0].macros[0].values[..2].to_vec(), bank.wavetables.len(), output.warnings.len())
    };
    let steps = Macro::sequence(ChannelMacro::Waveform, vec![3, 15]);
    assert_eq!(written(InstrumentKind::Scc, steps.clone()), (vec![0, 1], 2, 0));
    // The PET's values are the bits of its wave.
    assert_eq!(written(InstrumentKind::Pet, steps.clone()), (vec![3, 15], 0, 0));
    assert_eq!(written(InstrumentKind::Scc, steps.with(|it| it.kind = MacroKind::Lfo)), (vec![3, 15], 0, 1));
}

#[test]
fn an_old_song_is_the_same_after_writing() {
    let patterns = vec![old_pattern(0, [[12, 3, 0, 127, 0xe5, 0x90], [100, 0, -1, -1, 0x0d, -1]])];
    let (instruments, samples) =
        (vec![old_instrument(40, 1, true)], vec![old_sample(8000, 50, 5, &[1, -2, 3])]);
    let original = song(
        &OldSong {
            chips: vec![0x08, 0x09],
            channels: 26,
            instruments,
            samples,
            patterns,
            ..furnace::genesis(40)
        }
        .build(),
    );
    assert_eq!(original.subsongs[0].row(0, 0, 0).effects[0], Effect::new(0xe5, 0xa0));
    let output = write_song(&original).unwrap();
    assert_eq!((song(&output.bytes), output.warnings), (original.with(|it| it.version = 228), vec![]));
}

#[test]
fn what_the_written_version_lacks_is_converted_or_warned_of() {
    let mut original = song(&furnace::newest_song());
    original.subsongs.push(original.subsongs[0].clone());
    original.chips[0].id = 0x83;
    let output = write_song(&original).unwrap();
    let written = song(&output.bytes);
    assert!(
        output.warnings.len() == 1 && output.warnings[0].contains("raw frequencies"),
        "{:?}",
        output.warnings
    );
    assert_eq!((written.chips[0].channels, written.chips[0].settings.integer("chipType", 0)), (6, 1));
    assert_eq!(written.bank.samples[0].center_rate, 15983);
    let subsong = &written.subsongs[1];
    assert_eq!(
        (subsong.speeds.speeds(), subsong.row(0, 1, 103)),
        (&[300, 2][..], original.subsongs[0].row(0, 1, 103))
    );
    assert_eq!(subsong.row(0, 1, 0).effects, original.subsongs[0].row(0, 1, 0).effects);

    original.chips[0].id = 0xe7;
    assert!(matches!(write_song(&original), Err(Error::Unsupported(_))));
}

#[test]
fn a_famitracker_module_is_written_with_furnaces_effects() {
    let output = write_song(&song(&famitracker::full_module().build())).unwrap();
    let written = song(&output.bytes);
    assert_eq!((written.origin, written.channel_count()), (Origin::Furnace, 29));
    assert_eq!(written.subsongs[0].row(0, 0, 0).effects[0], Effect::new(0x04, 0x41));
    // The FDS comes after the channels that the MMC5 and the Namco 163 have gained.
    assert_eq!(written.subsongs[0].row(19, 0, 0).note, Note::Pitch(84));
}
