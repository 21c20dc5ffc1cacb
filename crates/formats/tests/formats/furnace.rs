use ingot_formats::*;

use crate::fixtures::bytes;
use crate::fixtures::furnace::*;
use crate::{bank, song, warnings};

const EMPTY: [i16; 6] = [0, 0, -1, -1, -1, -1];

pub fn genesis(version: i16) -> OldSong {
    OldSong { version, chips: vec![0x02], channels: 10, ..OldSong::default() }
}

fn values(instrument: &Instrument, target: impl Into<MacroTarget>) -> &[i32] {
    instrument.macros.get(target).map_or(&[], |entry| &entry.values)
}

#[test]
fn a_compound_system_becomes_its_chips_at_their_old_loudness() {
    let song = song(&OldSong { flags: vec![i32::MIN | 1, 0x144], ..genesis(12) }.build());
    let chips: Vec<_> = song.chips.iter().map(|chip| (chip.id, chip.channels, chip.volume)).collect();
    assert_eq!(chips, [(0x83, 6, 0.5), (0x03, 4, 0.25)]);
    assert_eq!((song.master_volume, song.tuning), (2.0, 440.0));
    let settings = |index: usize| song.chips[index].settings.iter().collect::<Vec<_>>();
    assert_eq!(settings(0), [("clockSel", "1"), ("ladderEffect", "true")]);
    assert_eq!(settings(1), [("chipType", "5"), ("clockSel", "4"), ("noEasyNoise", "true")]);
    assert_eq!(song.subsongs[0].speeds.speeds(), [6, 8]);
}

#[test]
fn every_old_header_is_read_compressed_or_not() {
    for version in 12..135 {
        let file = genesis(version).build();
        let song = song(&file);
        assert_eq!((&*song.name, &*song.author, song.subsongs[0].tick_rate), ("Title", "Author", 50.0));
        assert_eq!(song.album == "Album", version >= 103);
        assert_eq!(song.subsongs[0].virtual_tempo == (3, 2), version >= 96);
        // The stored flags are all 0, so a flag is set only by the version's own rule.
        assert_eq!(song.compatibility.limit_slides, version < 37);
        assert_eq!(song.compatibility.old_arpeggio_strategy, version < 130);
        assert!(song.compatibility.old_dpcm);
        assert_eq!(crate::song(&compressed(&file)), song);
    }
}

#[test]
fn old_notes_count_c_as_the_twelfth_of_the_octave_below() {
    let patterns = vec![
        old_pattern(0, [[12, 3, 1, 127, 4, 0x46], [101, 0, -1, -1, 0x0d, -1]]),
        old_pattern(1, [[9, 255, -1, -1, -1, -1], EMPTY]),
    ];
    let song = song(&OldSong { patterns, ..genesis(60) }.build());
    let row = |channel, row| *song.subsongs[0].row(channel, 0, row);
    assert_eq!(
        (row(0, 0).note, row(0, 0).volume, row(0, 0).effects[0].get()),
        (Note::Pitch(108), Some(127), Some((4, 0x46)))
    );
    assert_eq!((row(0, 1).note, row(0, 1).effects[0].get()), (Note::Release, Some((0x0d, 0))));
    assert_eq!(row(1, 0).note, Note::Pitch(57));
    assert_eq!([row(1, 1), row(9, 0), row(99, 999)], [Row::EMPTY; 3]);
}

#[test]
fn old_arpeggios_lose_their_offset_or_become_fixed_steps() {
    let read = |version, is_fixed| {
        let instruments = vec![old_instrument(version, 0, is_fixed)];
        song(&OldSong { instruments, ..genesis(version) }.build()).bank.instruments.remove(0)
    };
    assert_eq!(values(&read(12, false), ChannelMacro::Arpeggio), [12, 0]);
    assert_eq!(values(&read(31, false), ChannelMacro::Arpeggio), [24, 12]);
    assert_eq!(values(&read(20, true), ChannelMacro::Arpeggio), [24 | Macro::FIXED, 12 | Macro::FIXED, 0]);
    assert_eq!(read(40, false).macros.get(ChannelMacro::Volume).unwrap().loop_point, Some(1));
}

#[test]
fn an_old_instrument_file_is_read() {
    let file = bytes()
        .raw(b"-Furnace instr.-")
        .words(&[40, 0])
        .longs(&[32, 0, 0])
        .raw(&old_instrument(40, 3, false));
    let instrument = &bank(&file.0, "").instruments[0];
    assert_eq!(
        (&*instrument.name, instrument.fm.algorithm, instrument.fm.operators[0].decay_rate),
        ("Old", 5, 7)
    );
    // A relative C64 duty was stored with 12 added.
    assert_eq!(values(instrument, ChannelMacro::Duty), [2]);
}

