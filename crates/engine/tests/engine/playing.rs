//! Instruments played from MIDI.

use ingot_engine::{Event, Expression, InstrumentEdit, NoteMatch, Tuning};
use ingot_formats::{ChannelMacro, Instrument, InstrumentKind, Macro, SampleMapEntry};

use crate::fixtures::*;
use crate::listening::*;

fn sine() -> Host {
    Host::with_instrument(plain(InstrumentKind::Opn))
}

fn square(volumes: Macro) -> Host {
    let mut instrument = plain(InstrumentKind::Sn76489);
    instrument.macros.set(volumes);
    Host::with_instrument(instrument)
}

fn volumes(values: &[i32]) -> Macro {
    Macro::sequence(ChannelMacro::Volume, values.to_vec())
}

/// A sine this many octaves up.
fn octaves_up(octaves: u8) -> Instrument {
    let mut instrument = plain(InstrumentKind::Opn);
    instrument.fm.operators[3].multiplier = 1 << octaves;
    instrument
}

#[track_caller]
fn assert_pitch(host: &mut Host, expected: f32) {
    assert_near(pitch(&host.wait(0.05).play(0.08)), expected, 0.03);
}

#[test]
fn a_note_and_its_macros_start_on_its_own_frame() {
    let mut host = square(volumes(&[15, 0, 15, 0]));
    let mut audio = host.render(1001)[0].clone();
    audio.extend(host.press(100).play(0.1));
    let found = onsets(&audio);
    assert_eq!(audio.iter().position(|&level| level != 0.0), Some(1001));
    assert_near(found[1] as f32, 1001.0 + 2.0 * 735.0, 10.0);
}

#[test]
fn a_four_operator_note_does_not_wait_for_its_registers_and_can_be_struck_again() {
    use InstrumentKind::*;
    for kind in [Opn, Opm] {
        let mut instrument = plain(kind);
        for operator in &mut instrument.fm.operators {
            (operator.decay_rate, operator.sustain_level) = (22, 15);
        }
        let mut host = Host::with_instrument(instrument);
        let first = host.set("voice_mode", "Mono").press(81).play(0.1);
        let start = first.iter().position(|&level| level != 0.0);
        assert!(start.is_some_and(|frame| frame <= 4), "{kind:?}: {start:?}");
        assert!(peak(&host.press(83).play(0.1)) > 0.7 * peak(&first), "{kind:?}");
    }
}

#[test]
fn an_opn_notes_second_macro_step_comes_as_soon_after_it_as_in_a_song() {
    let mut instrument = plain(InstrumentKind::Opn);
    instrument.macros.set(volumes(&[127, 0]));
    let audio = Host::with_instrument(instrument).press(100).play(0.03);
    let end = audio.windows(2).rposition(|pair| (pair[1] - pair[0]).abs() > 0.01).unwrap();
    assert_near(end as f32, 735.0 - 40.0, 6.0);
}

#[test]
fn the_macro_clock_can_be_free_or_follow_the_host() {
    for (id, value, frames_a_step) in
        [("macro_clock", "Free", 441.0), ("macro_clock", "Host tempo", 1102.5), ("macro_speed", "-1", 1470.0)]
    {
        let mut host = square(volumes(&[15, 0, 15, 0]));
        let audio = host.set("macro_rate", 100).set(id, value).start(0.0, 100.0).press(100).play(0.1);
        assert_near(onsets(&audio)[1] as f32, 2.0 * frames_a_step, 10.0);
    }
}

#[test]
fn output_is_identical_for_any_block_size() {
    let play = |block| {
        let mut host = sine();
        host.block = block;
        let mut audio = host.set("glide", 30).press(60).play(0.013);
        audio.extend(host.press(67).midi([0xb0, 1, 90]).set("gain", -3).play(0.1));
        audio.extend(host.lift(60).lift(67).set("op4_attenuation", 5).play(0.6));
        audio.extend(host.press(50).play(0.05));
        audio
    };
    assert!(play(1) == play(4096) && play(61) == play(4096));
}

