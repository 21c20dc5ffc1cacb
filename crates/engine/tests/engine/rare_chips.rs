//! What is particular to the drivers of the rare chips.

use ingot_formats::Song;

use crate::fixtures::*;
use crate::listening::{assert_near, loudness, pitch};

const SOUND_UNIT: u16 = 0xb5;

fn play(song: Song) -> Vec<f32> {
    Host::with_song(song).start(0.0, 0.0).wait(0.03).play(0.06)
}

fn one_row(chip: u16, rows: &[&str]) -> Song {
    let columns: Vec<[&str; 2]> = rows.iter().map(|&row| [row, ""]).collect();
    song(chip, &columns.iter().map(|column| &column[..]).collect::<Vec<_>>())
}

#[test]
fn one_channels_volume_is_every_channels_on_the_vic_20_and_the_ted() {
    for chip in [0x85, 0xcd] {
        assert!(loudness(&play(one_row(chip, &["C-4 0"]))) > -50.0);
        assert!(loudness(&play(one_row(chip, &["C-4 0", ". . 0"]))) < -80.0);
    }
}

#[test]
fn the_sound_units_filter_mode_waits_for_a_waveform() {
    let [plain, waiting, filtered] =
        ["C-4 0", "C-4 0 . 4010 1402", "C-4 0 . 4010 1402 1000"].map(|row| play(one_row(SOUND_UNIT, &[row])));
    assert_eq!(plain, waiting);
    assert!(loudness(&filtered) < loudness(&plain) - 20.0);
}

#[test]
fn a_sound_unit_names_samples_that_do_not_fit() {
    let mut song = one_row(SOUND_UNIT, &["C-4 0"]);
    assert!(program(song.clone()).warnings().is_empty());
    song.bank.samples = vec![song.bank.samples[0].clone(); 3];
    assert_eq!(
        program(song).warnings(),
        ["Sound Unit: the samples do not all fit in its 8192 bytes of memory"]
    );
}

#[test]
fn the_msm5232_rounds_a_songs_pitch_down_to_a_key() {
    let sounded = |row: &str| pitch(&play(one_row(0xbc, &[row])));
    assert_near(sounded("C-4 0 . E5F0"), 60.0, 0.05);
    assert_near(sounded("C-4 0 . E570"), 59.0, 0.05);
}

#[test]
fn daves_dac_takes_its_side_from_the_tones() {
    let mut song = one_row(0xd5, &["G-4 0", "", "", "", "C-4 0"]);
    song.bank.instruments[0].sample.initial_sample = 0;
    let [left, right] = Host::with_song(song).start(0.0, 0.0).wait(0.03).render(frames(0.06));
    assert_near(pitch(&left), 60.0, 0.1);
    assert_near(pitch(&right), 67.0, 0.1);
}

#[test]
fn pong_has_two_pitches() {
    let [lowest, low, high] = ["C-1 0", "C-4 0", "C-7 0"].map(|row| play(one_row(0xfc, &[row])));
    assert_eq!(lowest, low);
    assert_near(loudness(&high) - loudness(&low), 3.0, 0.7);
}