#[test]
fn shared_instrument_kinds_follow_the_chips() {
    let instruments = vec![old_instrument(40, 0, false), old_instrument(40, 1, false)];
    let song = song(&OldSong { chips: vec![0x06, 0x08], channels: 18, instruments, ..genesis(40) }.build());
    assert_eq!(
        song.bank.instruments.iter().map(|entry| entry.kind).collect::<Vec<_>>(),
        [InstrumentKind::Nes, InstrumentKind::Opm]
    );
    assert_eq!((song.chips[2].id, song.chips[2].channels, song.chips[0].volume), (0x9b, 5, 0.25));
}

#[test]
fn legacy_sample_mode_becomes_an_instrument() {
    let samples = vec![old_sample(22050, 25, 6, &[100, 200, 300, 400]); 2];
    let patterns = vec![old_pattern(5, [[1, 3, -1, -1, 0x17, 1], [1, 3, -1, -1, 0x17, 0]])];
    let song = song(&OldSong { samples, patterns, ..genesis(40) }.build());
    let rows = [0, 1].map(|row| song.subsongs[0].row(5, 0, row));
    assert_eq!(rows.map(|row| (row.instrument, row.effects[0].code)), [(Some(0), None), (None, None)]);
    let entry = song.bank.instruments[0].sample.entry(97);
    assert_eq!((entry.sample, entry.note, song.added_instruments), (1, 108, 1));
    assert_eq!([0, 1].map(|index| song.bank.samples[index].center_rate), [8363, 22050]);
    // Its volume of a half and its doubled speed are applied.
    assert_eq!(song.bank.samples[0].to_pcm16(), [50, 150]);
}

pub fn newest_song() -> Vec<u8> {
    let rows = [0x41, 0xc0, 183, 1, 2, 0, 0, 0xec, 3, 0x80 + 100, 0x07, 180, 2, 9, 0xff];
    let elements = [
        (2, block("FLAG", bytes().text("clockSel=2\nstereo=true\n")), 1),
        (5, wavetable(&[0, 15]), 1),
        (6, sample(8, 3, &[1, 2, 255]), 1),
        (7, packed_pattern(7, &rows), 1),
        (8, block("CFLG", bytes().text("linearPitch=0\noldCenterRate=false\nloopModality=1")), 1),
        (9, block("CMNT", bytes().text("Notes")), 1),
        (10, block("GROV", bytes().raw(&[3]).words(&[5; 16])), 1),
        (99, block("WHAT", bytes()), 2),
    ];
    new_song(250, 0x80, &elements)
}

#[test]
fn the_newest_layout_is_read() {
    let song = song(&newest_song());
    let (chip, subsong, flags) = (&song.chips[0], &song.subsongs[0], song.compatibility);
    assert_eq!((chip.channels, chip.panning, chip.settings.integer("clockSel", 0)), (2, -1.0, 2));
    assert_eq!(
        (flags.linear_pitch, flags.old_center_rate, flags.loop_reset),
        (false, false, LoopReset::Effects)
    );
    assert_eq!((subsong.speeds.speeds(), &*subsong.tracks[0].name), (&[300, 2][..], "Lead"));
    assert_eq!(
        (subsong.row(0, 1, 0).note, subsong.row(0, 1, 0).effects[7]),
        (Note::Raw(0x201), Effect::new(0xec, 3))
    );
    assert_eq!(
        *subsong.row(0, 1, 103),
        Row { note: Note::Off, instrument: Some(2), volume: Some(9), ..Row::EMPTY }
    );
    assert_eq!(song.patchbay, [Connection { source: 0x10, destination: 1 }]);
    assert_eq!((&*song.comment, song.grooves[0].speeds()), ("Notes", &[5; 3][..]));
    let sample = &song.bank.samples[0];
    assert_eq!(
        (sample.to_pcm8(), sample.loop_range(), sample.loop_direction),
        (vec![1, 2, -1], Some(1..3), LoopDirection::PingPong)
    );
}

#[test]
fn what_is_unknown_is_named_in_a_warning() {
    let text = warnings(&new_song(251, 0x1ee, &[(6, sample(77, 4, &[]), 1)]));
    assert!(["version 251", "encoding 77"].iter().all(|part| text.contains(part)), "{text}");
    assert!(warnings(&instrument(250, 200, &[("??", bytes().zeros(9))])).contains("type 200"));
}

