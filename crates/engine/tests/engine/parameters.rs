//! Every parameter that acts on an instrument must be heard.

use ingot_engine::parameters::{self, Kind, Parameter, Values, operator_order};
use ingot_formats::InstrumentKind::*;
use ingot_formats::{
    ChannelMacro, Instrument, InstrumentKind, Macro, MacroKind, MacroTarget, Operator, OperatorMacro,
};

use crate::fixtures::*;
use crate::listening::*;

/// OPL's snare takes its phase from the hi-hat.
const UNUSED: [(InstrumentKind, &str); 2] = [(OplDrums, "op1_multiplier"), (OplDrums, "op1_vibrato")];
/// What the chip reads only when a note starts.
const NOT_IN_MID_NOTE: [&str; 4] =
    ["game_boy_volume", "game_boy_envelope_length", "game_boy_direction", "game_boy_sound_length"];

/// An instrument in which every field matters within a quarter of a second.
fn sensitive(kind: InstrumentKind) -> Instrument {
    let mut it = plain(kind);
    let is_wide = matches!(kind, Opn | Opm | Opz);
    let [attack_rate, decay_rate, release_rate] = if is_wide { [17, 14, 5] } else { [8, 7, 4] };
    let operator = Operator {
        attack_rate,
        decay_rate,
        release_rate,
        sustain_level: 1,
        sustain_rate: 8,
        total_level: 12,
        ..it.fm.operators[3]
    };
    it.fm.operators =
        [Operator { multiplier: 2, amplitude_modulation: 1, vibrato: u8::from(!is_wide), ..operator }; 4];
    (it.fm.algorithm, it.fm.feedback, it.fm.operator_count) =
        (if is_wide { 4 } else { 0 }, 3, if kind == Opll { 2 } else { 4 });
    it.esfm.operators.iter_mut().for_each(|operator| operator.output_level = 6);
    if is_wide {
        (it.fm.frequency_sensitivity, it.fm.amplitude_sensitivity) = (3, 1);
        (it.fm.second_frequency_sensitivity, it.fm.second_amplitude_sensitivity) = (3, 1);
        it.macros.set(Macro::sequence(ChannelMacro::Extra3, vec![if kind == Opn { 6 } else { 220 }]));
    }
    if is_wide || matches!(kind, Opl | Esfm) {
        it.macros.set(Macro::sequence(ChannelMacro::Volume, vec![if is_wide { 120 } else { 60 }]));
    }
    if kind == Opz {
        it.macros.set(Macro::sequence(ChannelMacro::Extra7, vec![210]));
    }
    it.game_boy.envelope_length = 3;
    it.c64 = it.c64.with(|it| {
        it.saw = false;
        it.triangle = true;
        it.pulse = true;
        it.attack = 3;
        it.decay = 4;
        it.sustain = 8;
        it.release = 6;
        it.to_filter = true;
        it.initialize_filter = true;
        it.low_pass = true;
        it.cutoff = 900;
        it.resonance = 4;
    });
    it.snes = it.snes.with(|it| {
        it.attack = 10;
        it.sustain = 4;
        it.sustain_mode = 3;
        it.second_decay = 10;
        it.release = 12;
        it.gain = 20;
    });
    (it.fds.modulation_depth, it.fds.modulation_speed, it.fds.modulation_table) =
        (9, 99, std::array::from_fn(|index| if index < 16 { 1 } else { -1 }));
    it.namco163.wave = 0;
    it
}

/// What else must be set for a parameter to matter.
fn prerequisites(id: &str, kind: InstrumentKind) -> &'static [(&'static str, &'static str)] {
    match (id, kind) {
        ("snes_gain" | "snes_gain_mode", _) => &[("snes_envelope", "Gain")],
        ("noise_pitch", Ay8910 | Ay8930) => &[("waveform", "3")],
        ("noise_mode", Saa1099) => &[("waveform", "3")],
        ("noise_mode", Dave) => &[("waveform", "4")],
        ("op1_release_rate", Opll) => &[("op1_sustains", "Off")],
        _ if id.ends_with("reverb") => &[
            ("op1_release_rate", "8"),
            ("op2_release_rate", "8"),
            ("op3_release_rate", "8"),
            ("op4_release_rate", "8"),
        ],
        ("synth_enabled", _) => &[("synth_effect", "Invert")],
        _ if id.starts_with("synth_") => &[
            ("synth_enabled", "On"),
            ("synth_effect", "Phase modulation"),
            ("synth_speed", "20"),
            ("synth_second_wave", "1"),
            ("synth_amount", "3"),
            ("synth_power", "40"),
        ],
        _ => &[],
    }
}

fn trial_values(parameter: &Parameter) -> Vec<f32> {
    let (lowest, highest) = parameter.range();
    match parameter.kind {
        Kind::Choice(_) => vec![1.0, 2.0, highest.min(4.0), highest],
        _ => vec![lowest, highest, highest / 2.0],
    }
}