#[test]
fn thirty_two_voices_sound_and_the_oldest_is_stolen() {
    let mut host = sine();
    (40..72).for_each(|key| _ = host.press(key));
    assert!(peak(&host.play(0.2)) < 1.0);
    assert_eq!(host.engine.voice_count(), 32);
    (41..72).for_each(|key| _ = host.press(90).lift(key));
    assert_eq!(host.engine.voice_count(), 32);
    assert_pitch(host.wait(0.3), 90.0);
}

#[test]
fn the_hardware_switch_limits_the_voices() {
    let mut host = sine();
    (40..72).for_each(|key| _ = host.set("hardware_voices", "on").press(key));
    assert_eq!(host.engine.voice_count(), 6);
}

#[test]
fn mono_returns_to_the_last_key_that_is_down() {
    let mut host = sine();
    assert_pitch(host.set("voice_mode", "Mono").press(60).press(64).press(67), 67.0);
    assert_pitch(host.lift(64).lift(67), 60.0);
    assert_eq!(host.engine.voice_count(), 1);
}

#[test]
fn legato_glides_without_a_new_attack() {
    let mut host = square(volumes(&[15, 15, 8]));
    let before = host.set("voice_mode", "Legato").set("glide", 400).press(60).wait(0.1).play(0.05);
    assert!(largest_step(&host.press(64).play(0.19)) < largest_step(&before) * 1.3);
    assert_near(pitch(&host.play(0.02)), 62.0, 0.2);
    assert_near(pitch(&host.wait(0.2).play(0.08)), 64.0, 0.05);
}

#[test]
fn unison_detunes_and_spreads() {
    let mut host = sine();
    let [left, right] = host
        .set("unison", 2)
        .set("unison_detune", 30)
        .set("unison_spread", 100)
        .press(69)
        .wait(0.05)
        .render(4000);
    assert_near(pitch(&left), 68.7, 0.03);
    assert_near(pitch(&right), 69.3, 0.03);
}

#[test]
fn bend_applies_to_later_notes_and_has_a_range() {
    let mut host = sine();
    assert_pitch(host.midi([0xe0, 127, 127]).press(60), 62.0);
    assert_pitch(host.set("bend_range", 12).midi([0xe0, 0, 0]), 48.0);
    assert_pitch(host.midi([0xb0, 101, 0]).midi([0xb0, 100, 0]).midi([0xb0, 6, 5]), 55.0);
}

#[test]
fn mpe_adds_a_notes_bend_to_the_masters() {
    let mut host = sine();
    assert_pitch(
        host.set("mpe", "on")
            .midi([0x91, 60, 127])
            .midi([0xe1, 0, 72])
            .midi([0xe0, 127, 127])
            .midi([0xe2, 0, 0]),
        68.0,
    );
}

#[test]
fn expressions_act_on_their_note_alone() {
    let mut host = sine();
    host.press(60).press(72).send(Event::Expression(NoteMatch::key(0, 72), Expression::Volume(0.0)));
    assert_pitch(host.send(Event::Expression(NoteMatch::key(0, 60), Expression::Tuning(1.5))), 61.5);
}

#[test]
fn velocity_volume_and_expression_follow_the_square_law() {
    let level = |velocity, number| {
        loudness(&sine().midi([0xb0, number, 64]).midi([0x90, 69, velocity]).wait(0.05).play(0.1))
    };
    let full = level(127, 3);
    [level(64, 3), level(127, 7), level(127, 11)]
        .into_iter()
        .for_each(|level| assert_near(level, full - 11.9, 0.1));
    assert_eq!(peak(&sine().midi([0xb0, 10, 127]).press(69).play(0.1)), 0.0);
}

#[test]
fn the_wheel_and_pressure_add_vibrato() {
    for message in [[0xb0, 1, 127], [0xd0, 127, 0], [0xa0, 81, 127]] {
        let mut host = sine();
        assert_near(
            pitch(&host.set("vibrato_rate", 1).press(81).midi(message).wait(0.24).play(0.02)),
            81.5,
            0.03,
        );
    }
}

