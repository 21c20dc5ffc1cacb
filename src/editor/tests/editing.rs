use egui::vec2;
use ingot_engine::parameters::{CHIP_FIELDS, FM_FIELDS, OPERATOR_FIELDS};
use ingot_formats::{
    Bank, ChannelMacro, Instrument, InstrumentKind, Macro, MacroKind, Sample, Wavetable, write_instrument,
};

use super::rig::Rig;
use crate::editor::instrument::{FILTER_FIELDS, UNAUTOMATED_FIELDS};
use crate::editor::macros::table::lanes;
use crate::files::read_document;

fn open(rig: &mut Rig, bank: &Bank) {
    std::fs::write(rig.path("opened.fui"), write_instrument(bank, 0).unwrap().bytes).unwrap();
    rig.pick("Open…", "opened.fui");
    rig.told();
}

fn bank_of(instrument: Instrument) -> Bank {
    Bank { instruments: vec![instrument], ..Bank::default() }
}

fn turn(rig: &mut Rig, knob: &str, by: f32) {
    rig.drag(rig.place(knob).center(), vec2(0.0, -by));
}

#[test]
fn a_knob_moves_its_parameter_in_one_gesture_that_undo_takes_back() {
    let mut rig = Rig::new();
    open(&mut rig, &bank_of(Instrument::default()));
    turn(&mut rig, "Feedback", 200.0);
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
    open(&mut rig, &bank_of(Instrument::default()));
    rig.drag(rig.place("Attack and level OP 2").center(), vec2(100.0, -100.0));
    let [first, third, second, _] =
        rig.heard().fm.operators.map(|operator| (operator.attack_rate, operator.total_level));
    assert_eq!([first, second, third], [(31, 42), (0, 0), (31, 48)]);
}

#[test]
fn a_drawn_macro_is_an_edit_that_the_host_hears_of_once() {
    let mut rig = Rig::new();
    open(&mut rig, &bank_of(Instrument::new(InstrumentKind::Nes)));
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
    turn(&mut rig, "Volume sustain", 200.0);
    assert_eq!((volume(&rig).kind, volume(&rig).adsr().sustain_level), (MacroKind::Adsr, 15));
}

#[test]
fn what_is_saved_sounds_the_same_when_it_is_opened_again() {
    let mut rig = Rig::new();
    let mut instrument = Instrument::new(InstrumentKind::GameBoy);
    instrument.macros.set(Macro::sequence(ChannelMacro::Waveform, vec![0]));
    open(&mut rig, &Bank { wavetables: vec![Wavetable::default()], ..bank_of(instrument) });
    turn(&mut rig, "Game Boy envelope volume", -60.0);
    rig.type_into("Instrument name", "ベル");
    rig.click("Waves");
    rig.click("Square");
    let edited = rig.heard();
    assert_eq!(edited.game_boy.envelope_volume, 10);

    rig.pick("Save…", "saved");
    let saved = read_document(&rig.path("saved.fui")).unwrap();
    assert_eq!(saved.content.bank().wavetables[0].values, [[31; 16], [0; 16]].concat());
    assert_eq!((rig.file_name().as_str(), rig.value("game_boy_volume")), ("saved.fui", 0.0));
    assert_eq!(rig.heard(), edited);
    rig.load("Tine Piano");
    rig.pick("Open…", "saved.fui");
    assert_eq!(rig.heard(), edited);
}

#[test]
fn a_save_that_fails_says_why_and_keeps_the_edits() {
    let mut rig = Rig::new();
    turn(&mut rig, "Feedback", 200.0);
    rig.pick("Save…", "missing/saved.fui");
    assert!(rig.says("saved.fui: "));
    assert_eq!(rig.heard().fm.feedback, 7);
}

#[test]
fn a_browsed_sound_is_as_stored_and_one_undo_brings_back_the_edited_one() {
    let mut rig = Rig::new();
    turn(&mut rig, "Feedback", 200.0);
    rig.type_into("Instrument name", "Mine");
    let edited = rig.heard();
    ["Anvil Bass", "Card Bass", "Disk Sub"].into_iter().for_each(|name| rig.click(name));
    assert_eq!(rig.value("fm_feedback"), 0.0);
    rig.click("Undo");
    assert_eq!(rig.heard(), edited);
    rig.click("Redo");
    assert_eq!(rig.file_name(), "Disk Sub.fui");
}

