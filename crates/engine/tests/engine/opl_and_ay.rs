//! What the OPL, ESFM and AY drivers do that the tests of the whole catalogue cannot know.

use ingot_formats::{ChannelMacro, Instrument, InstrumentKind, Macro, MacroTarget, OperatorMacro};

use crate::fixtures::{Host, bank, plain, song};
use crate::listening::{assert_near, loudness, pitch};

/// Plays rows on one channel, at a tenth of a second each.
fn play_rows(chip: u16, channel: usize, instrument: Instrument, rows: &[&str]) -> Host {
    let mut columns = vec![&["."; 8][..]; channel + 1];
    let rows = [rows, &["."; 8]].concat();
    columns[channel] = &rows[..8];
    let mut host = Host::with_song(song(chip, &columns).with(|it| it.bank = bank(vec![instrument])));
    host.start(0.0, 150.0);
    host
}

fn with_macros(kind: InstrumentKind, macros: &[(MacroTarget, &[i32])]) -> Instrument {
    let mut instrument = plain(kind);
    for &(target, values) in macros {
        instrument.macros.set(Macro::sequence(target, values.to_vec()));
    }
    instrument
}

#[test]
fn a_note_off_stops_the_y8950s_sample_but_not_the_ymu759s() {
    for (chip, channel, stops) in [(0xb2, 9, true), (0x01, 16, false)] {
        let mut host = play_rows(chip, channel, plain(InstrumentKind::Sample), &["C-4 0", "off"]);
        let held = loudness(&host.wait(0.02).play(0.05));
        assert_eq!(loudness(&host.wait(0.2).play(0.05)) < held - 30.0, stops, "chip {chip:#x}");
    }
}

#[test]
fn an_esfm_operators_arpeggio_lapses_at_the_next_macro_step_but_not_at_a_bend() {
    let arpeggio = (MacroTarget::Operator(3, OperatorMacro::SsgEnvelope), &[12][..]);
    let longer = (ChannelMacro::Pitch.into(), &[0, 0, 0][..]);
    let mut host = Host::with_instrument(with_macros(InstrumentKind::Esfm, &[arpeggio, longer]));
    assert_near(pitch(&host.press(60).wait(0.1).play(0.06)), 60.0, 0.1);
    let mut host = Host::with_instrument(with_macros(InstrumentKind::Esfm, &[arpeggio]));
    assert_near(pitch(&host.press(60).wait(0.1).midi([0xe0, 0, 0x60]).wait(0.1).play(0.06)), 73.0, 0.1);
}

#[test]
fn a_four_operator_voice_takes_the_next_channel() {
    for (operator_count, next_sounds) in [(2, true), (4, false)] {
        let mut instrument = plain(InstrumentKind::Opl);
        instrument.fm.operator_count = operator_count;
        let columns: [&[&str]; 2] = [&["C-4 0", "off", ".", "."], &[".", ".", "C-5 0", "."]];
        let mut host = Host::with_song(song(0x91, &columns).with(|it| it.bank = bank(vec![instrument])));
        let first = loudness(&host.start(0.0, 150.0).wait(0.02).play(0.05));
        assert_eq!(loudness(&host.wait(0.2).play(0.05)) > first - 30.0, next_sounds);
    }
}

#[test]
fn the_ays_envelope_follows_the_note() {
    let rows = ["C-3 0 . 2003 2281 2911"];
    let mut host = play_rows(0x80, 0, plain(InstrumentKind::Ay8910), &rows);
    assert_near(pitch(&host.wait(0.1).play(0.1)), 48.0, 0.2);
}

#[test]
fn the_ays_timer_makes_a_tone_of_the_volume_alone() {
    let (no_tone, pulse) =
        ((ChannelMacro::Waveform.into(), &[0][..]), (ChannelMacro::Extra6.into(), &[1][..]));
    let mut host = Host::with_instrument(with_macros(InstrumentKind::Ay8910, &[no_tone, pulse]));
    assert_near(pitch(&host.press(60).wait(0.1).play(0.06)), 60.0, 0.1);
}
