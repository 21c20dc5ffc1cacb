use ingot_formats::{FamiTrackerEffect as Fx, *};

use crate::fixtures::bytes;
use crate::fixtures::famitracker::*;
use crate::{bank, song, warnings};

fn values(instrument: &Instrument, target: ChannelMacro) -> &[i32] {
    instrument.macros.get(target).map_or(&[], |entry| &entry.values)
}

fn with_sequences(version: i32, block: crate::fixtures::Bytes) -> Instrument {
    let instruments = vec![(1, uses_sequences().zeros(96 * 3))];
    song(&Module { instruments, blocks: vec![("SEQUENCES", version, block)], ..Module::default() }.build())
        .bank
        .instruments
        .remove(0)
}

fn effect(module: Module, channel: i32, number: u8, value: u8) -> Option<(u8, u8)> {
    let song = song(&Module { cells: vec![(channel, 0, [0, 0, 64, 16, number, value])], ..module }.build());
    song.subsongs[0].row(channel as usize, 0, 0).effects[0].get()
}

#[test]
fn chips_and_optional_blocks_are_read() {
    let file = full_module().build();
    let song = song(&file);
    let chips: Vec<_> = song.chips.iter().map(|chip| (chip.id, chip.channels)).collect();
    assert_eq!(chips, [(0x06, 5), (0x88, 3), (0x8b, 2), (0x8c, 2), (0x8a, 1), (0x9d, 6), (0x80, 3)]);
    assert_eq!(
        (song.origin, song.tuning, song.compatibility.linear_pitch, &*song.comment),
        (Origin::FamiTracker, 880.0, true, "One\nTwo")
    );
    assert_eq!(song.famitracker.detunes, [(FamiTrackerChannel::Fds, 45, -3)]);
    assert!((song.chips[4].volume - 0.501).abs() < 0.001);
    assert_eq!(warnings(&file), "");
}

#[test]
fn a_speed_ends_the_groove_that_a_track_starts_with() {
    let song = song(&full_module().build());
    assert_eq!(song.subsongs[0].speeds.speeds(), [4, 3]);
    let (code, groove) = song.subsongs[0].row(0, 0, 1).effects[0].get().unwrap();
    assert_eq!((code, song.grooves[usize::from(groove)].speeds()), (0x09, &[5][..]));
}

#[test]
fn cells_are_read() {
    let song = song(&full_module().build());
    let row = |channel, row| *song.subsongs[0].row(channel, 1, row);
    let Row { note, instrument, volume, effects } = row(0, 0);
    assert_eq!(
        (note, instrument, volume, effects[0].get()),
        (Note::Pitch(105), Some(0), Some(12), Some((Fx::Vibrato.code(), 0x46)))
    );
    assert_eq!((row(0, 1).note, row(0, 1).instrument), (Note::Off, None));
    // The FDS sounds two octaves below its notes' names. Effect 34 is 0CC's groove.
    assert_eq!((row(12, 0).note, row(12, 0).effects[0].get()), (Note::Pitch(84), Some((0x09, 1))));
}

#[test]
fn echoes_and_holds_become_effects() {
    let song = song(&Module { cells: vec![(1, 0, [15, 2, 255, 16, 0, 0])], ..Module::default() }.build());
    let effects = song.subsongs[0].row(1, 0, 0).effects;
    assert_eq!(effects[1..3], [Effect::new(Fx::Echo.code(), 2), Effect::new(Fx::Hold.code(), 0)]);
    assert_eq!(song.subsongs[0].effect_columns(1), 3);
}

#[test]
fn speed_and_tempo_share_an_effect() {
    assert_eq!(
        [0, 31, 32].map(|value| effect(Module::default(), 0, 1, value)),
        [(0x0f, 1), (0x0f, 31), (0xfd, 32)].map(Some)
    );
    assert_eq!(effect(Module { tempo: 0, ..Module::default() }, 0, 1, 32), Some((0x0f, 32)));
    let subsong = song(&Module { is_pal: true, ..Module::default() }.build()).subsongs.remove(0);
    assert_eq!((subsong.tick_rate, subsong.virtual_tempo), (50.0, (150, 125)));
}

#[test]
fn effects_depend_on_the_channel_and_the_version() {
    assert_eq!(effect(Module::default(), 0, 2, 9), Some((0x0b, 1)));
    assert_eq!(effect(Module::default(), 2, 8, 0x12), None);
    assert_eq!(
        effect(Module { pattern_version: 2, ..Module::default() }, 0, 6, 1),
        Some((Fx::Portamento.code(), 2))
    );
    assert_eq!(
        effect(Module { pattern_version: 3, ..full_module() }, 13, 16, 1),
        Some((Fx::SlideDown.code(), 1))
    );
    assert!(
        warnings(&Module { cells: vec![(8, 0, [0, 0, 64, 16, 5, 1])], ..full_module() }.build())
            .contains("MMC5")
    );
}