#[test]
fn a_tuning_or_a_rom_that_is_none_is_refused() {
    let mut rig = Rig::new();
    rig.click("Play");
    std::fs::write(rig.path("fifths.scl"), "Fifths\n2\n3/2\n2/1\n").unwrap();
    std::fs::write(rig.path("bad.scl"), "Bad\nmany\n").unwrap();
    rig.pick("Scala scale…", "fifths.scl");
    rig.pick("Scala scale…", "bad.scl");
    assert!(rig.says("bad.scl: ") && rig.has("fifths.scl"));
    rig.pick("YM2608 rhythm ROM…", "bad.scl");
    assert!(rig.says("8192 bytes") && rig.session.snapshot().project.ym2608_rhythm.is_none());
}

#[test]
fn every_kind_of_instrument_is_shown_unchanged_whatever_its_macros_hold() {
    let mut rig = Rig::new();
    let bank = Bank {
        wavetables: vec![Wavetable::default()],
        samples: vec![Sample::from_pcm16(&[0, 9000, -9000], 8000)],
        ..bank_of(Instrument::new(InstrumentKind::Sample))
    };
    open(&mut rig, &bank);
    for (&kind, turn) in InstrumentKind::ALL.iter().zip(0..) {
        let mut instrument = Instrument::new(kind);
        for (lane, place) in lanes(&instrument, 1).iter().take(5).zip(turn..) {
            let values =
                [i32::MIN, i32::MAX, 0, -1].into_iter().cycle().skip(place).take(1 + place % 17).collect();
            let kind = [MacroKind::Sequence, MacroKind::Adsr, MacroKind::Lfo][place % 3];
            instrument.macros.set(Macro::sequence(lane.target, values).with(|it| {
                it.kind = kind;
                it.speed = 0;
                it.loop_point = Some(255);
            }));
        }
        rig.session.edit_instrument(0, instrument.clone());
        for view in [crate::editor::View::Sound, crate::editor::View::Macros, crate::editor::View::Waves] {
            rig.window.state_mut().views.chosen = view;
            rig.window.step();
        }
        assert_eq!(rig.session.snapshot().instrument(0), Some(&instrument));
    }
}

#[test]
fn each_field_reads_back_what_is_set_and_each_driving_macro_has_a_lane() {
    for &kind in InstrumentKind::ALL {
        let mut instrument = Instrument::new(kind);
        for field in FM_FIELDS
            .iter()
            .chain(CHIP_FIELDS)
            .chain(OPERATOR_FIELDS.iter().filter(|_| kind == InstrumentKind::Opn))
        {
            if let (Some(_), Some(target)) = ((field.range)(&instrument), (field.driven_by)(&instrument, 0)) {
                assert!(
                    lanes(&instrument, 1).iter().any(|lane| lane.target == target),
                    "{kind:?} {}",
                    field.id
                );
            }
        }
        for field in UNAUTOMATED_FIELDS.iter().chain(FILTER_FIELDS) {
            for value in
                (field.range)(&instrument).into_iter().flat_map(|range| [*range.start(), *range.end()])
            {
                field.set.unwrap()(&mut instrument, 1, value);
                assert_eq!((field.get)(&instrument, 1), value, "{kind:?} {}", field.id);
            }
        }
    }
}

#[test]
fn the_playheads_of_an_envelope_and_an_oscillator_move_forwards() {
    let mut instrument = Instrument::new(InstrumentKind::Nes);
    let values = vec![0, 15, 1024, 0, 512, 8, 0, 0, 256, 0, 0, 256, 0, 0, 0, 0];
    for (target, kind) in [(ChannelMacro::Volume, MacroKind::Adsr), (ChannelMacro::Pitch, MacroKind::Lfo)] {
        instrument.macros.set(Macro::sequence(target, values.clone()).with(|it| it.kind = kind));
    }
    let mut engine =
        ingot_engine::Engine::for_bank(&bank_of(instrument), &ingot_engine::Options::new(48000.0));
    engine.handle(ingot_engine::Event::note_on(0, 60, 1.0));
    let mut tick = |_| {
        engine.render(&mut [[&mut [0.0; 800], &mut [0.0; 800]]], 0..800);
        [ChannelMacro::Volume, ChannelMacro::Pitch].map(|target| engine.macro_step(0, target.into()).unwrap())
    };
    let places: Vec<_> = (0..28).map(&mut tick).collect();
    assert!(places[0][0] < 50 && places[27][0] == 2 * 50 + 27, "{places:?}");
    assert!(places.is_sorted_by_key(|place| place[1]) && places[27][1] > 200, "{places:?}");
}
