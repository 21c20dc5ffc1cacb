use egui::{Event, Key, vec2};
use ingot_formats::{Bank, ChannelMacro, Instrument, InstrumentKind, Macro, MacroKind, Wavetable};

use super::rig::{Rig, bank_of};

#[test]
fn a_knob_moves_its_parameter_in_one_gesture_that_undo_takes_back() {
    let mut rig = Rig::new();
    rig.open(&bank_of(Instrument::default()));
    rig.turn("Feedback", 200.0);
    assert_eq!(rig.told(), ["begin Feedback", "set Feedback", "end Feedback"]);
    assert_eq!((rig.value("fm_feedback"), rig.heard().fm.feedback), (3.0, 7));
    rig.click("Undo");
    assert_eq!(rig.heard().fm.feedback, 4);
    rig.click("Redo");
    assert_eq!(rig.heard().fm.feedback, 7);
    rig.double_click("Feedback");
    assert_eq!(rig.value("fm_feedback"), 0.0);
}

#[test]
fn closing_the_window_in_mid_drag_ends_the_gesture() {
    let mut rig = Rig::new();
    let knob = rig.place("Gain").center();
    rig.button(knob, true);
    rig.button(knob - vec2(0.0, 30.0), true);
    rig.window.state_mut().closed();
    assert_eq!(rig.told(), ["begin Gain", "set Gain", "end Gain"]);
}

#[test]
fn an_envelope_corner_moves_the_operator_with_that_number() {
    let mut rig = Rig::new();
    rig.open(&bank_of(Instrument::default()));
    rig.drag(rig.place("Attack and level OP 2").center(), vec2(100.0, -100.0));
    let [first, third, second, _] =
        rig.heard().fm.operators.map(|operator| (operator.attack_rate, operator.total_level));
    assert_eq!([first, second, third], [(31, 42), (0, 0), (31, 48)]);
}

#[test]
fn a_drawn_macro_is_an_edit_that_the_host_hears_of_once() {
    let mut rig = Rig::new();
    rig.open(&bank_of(Instrument::new(InstrumentKind::Nes)));
    rig.click("Add a macro");
    rig.click("Volume");
    rig.told();
    let graph = rig.place("Volume steps").shrink(5.0);
    rig.drag(graph.left_top(), graph.size());
    let volume = |rig: &Rig| rig.heard().macros.get(ChannelMacro::Volume).unwrap().clone();
    let drawn = volume(&rig).values;
    assert!(
        drawn[0] == 15 && drawn[15] == 0 && drawn.is_sorted_by(|one, next| (0..=2).contains(&(one - next))),
        "{drawn:?}"
    );
    assert_eq!(rig.told(), ["begin Project changed", "set Project changed", "end Project changed"]);
    rig.click("Volume loop");
    assert_eq!(volume(&rig).loop_point, Some(8));
    rig.type_into("Volume as text", "9 8 / 3");
    assert_eq!((volume(&rig).values, volume(&rig).release_point), (vec![9, 8, 3], Some(2)));
    (0..3).for_each(|_| rig.click("Undo"));
    assert_eq!(volume(&rig).values, [15; 16]);
    rig.click("Volume kind");
    rig.click("ADSR");
    rig.turn("Volume sustain", 200.0);
    assert_eq!((volume(&rig).kind, volume(&rig).adsr().sustain_level), (MacroKind::Adsr, 15));
}

#[test]
fn a_browsed_sound_is_as_stored_and_one_undo_brings_back_the_edited_one() {
    let mut rig = Rig::new();
    rig.turn("Feedback", 200.0);
    rig.type_into("Instrument name", "Mine");
    let edited = rig.heard();
    ["Anvil Bass", "Card Bass", "Disk Sub"].into_iter().for_each(|name| rig.click(name));
    assert_eq!(rig.value("fm_feedback"), 0.0);
    rig.click("Undo");
    assert_eq!(rig.heard(), edited);
    rig.click("Redo");
    assert_eq!(rig.file_name(), "Disk Sub.fui");
}

fn with_macro(kind: InstrumentKind, target: ChannelMacro, values: Vec<i32>) -> Rig {
    let mut rig = Rig::new();
    let instrument = Instrument::new(kind).with(|it| it.macros.set(Macro::sequence(target, values)));
    rig.open(&bank_of(instrument));
    rig
}

fn steps(rig: &Rig) -> Vec<i32> {
    rig.heard().macros[0].values.clone()
}

#[test]
fn a_length_on_its_way_to_another_cuts_no_steps() {
    let mut rig = with_macro(InstrumentKind::Nes, ChannelMacro::Volume, (0..16).collect());
    rig.click("Length");
    for digit in ["1", "2"] {
        rig.window.event(Event::Text(digit.into()));
        rig.settle();
    }
    rig.press(Key::Enter);
    assert_eq!(steps(&rig), Vec::from_iter(0..12));

    let length = rig.place("Length").center();
    rig.button(length, true);
    for by in [-20.0, -80.0, -40.0] {
        rig.window.event(Event::PointerMoved(length + vec2(by, 0.0)));
        rig.window.step();
    }
    rig.button(length - vec2(40.0, 0.0), false);
    assert_eq!(steps(&rig), Vec::from_iter(0..8));
}

#[test]
fn a_stroke_over_switches_sets_or_clears_them_all() {
    let mut rig = with_macro(InstrumentKind::Ay8910, ChannelMacro::Waveform, vec![2, 3, 2, 0]);
    let graph = rig.place("Sources steps").shrink(10.0);
    rig.drag(graph.left_bottom(), vec2(graph.width(), 0.0));
    assert_eq!(steps(&rig), [3, 3, 3, 1]);
    rig.drag(graph.left_center(), vec2(graph.width(), 0.0));
    assert_eq!(steps(&rig), [1; 4]);
}

#[test]
fn a_stroke_stays_on_its_wavetable_when_the_host_plays_another() {
    let mut rig = Rig::new();
    let mut instrument = Instrument::new(InstrumentKind::PcEngine);
    instrument.macros.set(Macro::sequence(ChannelMacro::Waveform, vec![0, 1]));
    rig.open(&Bank { wavetables: vec![Wavetable::default(); 2], ..bank_of(instrument.clone()) });
    rig.click("Waves");
    let corner = rig.place("Wavetable steps").left_top() + vec2(8.0, 2.0);
    rig.button(corner, true);
    instrument.macros.set(Macro::sequence(ChannelMacro::Waveform, vec![1]));
    rig.session.edit_instrument(0, instrument);
    rig.button(corner, false);
    let snapshot = rig.session.snapshot();
    assert_eq!([0, 1].map(|index| snapshot.wavetable(index).unwrap().values[0]), [31, 0]);
}
