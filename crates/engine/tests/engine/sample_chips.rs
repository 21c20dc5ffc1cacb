//! The sample chips in songs and from MIDI. Their memories and quirks are tested beside their drivers.

use ingot_engine::catalogue::Target;
use ingot_formats::{ChannelMacro, Instrument, InstrumentKind, Macro, Song};

use crate::fixtures::*;
use crate::listening::*;

fn target(chip: u16) -> Target {
    all_targets().find(|target| target.chip.id == chip).unwrap()
}

fn with_macros(kind: InstrumentKind, macros: &[(ChannelMacro, &[i32])]) -> Instrument {
    let mut instrument = plain(kind);
    instrument.sample.initial_sample = 0;
    macros
        .iter()
        .for_each(|&(target, values)| instrument.macros.set(Macro::sequence(target, values.to_vec())));
    instrument
}

fn song_of(chip: u16, instrument: Instrument, columns: &[&[&str]]) -> Song {
    let mut song = song(chip, columns);
    song.bank.instruments[0] = instrument;
    song
}

/// The third row.
fn play(song: Song) -> Audio {
    Host::with_song(song).start(0.0, 0.0).wait(0.22).render(frames(0.07))
}

#[test]
fn a_played_qsound_note_has_its_echo() {
    let after_the_sound = |send: i32| {
        let macros: [(_, &[i32]); 3] = [
            (ChannelMacro::Volume, &[16383, 0]),
            (ChannelMacro::Duty, &[send]),
            (ChannelMacro::Extra1, &[12000]),
        ];
        let instrument = with_macros(InstrumentKind::QSound, &macros);
        loudness(&Host::on_target(target(0xe0), instrument).press(60).wait(0.05).play(0.1))
    };
    assert!(after_the_sound(16384) > -50.0 && after_the_sound(0) < -80.0);
}

#[test]
fn a_played_msm6295_note_does_not_take_the_rate_of_another() {
    let slow =
        with_macros(InstrumentKind::Msm6295, &[(ChannelMacro::Duty, &[1]), (ChannelMacro::Volume, &[0])]);
    let mut host = Host::with_instruments(vec![with_macros(InstrumentKind::Msm6295, &[]), slow]);
    let alone = pitch(&host.press(60).wait(0.02).play(0.1));
    host.midi([0xc0, 1, 0]).press(62).wait(0.02);
    assert_near(pitch(&host.play(0.1)), alone, 0.3);
}

#[test]
fn with_non_linear_pitch_a_legato_after_an_arpeggio_macro_is_an_octave_low() {
    for (chip, linear, note) in [(0x95, true, 67.0), (0x95, false, 55.0), (0xcc, false, 67.0)] {
        let instrument = with_macros(InstrumentKind::Sample, &[(ChannelMacro::Arpeggio, &[0])]);
        let mut song = song_of(chip, instrument, &[&["C-4 0", "G-4 . . EA01", "", ""]]);
        song.compatibility.linear_pitch = linear;
        assert_near(pitch(&play(song)[0]), note, 0.1);
    }
}

#[test]
fn a_c219_voice_can_invert_its_left_side() {
    let instrument = with_macros(InstrumentKind::C219, &[]);
    let [left, right] = play(song_of(0xcf, instrument, &[&["C-4 0 . 1210", "", "", ""]]));
    assert!(peak(&left) > 0.1 && left.iter().zip(right).all(|(left, right)| (left + right).abs() < 1e-3));
}

#[test]
fn the_nintendo_dss_master_volume_scales_every_voice() {
    let level = |row: &str| {
        let instrument = with_macros(InstrumentKind::NintendoDs, &[]);
        loudness(&play(song_of(0xd6, instrument, &[&["C-4 0", "", "", ""], &["", row, "", ""]]))[0])
    };
    assert_near(level(". . . 1F20"), level("") - 12.0, 0.2);
}

#[test]
fn an_x1_010_one_shot_envelope_ends_its_wave() {
    let level = |row: &str| {
        let instrument = with_macros(InstrumentKind::X1010, &[]);
        loudness(&play(song_of(0xb0, instrument, &[&[row, "", "", ""]]))[0])
    };
    assert!(level("C-4 0 . 2201 23FF") > -60.0 && level("C-4 0 . 2203 23FF") < -90.0);
}

/// A song that plays the fixtures' sine as a sample of this length, which loops whole.
fn looping(chip: u16, channel: usize, length: usize, rate: u32) -> Host {
    let mut columns = vec![&[""; 64][..]; channel + 1];
    let mut rows = [""; 64];
    rows[0] = "C-4 0";
    columns[channel] = &rows;
    let mut song = song_of(chip, with_macros(InstrumentKind::Sample, &[]), &columns);
    let sample = &mut song.bank.samples[0];
    sample.data = sample.data.iter().copied().cycle().take(2 * length).collect();
    (sample.length, sample.loop_end, sample.center_rate) = (length, length as i32, rate);
    Host::with_song(song)
}

#[test]
fn a_qsound_loop_of_more_than_15_bits_plays_once() {
    let second_pass =
        |length| loudness(&looping(0xe0, 0, length, 96_000).start(0.0, 0.0).wait(0.45).play(0.05));
    assert!(second_pass(0x7fff) > -40.0 && second_pass(0x8000) < -80.0);
}

#[test]
fn a_y8950_loop_lasts_to_the_end_of_its_page() {
    // 32 frames sound for 4 ms of the page's 64.
    let audio = looping(0xb2, 9, 32, 8000).start(0.0, 0.0).play(0.07);
    let swing = |from: f64, to: f64| {
        let steps = audio[frames(from)..frames(to)].windows(2).map(|pair| (pair[1] - pair[0]).abs());
        steps.sum::<f32>() / (to - from) as f32
    };
    assert!(swing(0.064, 0.068) > 5.0 * swing(0.03, 0.06));
}
