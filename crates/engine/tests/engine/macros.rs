//! Macros, heard as the SN76489's volume on each tick. The note is released on tick 6.

use ingot_formats::{ChannelMacro, Macro, MacroKind};

use crate::fixtures::*;
use crate::sequencer::volumes;

fn heard(source: Macro, count: usize) -> Vec<i32> {
    let mut song = song(SN76489, &[&["A-3 0", "===", ""]]);
    song.bank.instruments[0].macros.set(source);
    volumes(song, count)
}

fn sequence(values: &[i32]) -> Macro {
    Macro::sequence(ChannelMacro::Volume, values.to_vec())
}

#[test]
fn a_sequence_holds_its_last_value_or_loops() {
    assert_eq!(heard(sequence(&[15, 9, 5]), 5), [15, 9, 5, 5, 5]);
    assert_eq!(heard(sequence(&[15, 9, 5]).with(|it| it.loop_point = Some(1)), 6), [15, 9, 5, 9, 5, 9]);
}

#[test]
fn delay_and_step_length_stretch_a_sequence() {
    assert_eq!(
        heard(
            sequence(&[15, 9, 5]).with(|it| {
                it.delay = 2;
                it.speed = 2;
            }),
            6
        ),
        [15, 15, 15, 9, 9, 5]
    );
}

#[test]
fn a_loop_before_the_release_point_runs_until_release() {
    let source = sequence(&[15, 13, 11, 9, 4, 2]).with(|it| {
        it.loop_point = Some(0);
        it.release_point = Some(3);
    });
    assert_eq!(heard(source.clone(), 11), [15, 13, 11, 9, 15, 13, 11, 9, 4, 2, 2]);
    assert_eq!(heard(source.with(|it| it.instant_release = true), 9)[5..], [13, 9, 4, 2]);
}

#[test]
fn an_envelope_goes_through_its_stages_in_either_direction() {
    let envelope = |bottom, top, sustain| {
        sequence(&[bottom, top, 2048, 0, 512, sustain, 0, 0, 1024]).with(|it| it.kind = MacroKind::Adsr)
    };
    assert_eq!(heard(envelope(0, 15, 11), 10), [8, 15, 13, 11, 11, 11, 7, 3, 0, 0]);
    assert_eq!(heard(envelope(15, 0, 4), 10), [7, 0, 2, 4, 4, 4, 8, 12, 15, 15]);
}

#[test]
fn an_oscillator_has_three_shapes() {
    let oscillator = |speed, shape| {
        sequence(&[3, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, speed, shape]).with(|it| it.kind = MacroKind::Lfo)
    };
    assert_eq!(heard(oscillator(512, 0), 8), [5, 7, 9, 7, 5, 3, 5, 7]);
    assert_eq!(heard(oscillator(512, 1), 6), [5, 7, 9, 3, 5, 7]);
    assert_eq!(heard(oscillator(16384, 2), 6), [3, 10, 10, 3, 3, 10]);
}
