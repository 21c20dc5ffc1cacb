//! The common effects, heard on one channel. A tick is 735 frames and a row six ticks.

use ingot_engine::{SongEventKind, Timeline};
use ingot_formats::{ChannelMacro, Groove, LoopReset, Macro, Song};

use crate::fixtures::*;
use crate::listening::*;

const TICK: usize = 735;

fn ticks(song: Song, count: usize) -> Vec<Audio> {
    let mut host = Host::with_song(song);
    host.start(0.0, 0.0);
    (0..count).map(|_| host.render(TICK).map(|side| side[40..].to_vec())).collect()
}

/// The pitch of each tick, in tenths of a semitone above A-5.
fn pitches(rows: &[&str], count: usize) -> Vec<i32> {
    ticks(song(YM2612, &[rows]), count)
        .iter()
        .map(|[left, _]| ((pitch(left) - 81.0) * 10.0).round() as i32)
        .collect()
}

/// The SN76489's volume on each tick.
pub fn volumes(song: Song, count: usize) -> Vec<i32> {
    let volume =
        |[left, _]: &Audio| (15.0 + 10.0 * (largest_step(left) / FULL_STEP).log10()).round().max(0.0) as i32;
    const FULL_STEP: f32 = 0.2;
    ticks(song, count).iter().map(volume).collect()
}

#[test]
fn arpeggio_cycles_at_its_speed_and_returns_to_the_note() {
    assert_eq!(pitches(&["A-5 0 . 0047", ". . . 0000"], 8), [0, 40, 70, 0, 40, 70, 0, 0]);
    assert_eq!(pitches(&["A-5 0 . 0047 E002"], 6), [0, 0, 40, 40, 70, 70]);
}

#[test]
fn an_arpeggio_or_a_slide_from_before_the_first_note_is_ignored() {
    assert_eq!(pitches(&[". . . 0047 0120", "A-5 0"], 9)[6..], [0, 0, 0]);
}

#[test]
fn an_old_arpeggio_macro_on_the_saa1099_ignores_legato() {
    let heard = |rows: &[&str]| {
        let mut song = song(0x97, &[rows]);
        song.compatibility.linear_pitch = false;
        song.bank.instruments[0]
            .macros
            .set(Macro::sequence(ChannelMacro::Arpeggio, vec![0]).with(|it| it.loop_point = Some(0)));
        pitch(&Host::with_song(song).start(0.0, 0.0).wait(0.05).play(0.04))
    };
    assert_near(heard(&["A-4 0 . E817"]), heard(&["A-4 0"]), 0.02);
}

#[test]
fn slides_move_a_32nd_of_a_semitone_for_each_unit() {
    assert_eq!(pitches(&["A-5 0 . 0110", ". . . 0220"], 8), [5, 10, 15, 20, 25, 30, 20, 10]);
    assert_eq!(pitches(&["A-5 0 . F120"], 2), [10, 10]);
}

#[test]
fn portamento_stops_at_its_note() {
    assert_eq!(pitches(&["A-5 0", "B-5 . . 0310"], 12)[5..], [0, 5, 10, 15, 20, 20, 20]);
    assert_eq!(pitches(&["A-5 0 . E241"], 4), [-5, -10, -10, -10]);
}

#[test]
fn vibrato_of_full_depth_swings_a_semitone() {
    assert_eq!(pitches(&["A-5 0 . 048F E306", ""], 8), [9, 9, 9, -9, -9, -9, -9, 9]);
}

#[test]
fn quick_legato_waits_and_then_steps() {
    assert_eq!(pitches(&["A-5 0 . E823"], 4), [0, 0, 30, 30]);
}

#[test]
fn volume_slides_stop_at_their_limit_or_target() {
    assert_eq!(volumes(song(SN76489, &[&["A-3 0 4 FA01"]]), 6), [3, 2, 1, 0, 0, 0]);
    assert_eq!(volumes(song(SN76489, &[&["A-3 0 4", ". . 9 D402"]]), 10)[5..], [4, 6, 8, 9, 9]);
}

#[test]
fn delay_and_cut_act_within_the_row() {
    assert_eq!(
        volumes(song(SN76489, &[&["A-3 0 F ED02", ". . . EC03"]]), 11),
        [0, 0, 15, 15, 15, 15, 15, 15, 15, 0, 0]
    );
}

#[test]
fn panning_reaches_the_chip() {
    let [left, right] = &ticks(song(YM2612, &[&["A-4 0 . 08F0"]]), 2)[1];
    assert!(loudness(left) > loudness(right) + 12.0);
}

fn timeline(song: &Song) -> (f32, Option<f32>) {
    let timeline = &Timeline::all(song)[0];
    (timeline.length() as f32, timeline.loop_start().map(|start| start as f32))
}

#[test]
fn the_timeline_obeys_speeds_rates_jumps_and_stops() {
    let of = |rows: &[&str]| timeline(&song(SN76489, &[rows]));
    assert_eq!(of(&["", "", "", ""]), (0.4, Some(0.0)));
    assert_eq!(of(&["", ". . . 0F03", "", ""]), (0.25, Some(0.0)));
    assert_eq!(of(&["", ". . . C01E", ". . . FF00", ""]), (0.5, None));
    assert_eq!(of(&[". . . FD4B", "", "", ". . . 0B00 0D01"]), (0.8, Some(0.2)));
    let mut grooved = song(SN76489, &[&[". . . 0900", "", "", ""]]);
    grooved.grooves = vec![Groove::new(&[9, 3, 3])];
    assert_eq!(timeline(&grooved), (0.4, Some(0.0)));
}

#[test]
fn a_song_that_resets_at_its_loop_forgets_its_effects() {
    for (reset, second_pass) in [(LoopReset::Nothing, 3), (LoopReset::Channels, 15)] {
        let mut song = song(SN76489, &[&["A-3 0", ". . 3"]]);
        song.compatibility.loop_reset = reset;
        assert_eq!(volumes(song, 14)[11..], [3, second_pass, second_pass]);
    }
}

#[test]
fn each_pass_of_a_song_that_resets_has_the_tick_rates_of_the_first() {
    let mut song = song(SN76489, &[&["", ". . . C01E", ". . . C078"]]);
    song.compatibility.loop_reset = LoopReset::Channels;
    let timeline = &Timeline::all(&song)[0];
    assert_near(timeline.seconds_of_tick(timeline.ticks_in(3)) as f32, 3.0 * (0.1 + 0.2 + 0.05), 1e-6);
}

#[test]
fn notes_are_exported_at_concert_pitch() {
    let notes = program(song(SN76489, &[&["C-2 0", "off"]])).notes(0, 12);
    let kinds: Vec<_> = notes.iter().map(|event| (event.tick, event.kind)).collect();
    let on = SongEventKind::NoteOn { key: 60, volume: 1.0 };
    assert_eq!(kinds, [(0, SongEventKind::Instrument(0)), (0, on), (6, SongEventKind::NoteOff { key: 60 })]);
}

#[test]
fn an_old_songs_slide_that_runs_out_leaves_the_channel_silent() {
    // NES, PC Engine, TIA and SAA1099.
    for chip in [0x06, 0x05, 0x84, 0x97] {
        let mut song = song(chip, &[&["C-4 0 08 0A04", "", "", ""]]);
        song.compatibility.legacy_volume_slides = true;
        let mut host = Host::with_song(song);
        assert!(largest_step(&host.start(0.0, 0.0).play(0.05)) > 1e-4, "{chip:x}");
        assert!(largest_step(&host.wait(0.25).play(0.05)) < 1e-5, "{chip:x}");
    }
}
