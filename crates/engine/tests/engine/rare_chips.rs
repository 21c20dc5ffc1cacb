//! What is particular to the drivers of the rare chips.

use ingot_formats::{ChannelMacro, InstrumentKind, Macro, Song};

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

#[test]
fn only_its_own_samples_fill_the_supervisions_memory() {
    let mut song = one_row(0xe3, &["", "", "C-4 0"]);
    song.bank.samples = vec![song.bank.samples[0].clone(); 41];
    song.bank.instruments[0].kind = InstrumentKind::Sample;
    song.bank.instruments[0].sample.initial_sample = 40;
    assert_eq!(
        program(song.clone()).warnings(),
        ["Watara Supervision: the samples from number 28 on do not fit in its memory"]
    );
    assert!(loudness(&play(song.clone())) < -80.0);
    song.bank.samples[..40].iter_mut().for_each(|sample| sample.presence[0] = 0);
    assert!(program(song.clone()).warnings().is_empty());
    assert!(loudness(&play(song)) > -60.0);
}

#[test]
fn the_upd1771cs_tones_come_with_a_warning() {
    let mut song = one_row(0xe5, &["", "", "", "C-4 0"]);
    song.bank.instruments[0].kind = InstrumentKind::Upd1771c;
    assert!(program(song.clone()).warnings().is_empty());
    song.bank.instruments[0].macros.set(Macro::sequence(ChannelMacro::Duty, vec![1]));
    assert_eq!(
        program(song).warnings(),
        ["NEC µPD1771C-017: the tones in its ROM are not shipped, so Ingot's own play"]
    );
}

#[test]
fn the_vic_20_and_the_bifurcator_never_round_a_volume_up() {
    for chip in [0x85, 0xd9] {
        let mut song = one_row(chip, &["C-4 0 1"]);
        song.compatibility.volume_scaling_rounds_up = true;
        song.bank.instruments[0].macros.set(Macro::sequence(ChannelMacro::Volume, vec![1]));
        assert!(loudness(&play(song)) < -90.0, "{chip:#x}");
    }
}

#[test]
fn a_pet_pattern_with_two_cycles_is_an_octave_up() {
    let [square, doubled] = ["C-3 0", "C-3 0 . 1033"].map(|row| pitch(&play(one_row(0x86, &[row]))));
    assert_near(doubled - square, 12.0, 0.05);
}

#[test]
fn an_empty_powernoise_register_and_a_bifurcator_at_zero_stay_silent() {
    for (chip, emptied) in [(0xd4, "C-4 0 . 2000 2100"), (0xd9, "C-4 0 . 1000 1100")] {
        assert!(loudness(&play(one_row(chip, &["C-4 0"]))) > -50.0, "{chip:#x}");
        assert!(loudness(&play(one_row(chip, &[emptied]))) < -80.0, "{chip:#x}");
    }
}

#[test]
fn a_namco_rom_has_eight_waves() {
    let with_wave = |wave: u8| {
        let mut song = one_row(0xba, &[&format!("C-4 0 . 10{wave:02X}")]);
        song.chips[0].settings.set("romMode", true);
        play(song)
    };
    assert_eq!(with_wave(9), with_wave(1));
    assert_ne!(with_wave(0), with_wave(1));
}
