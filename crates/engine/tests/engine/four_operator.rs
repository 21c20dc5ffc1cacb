//! What the drivers of the four-operator chips add to their cores.

use std::sync::Arc;

use ingot_engine::{Roms, SongProgram};
use ingot_formats::{InstrumentKind, Song};

use crate::fixtures::*;
use crate::listening::*;

const ROW: usize = 6 * 735;

/// A song with one instrument, and these rows on the channels from `first` on.
fn song_on(chip: u16, kind: InstrumentKind, first: usize, columns: &[&[&str]]) -> Song {
    let rest = vec!["."; columns[0].len()];
    let columns: Vec<&[&str]> = (0..first).map(|_| &rest[..]).chain(columns.iter().copied()).collect();
    song(chip, &columns).with(|it| it.bank = bank(vec![plain(kind)]))
}

fn play(song: Song, rows: usize) -> Vec<f32> {
    let [left, _] = Host::with_song(song).start(0.0, 0.0).render(rows * ROW);
    left
}

fn first_sound(audio: &[f32]) -> usize {
    audio.iter().position(|level| level.abs() > 0.01).unwrap()
}

#[test]
fn a_hard_reset_holds_the_note_back_as_long_as_in_furnace() {
    for (chip, kind, effect, frames) in [
        (0x83, InstrumentKind::Opn, "3001", 79.0),
        (0x8d, InstrumentKind::Opn, "3001", 104.0),
        (0x82, InstrumentKind::Opm, "3001", 101.0),
        (0x98, InstrumentKind::Opz, "2F01", 196.0),
    ] {
        let start =
            |effect| first_sound(&play(song_on(chip, kind, 0, &[&[&format!("A-5 0 . {effect}")]]), 1));
        assert_near((start(effect) - start("")) as f32, frames, 4.0);
    }
}

#[test]
fn with_extended_mode_off_any_operators_channel_plays_the_whole_voice() {
    let columns: &[&[&str]] = &[&["A-5 0 . 1800", ".", "."], &[".", "C-6 0", "."], &[".", ".", "off"]];
    let audio = play(song_on(0xa0, InstrumentKind::Opn, 2, columns), 3);
    assert_near(pitch(&audio[500..ROW]), 81.0, 0.05);
    assert_near(pitch(&audio[ROW + 500..2 * ROW]), 84.0, 0.05);
    assert!(peak(&audio[2 * ROW + 2000..]) < 0.001);
}

#[test]
fn the_csm_timer_gives_the_pitch() {
    let columns: &[&[&str]] = &[&["A-6 0"], &["."], &["."], &["."], &["A-4 0"]];
    let audio = play(song_on(0xc1, InstrumentKind::Opn, 5, columns), 1);
    let period = (40..150).min_by_key(|&lag| {
        (1e4 * (1000..2000).map(|at| (audio[at] - audio[at + lag]).abs()).sum::<f32>()) as u32
    });
    assert_eq!(period, Some(100));
}

#[test]
fn dual_pcm_adds_its_two_samples() {
    let level = |second| {
        peak(&play(song_on(0xbe, InstrumentKind::Sample, 5, &[&["C-4 0 77"], &[second]]), 1)[2000..])
    };
    assert_near(level("C-4 0 77") / level("."), 2.0, 0.1);
}

#[test]
fn the_ym2610_keeps_adpcm_a_in_its_first_memory_and_adpcm_b_in_its_second() {
    for (channel, presence, sounds) in
        [(7, [1, 0], true), (7, [0, 1], false), (13, [0, 1], true), (13, [1, 0], false)]
    {
        let mut song = song_on(0xa5, InstrumentKind::Sample, channel, &[&["C-4 0"]]);
        song.bank.samples[0].presence[..2].copy_from_slice(&presence);
        assert_eq!(peak(&play(song, 1)) > 0.05, sounds, "channel {channel}");
    }
}

#[test]
fn adpcm_starts_after_the_fm_registers_of_its_tick() {
    let start = |fm_row| {
        let rows: Vec<&[&str]> = (0..8)
            .map(|channel| match channel {
                0 => fm_row,
                7 => &["C-4 0"][..],
                _ => &["."],
            })
            .collect();
        first_sound(&play(song_on(0xa5, InstrumentKind::Sample, 0, &rows), 1))
    };
    // An instrument and a note are 35 writes.
    assert_near((start(&["C-4 0 00"]) - start(&["."])) as f32, 39.0, 4.0);
}

#[test]
fn the_ym2608s_drums_come_from_the_rom_if_there_is_one() {
    let kick = |rom: Option<&[u8]>| {
        let song = Arc::new(song_on(0x8e, InstrumentKind::AdpcmA, 9, &[&["C-4 0"]]));
        let program = SongProgram::new(song, &Roms::default().with_ym2608_rhythm(rom.map(Arc::from)));
        peak(&Host::with_program(Arc::new(program)).start(0.0, 0.0).play(0.05))
    };
    assert!(kick(None) > 0.2 && kick(Some(&[0x08; 8192])) < 0.01);
    assert_eq!(kick(Some(&[0x08; 100])), kick(None));
}
