//! What is particular to the SID family's drivers.

use crate::fixtures::*;
use crate::listening::*;

#[test]
fn a_volume_in_a_notes_own_row_is_heard_on_the_sid2_and_sid3() {
    for (chip, full, third) in [(0xf0, "0F", "05"), (0xf5, "FF", "55")] {
        let level = |volume: &str| {
            let song = song(chip, &[&[&format!("C-4 0 {volume}"), "", "", ""]]);
            loudness(&Host::with_program(program(song)).start(0.0, 0.0).wait(0.1).play(0.1))
        };
        assert_near(level(third), level(full) - 9.5, 0.2);
    }
}

const SID: u16 = 0x07;
const SID2: u16 = 0xf0;
const SID3: u16 = 0xf5;

/// The song's instrument is a saw that sustains.
fn play(chip: u16, columns: &[&[&str]]) -> Audio {
    Host::with_song(song(chip, columns)).start(0.0, 0.0).wait(0.05).render(frames(0.1))
}

fn level(chip: u16, effects: &str) -> f32 {
    loudness(&play(chip, &[&[&format!("C-4 0 . {effects}"), "", "", ""]])[0])
}

#[test]
fn a_pulse_of_no_width_is_silent() {
    for (chip, square, flat) in
        [(SID, "1004 1232", "1004 1200"), (SID2, "1004 3800", "1004 3000"), (SID3, "6004 5800", "6004 5000")]
    {
        assert!(level(chip, flat) < level(chip, square) - 30.0, "{chip:#x}");
    }
}

#[test]
fn the_sids_third_voice_can_be_switched_off() {
    let third = |row: &str| loudness(&play(SID, &[&[""; 3], &[""; 3], &[row, "", ""]])[0]);
    assert!(third("C-4 0 . 1E61 1300") < third("C-4 0") - 40.0);
}

#[test]
fn the_sid2s_short_noises_are_tuned_to_the_note() {
    for mode in 1..4 {
        let [left, _] = play(SID2, &[&[&format!("C-4 0 . 1008 168{mode}"), "", "", ""]]);
        assert_near((pitch(&left) + 6.0) % 12.0, 6.0, 0.35);
    }
}

#[test]
fn a_sid3_filter_is_heard_once_it_is_connected() {
    let filtered = |connection: &str| {
        let rows = [&format!("C-4 0 . A301 A001 {connection} 76FF"), ". . . 1FFF", "", ""];
        loudness(&Host::with_song(song(SID3, &[&rows])).start(0.0, 0.0).wait(0.15).play(0.1))
    };
    assert!(filtered("A101") < -100.0);
    assert_near(filtered("A103"), level(SID3, ""), 3.0);
}

#[test]
fn the_sid3_can_invert_one_side() {
    let [left, right] = play(SID3, &[&["C-4 0 . 7F01", "", "", ""]]);
    assert!(peak(&left) > 0.05 && left.iter().zip(right).all(|(left, right)| (left + right).abs() < 1e-4));
}

#[test]
fn the_6581_plays_a_sample_through_its_volume() {
    let mut song = song(0xe2, &[&[""; 3], &[""; 3], &[""; 3], &["C-4 0", "", ""]]);
    song.bank.instruments[0].sample.initial_sample = 0;
    assert_near(pitch(&Host::with_song(song).start(0.0, 0.0).wait(0.1).play(0.1)), 60.0, 0.1);
}