#[test]
fn the_pedal_holds_and_controllers_120_and_123_end_notes() {
    let mut host = sine();
    assert_pitch(host.midi([0xb0, 64, 127]).press(60).lift(60).wait(0.3), 60.0);
    assert!(host.midi([0xb0, 64, 0]).wait(0.5).engine.is_silent());

    let released = volumes(&[15, 12, 9, 0]).with(|it| {
        it.release_point = Some(0);
        it.speed = 6;
    });
    let after = |number| {
        loudness(&square(released.clone()).press(60).wait(0.05).midi([0xb0, number, 0]).wait(0.05).play(0.1))
    };
    assert!(after(123) > -50.0 && after(120) < -80.0);
}

#[test]
fn a_voice_with_no_release_ends_without_a_click() {
    let mut host = Host::with_instrument(plain(InstrumentKind::Sample));
    let held = host.press(48).wait(0.1).play(0.1);
    let ending = host.lift(48).play(0.3);
    assert!(
        largest_step(&ending) <= 1.5 * largest_step(&held),
        "{}",
        largest_step(&ending) / largest_step(&held)
    );
    assert!(loudness(&ending[500..]) < loudness(&held) - 30.0);
    assert!(host.engine.is_silent());
}

#[test]
fn a_low_sine_that_is_cut_has_no_steps_in_its_fade() {
    let mut host = sine();
    let held = host.press(45).wait(0.1).play(0.1);
    assert!(largest_step(&host.midi([0xb0, 120, 0]).play(0.1)) <= 1.1 * largest_step(&held));
}

#[test]
fn a_release_that_never_ends_is_faded() {
    let mut endless = plain(InstrumentKind::Opn);
    endless.fm.operators[3].release_rate = 0;
    let looping = volumes(&[15, 12, 9]).with(|it| {
        it.release_point = Some(0);
        it.loop_point = Some(1);
    });
    for mut host in [Host::with_instrument(endless), square(looping)] {
        assert!(peak(&host.press(60).wait(0.05).lift(60).wait(1.0).play(0.1)) > 0.02);
        assert!(host.wait(8.0).engine.is_silent());
    }
}

#[test]
fn programs_choose_instruments_and_note_offs_still_work() {
    let mut host = Host::with_instruments((0..3).map(octaves_up).collect());
    assert_pitch(host.set("instrument", 1).press(48), 60.0);
    assert_pitch(host.midi([0xc0, 2, 0]).lift(48).press(50), 74.0);
    assert!(host.set("instrument", 0).lift(50).wait(0.5).engine.is_silent());
    assert_pitch(host.set("multitimbral", "on").midi([0x92, 48, 127]), 72.0);
}

#[test]
fn either_half_of_the_bank_number_reaches_the_instruments_from_128_on() {
    for (high, low, expected) in [(0, 0, 1), (1, 0, 129), (0, 1, 129)] {
        let mut host = Host::with_instruments(vec![octaves_up(0); 130]);
        host.midi([0xb0, 0, high]).midi([0xb0, 32, low]).midi([0xc0, 1, 0]);
        assert_eq!(host.engine.instrument_for(0), expected);
    }
}

#[test]
fn a_scala_tuning_moves_keys_but_not_a_sample_map() {
    let tuning = Tuning::from_scala(Some("\n1\n50.0\n"), None).unwrap();
    let mut kit = plain(InstrumentKind::Sample);
    kit.sample.use_note_map = true;
    kit.sample.note_map = (0..180)
        .map(|note| {
            SampleMapEntry::default().with(|it| {
                it.note = 115;
                it.sample = if note == 111 { 0 } else { -1 };
            })
        })
        .collect();
    for (mut host, expected) in [(sine(), 61.5), (Host::with_instrument(kit), 67.0)] {
        host.engine.set_tuning(&tuning);
        assert_near(pitch(&host.press(63).wait(0.05).play(0.08)), expected, 0.05);
    }
}

#[test]
fn an_edit_and_a_new_file_are_heard_on_a_held_key() {
    let mut host = sine();
    host.press(48).wait(0.05).engine.swap_instrument(&mut InstrumentEdit::new(0, octaves_up(1)));
    assert_pitch(&mut host, 60.0);
    let mut next = Host::with_instrument(octaves_up(2));
    crate::allocation::forbidden(|| next.engine.take_over(&mut host.engine));
    assert_pitch(&mut next, 72.0);
    assert!(host.wait(0.3).engine.is_silent() && next.lift(48).wait(0.5).engine.is_silent());
}