#[test]
fn each_chips_instrument_is_converted() {
    let Bank { instruments, wavetables, samples } = song(&full_module().build()).bank;
    let [nes, saw, vrc7, fds, namco, sunsoft] = &instruments[..] else { panic!() };
    assert_eq!(values(nes, ChannelMacro::Pitch), [-3, 2]);
    let [plain, looping] = [60, 61].map(|note| nes.sample.entry(note));
    assert_eq!((plain.dpcm_pitch, plain.dpcm_delta, looping.dpcm_pitch, looping.dpcm_delta), (15, -1, 9, 64));
    assert_eq!(
        [plain, looping].map(|entry| samples[entry.sample as usize].loop_range()),
        [None, Some(0..136)]
    );
    assert_eq!(saw.kind, InstrumentKind::Vrc6Saw);
    let [modulator, carrier, ..] = vrc7.fm.operators;
    assert_eq!(
        [
            modulator.total_level,
            modulator.ssg_envelope,
            carrier.vibrato,
            carrier.release_rate,
            vrc7.fm.feedback
        ],
        [26, 8, 1, 6, 7]
    );
    assert_eq!(
        (&fds.fds.modulation_table[..4], values(fds, ChannelMacro::Extra2)),
        (&[1, -4, -1, 0][..], &[0, 0, 100][..])
    );
    assert_eq!(values(fds, ChannelMacro::Arpeggio), [24 | Macro::FIXED, 0]);
    assert_eq!(
        (values(namco, ChannelMacro::Waveform), &wavetables[2].values[..]),
        (&[2, 2][..], &[15, 15, 0, 0][..])
    );
    assert_eq!(
        (values(namco, ChannelMacro::Pitch), namco.macros.get(ChannelMacro::Pitch).unwrap().mode),
        (&[3][..], 0)
    );
    assert_eq!(
        [ChannelMacro::Waveform, ChannelMacro::Duty].map(|target| values(sunsoft, target)),
        [[1, 2, 4], [0, 5, 0]]
    );
}

#[test]
fn every_version_of_the_sequence_block_is_read() {
    for version in 3..=6 {
        let entry =
            with_sequences(version, sequences(version, &[(0, 1, 2, 0, &[15, 9, 9, 0])])).macros[0].clone();
        assert_eq!(
            (entry.values, entry.loop_point, entry.release_point),
            (vec![15, 9, 9, 0], Some(1), (version > 3).then_some(2))
        );
    }
    let runs = with_sequences(2, bytes().longs(&[1, 0, 0]).raw(&[3, 15, 0, 9, 1, 0, 255])).macros[0].clone();
    assert_eq!((runs.values, runs.loop_point), (vec![15, 9, 9], Some(1)));
}

#[test]
fn sequence_modes_become_macros() {
    let read = |list: &[Sequence]| with_sequences(6, sequences(6, list));
    let relative = read(&[(1, 1, -1, 2, &[12, -1])]);
    assert_eq!(
        (&relative.macros[0].values[..4], relative.macros[0].loop_point),
        (&[12, 11, 10, 9][..], Some(239))
    );
    let scheme = read(&[(1, 0, -1, 3, &[0x40, -0x74, -1])]);
    assert_eq!(
        [ChannelMacro::Arpeggio, FamiTrackerOptions::SCHEME_MACRO].map(|target| values(&scheme, target)),
        [[0, 12, -1], [1, 2, 3]]
    );
    assert_eq!(values(&read(&[(3, -1, -1, 0, &[2])]), ChannelMacro::Pitch), [-32]);
    assert_eq!(
        values(&read(&[(3, -1, -1, 0, &[2]), (2, -1, -1, 0, &[1])]), FamiTrackerOptions::HIGH_PITCH_MACRO),
        [-32]
    );
}

#[test]
fn titles_are_decoded_from_either_code_page() {
    for (title, expected) in [
        (&b"Pok\xe9mon \x96 d\xe9t\xe9t\xe9"[..], "Pokémon – détété"),
        (b"It\x92s \xa9 2010", "It’s © 2010"),
        (b"\x83\x65\x83\x58\x83\x67", "テスト"),
        (b"\x93\x8c\x95\xfb", "東方"),
        (b"\x82\xa0\x82", "あ"),
    ] {
        assert_eq!(song(&Module { title: title.to_vec(), ..Module::default() }.build()).name, expected);
    }
}

#[test]
fn an_instrument_file_is_read_with_its_samples() {
    let bank = bank(&instrument_file(), "");
    let instrument = &bank.instruments[0];
    assert_eq!((&*instrument.name, values(instrument, ChannelMacro::Volume)), ("Drum", &[15, 0][..]));
    assert_eq!(values(instrument, ChannelMacro::Pitch), [-52]);
    assert_eq!((instrument.sample.entry(96).sample, &bank.samples[0].data[..]), (0, &[0x55; 17][..]));
}