fn is_heard(host: &mut Host, index: usize, in_mid_note: bool) -> bool {
    let parameter = &parameters::all()[index];
    let start = host.engine.parameter(index);
    let mut play = |value: f32| {
        host.engine.set_parameter(index, if in_mid_note { start } else { value });
        host.reset().press(72).render(100);
        host.engine.set_parameter(index, value);
        let held = host.render(frames(0.2));
        let released = host.lift(72).render(frames(0.05));
        [held, released]
    };
    let expected = play(start);
    let heard = trial_values(parameter).into_iter().any(|value| play(value) != expected);
    host.engine.set_parameter(index, start);
    heard
}

#[test]
fn every_field_is_heard_on_every_kind_that_has_it() {
    let mut unheard = Vec::new();
    for &kind in InstrumentKind::ALL {
        let instrument = sensitive(kind);
        for (index, parameter) in parameters::all().iter().enumerate() {
            let Some((field, operator)) = parameter.field() else { continue };
            if (field.range)(&instrument).is_none()
                || operator.is_some_and(|number| number >= operator_order(&instrument).len())
            {
                continue;
            }
            // Some fields belong to one kind of channel, such as the noise.
            let heard = ingot_engine::catalogue::targets(&instrument).into_iter().any(|target| {
                let mut host = Host::on_target(target, instrument.clone());
                prerequisites(&parameter.id, kind).iter().for_each(|(id, value)| _ = host.set(id, value));
                is_heard(&mut host, index, !NOT_IN_MID_NOTE.contains(&field.id))
            });
            if !heard && !UNUSED.contains(&(kind, &parameter.id)) {
                unheard.push(format!("{kind:?}: {}", parameter.id));
            }
        }
    }
    assert!(unheard.is_empty(), "{} are not heard:\n{}", unheard.len(), unheard.join("\n"));
}

#[test]
fn every_macro_parameter_is_heard() {
    let mut instrument = plain(Opn);
    let shaped = |target: MacroTarget, kind, values: &[i32]| {
        Macro::sequence(target, values.to_vec()).with(|it| it.kind = kind)
    };
    instrument.macros.set(shaped(
        ChannelMacro::Volume.into(),
        MacroKind::Adsr,
        &[80, 127, 7000, 1, 2000, 115, 1, 300, 900],
    ));
    instrument.macros.set(shaped(
        ChannelMacro::Pitch.into(),
        MacroKind::Lfo,
        &[-40, 40, 0, 0, 0, 0, 0, 0, 0, 0, 0, 3000],
    ));
    instrument.macros.set(shaped(
        MacroTarget::Operator(3, OperatorMacro::TotalLevel),
        MacroKind::Sequence,
        &[0, 3, 6, 9],
    ));
    instrument.fm.operators[3].release_rate = 3;
    for (index, parameter) in
        parameters::all().iter().enumerate().filter(|(_, it)| it.group.to_lowercase().contains("macros"))
    {
        let mut host = Host::with_instrument(instrument.clone());
        host.set("macro_clock", if parameter.id == "macro_rate" { "Free" } else { "Host tempo" });
        assert!(is_heard(&mut host, index, parameter.id != "lfo_phase"), "{}", parameter.id);
    }
}

#[test]
fn an_amount_adds_to_a_macro_on_the_same_field_without_a_retrigger() {
    let mut instrument = plain(Opn);
    instrument
        .macros
        .set(Macro::sequence(MacroTarget::Operator(3, OperatorMacro::TotalLevel), vec![0, 0, 8]));
    let mut host = Host::with_instrument(instrument);
    let before = loudness(&host.press(69).wait(0.1).play(0.1));
    assert_near(loudness(&host.set("op4_attenuation", 8).wait(0.002).play(0.1)), before - 6.0, 0.5);
    assert_near(loudness(&host.set("op4_attenuation", 0).wait(0.002).play(0.1)), before, 0.1);
}

#[test]
fn a_choice_that_stood_in_for_a_macro_is_undone_in_mid_note() {
    let mut host = Host::with_instrument(plain(Nes));
    let power = |host: &mut Host| host.wait(0.1).play(0.1).iter().map(|level| level * level).sum::<f32>();
    let before = power(host.press(69));
    assert!(power(host.set("duty", "2")) > 1.5 * before);
    assert_near(power(host.set("duty", "As in the instrument")) / before, 1.0, 0.02);
}

#[test]
fn the_same_parameters_act_on_a_songs_instruments() {
    let mut host = Host::with_song(song(YM2612, &[&["A-3 0", "", "", ""]]));
    assert_near(
        pitch(&host.start(0.0, 0.0).wait(0.05).set("op4_multiplier", 1).wait(0.01).play(0.1)),
        69.0,
        0.03,
    );
}

#[test]
fn baking_gives_the_resulting_values_and_defaults_change_nothing() {
    let (stored, mut values) = (sensitive(Opn), Values::default());
    assert_eq!(values.baked(&stored), stored);
    values.set(parameters::index_of("op2_attenuation").unwrap(), -100.0);
    values.set(parameters::index_of("fm_algorithm").unwrap(), 8.0);
    let baked = values.baked(&stored).fm;
    assert_eq!((baked.algorithm, baked.operators.map(|operator| operator.total_level)), (7, [12, 12, 0, 12]));
}