#[test]
fn an_unknown_chips_channels_are_inferred_from_an_old_header() {
    let file = OldSong { chips: vec![0xee, 0x03], channels: 11, ..genesis(120) }.build();
    assert_eq!(
        song(&file).chips.iter().map(|chip| (chip.id, chip.channels)).collect::<Vec<_>>(),
        [(0xee, 7), (3, 4)]
    );
}

fn read_instrument(version: i16, kind: i16, features: &[(&str, crate::fixtures::Bytes)]) -> Instrument {
    bank(&instrument(version, kind, features), "dir/Unnamed.fui").instruments.remove(0)
}

#[test]
fn fm_fields_are_unpacked() {
    let fm = bytes().raw(&[0xd1, 0x56, 0x3a, 0x67, 3, 0xd9, 0x85, 0x7f, 0xc9, 0x44, 0x37, 0x28, 0x6b]);
    let instrument = read_instrument(250, 19, &[("FM", fm.clone())]);
    let Fm { algorithm, feedback, operator_count, opll_preset, block, operators, .. } = instrument.fm;
    assert_eq!(
        (&*instrument.name, algorithm, feedback, operator_count, opll_preset, block),
        ("Unnamed", 5, 6, 4, 7, 3)
    );
    assert_eq!(operators.map(|operator| operator.enabled), [true, false, true, true]);
    let Operator {
        key_scale_rate,
        detune,
        multiplier,
        total_level,
        attack_rate,
        key_scale_level,
        coarse_detune,
        ..
    } = operators[0];
    assert_eq!(
        [key_scale_rate, detune, multiplier, total_level, attack_rate, key_scale_level, coarse_detune],
        [1, 5, 9, 5, 31, 2, 1]
    );
    assert_eq!(read_instrument(249, 19, &[("FM", fm)]).fm.operators[0].key_scale_rate, 0);
}

#[test]
fn old_envelopes_and_oscillators_are_put_in_the_outputs_units() {
    let list = macros(&[
        (0, 2, &[0, 15, 255, 0, 17, 128, 0, 0, 34]),
        (4, 4, &[-20, 20, 0, 0, 0, 0, 0, 0, 0, 0, 0, 10]),
    ]);
    let instrument = read_instrument(244, 0, &[("MA", list.clone())]);
    let adsr = instrument.macros.get(ChannelMacro::Volume).unwrap().adsr();
    assert_eq!(
        (adsr.attack_rate, adsr.decay_rate, adsr.sustain_level, adsr.release_rate),
        (3840, 256, 7, 512)
    );
    assert_eq!(instrument.macros.get(ChannelMacro::Pitch).unwrap().lfo().speed, 200);
    assert_eq!(read_instrument(245, 0, &[("MA", list)]).macros[0].adsr().attack_rate, 255);
}

#[test]
fn old_macros_of_particular_chips_are_converted() {
    let level = read_instrument(166, 1, &[("O2", macros(&[(6, 0, &[127, 100])]))]);
    assert_eq!(values(&level, MacroTarget::Operator(1, OperatorMacro::TotalLevel)), [0, 27]);
    assert_eq!(
        values(&read_instrument(192, 6, &[("MA", macros(&[(3, 0, &[0, 3])]))]), ChannelMacro::Waveform),
        [1, 4]
    );
    let c64 = read_instrument(
        186,
        3,
        &[("MA", macros(&[(0, 0, &[5]), (7, 0, &[1, 2])])), ("64", bytes().padded(&[0x20], 8))],
    );
    let targets = [ChannelMacro::Volume, ChannelMacro::Algorithm, ChannelMacro::Extra3, ChannelMacro::Extra4];
    assert_eq!(targets.map(|target| values(&c64, target)), [&[][..], &[-5], &[], &[3, 5]]);
}

#[test]
fn embedded_assets_are_numbered_from_zero() {
    let features = |position| {
        [("MA", macros(&[(3, 0, &[9, 300])])), ("LW", bytes().words(&[2, 300, 9]).longs(&[position; 2]))]
    };
    let position = instrument(240, 5, &features(0)).len() as i32 + 2;
    let bank = bank(
        &bytes().raw(&instrument(240, 5, &features(position))).raw(b"EN").raw(&wavetable(&[1, 2])).0,
        "",
    );
    assert_eq!(
        (values(&bank.instruments[0], ChannelMacro::Waveform), bank.wavetables.len()),
        (&[1, 0][..], 2)
    );
}

#[test]
fn a_wavetable_file_is_read() {
    let file = bytes().raw(b"-Furnace waveta-").words(&[100, 0]).raw(&wavetable(&[3, 9, 15]));
    assert_eq!(
        bank(&file.0, "wrong.tfi").wavetables,
        [Wavetable { values: vec![3, 9, 15], minimum: 0, maximum: 15 }]
    );
}
