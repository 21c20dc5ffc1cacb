//! The fields that have no parameter, and so are changed by editing the instrument.

use ingot_engine::parameters::{Field, Style};
use ingot_formats::Instrument;
use ingot_formats::InstrumentKind::*;

/// `row!(id, name, group, |instrument, slot| place, condition, form)`, where the form is `switch`,
/// `[names]` or `lowest..=highest`.
macro_rules! row {
    ($id:literal, $name:literal, $group:literal, |$it:ident, $slot:pat_param| $place:expr, $has:expr, switch) => {
        row!($id, $name, $group, |$it, $slot| $place, $has, ["Off", "On"])
    };
    ($id:literal, $name:literal, $group:literal, |$it:ident, $slot:pat_param| $place:expr, $has:expr, [$($choice:literal),*]) => {
        Field {
            style: Style::Choice(&[$($choice),*]),
            ..row!($id, $name, $group, |$it, $slot| $place, $has, 0..=[$($choice),*].len() as i32 - 1)
        }
    };
    ($id:literal, $name:literal, $group:literal, |$it:ident, $slot:pat_param| $place:expr, $has:expr, $range:expr) => {
        Field {
            id: $id,
            name: $name,
            group: $group,
            style: Style::Amount(0),
            range: |$it| $has.then_some($range),
            get: |$it, $slot| $place.into(),
            set: Some(|$it, $slot, value| $place = Narrowed::narrowed(value)),
            driven_by: |_, _| None,
        }
    };
}

trait Narrowed {
    fn narrowed(value: i32) -> Self;
}

impl Narrowed for bool {
    fn narrowed(value: i32) -> Self {
        value != 0
    }
}

macro_rules! narrowed {
    ($($type:ty),*) => {$(
        impl Narrowed for $type {
            fn narrowed(value: i32) -> Self {
                value as Self
            }
        }
    )*};
}
narrowed!(u8, i8, u16, i16, i32);

fn may_play_samples(it: &Instrument) -> bool {
    matches!(
        it.kind,
        Nes | SoundUnit
            | Ay8910
            | Ay8930
            | Lynx
            | PcEngine
            | X1010
            | WonderSwan
            | Vrc6
            | NintendoDs
            | Supervision
    )
}

fn may_play_wavetables(it: &Instrument) -> bool {
    matches!(it.kind, Sample | Snes | GbaDma | GbaMinMod)
}

fn plays_samples(it: &Instrument) -> bool {
    if may_play_samples(it) { it.sample.use_sample || it.sample.use_note_map } else { it.plays_samples() }
}

fn is_sid(it: &Instrument) -> bool {
    matches!(it.kind, C64 | Sid2)
}

fn has_fixed_drums(it: &Instrument) -> bool {
    matches!(it.kind, Opl | OplDrums | Opll) && it.fm.fixed_drums
}

#[rustfmt::skip]
pub const UNAUTOMATED_FIELDS: &[Field] = &[
    row!("fm_block", "Block", "FM", |it, _| it.fm.block, matches!(it.kind, Opn | Opl | Opll), 0..=8),
    Field {
        get: |it, _| (it.fm.operator_count == 4).into(),
        set: Some(|it, _, four| it.fm.operator_count = if four != 0 { 4 } else { 2 }),
        ..row!("four_operators", "4 operators", "FM", |it, _| it.fm.operator_count, it.kind == Opl, switch)
    },
    row!("fixed_drums", "Fixed drums", "FM", |it, _| it.fm.fixed_drums, it.kind == OplDrums || (matches!(it.kind, Opl | Opll) && it.fm.opll_preset == 16), switch),
    row!("kick_pitch", "Kick pitch", "FM", |it, _| it.fm.kick_frequency, has_fixed_drums(it), 0..=if it.kind == Opll { 4095 } else { 8191 }),
    row!("snare_pitch", "Snare, hat pitch", "FM", |it, _| it.fm.snare_hat_frequency, has_fixed_drums(it), 0..=if it.kind == Opll { 4095 } else { 8191 }),
    row!("tom_pitch", "Tom, top pitch", "FM", |it, _| it.fm.tom_top_frequency, has_fixed_drums(it), 0..=if it.kind == Opll { 4095 } else { 8191 }),

    row!("use_sample", "Play a sample", "Tone", |it, _| it.sample.use_sample, may_play_samples(it), switch),
    row!("use_wavetable", "Play a wavetable", "Tone", |it, _| it.sample.use_wavetable, may_play_wavetables(it), switch),
    row!("wavetable_length", "Last step", "Tone", |it, _| it.sample.wavetable_length, may_play_wavetables(it) && it.sample.use_wavetable, 1..=255),
    row!("sample", "Sample", "Tone", |it, _| it.sample.initial_sample, plays_samples(it) && !it.sample.use_note_map, -1..=255),
    row!("use_note_map", "Sample map", "Tone", |it, _| it.sample.use_note_map, !it.sample.note_map.is_empty() && (plays_samples(it) || may_play_samples(it)), switch),
    row!("bank_slot", "Bank slot", "Tone", |it, _| it.x1_010.bank_slot, it.kind == X1010 && it.sample.use_sample, 0..=7),
    row!("octave", "Octave", "Tone", |it, _| it.powernoise.octave, matches!(it.kind, PowerNoise | PowerNoiseSlope), 0..=15),
    row!("switch_roles", "Swap timers", "Tone", |it, _| it.sound_unit.switch_roles, it.kind == SoundUnit, switch),
    row!("modulation_table", "Modulation", "Tone", |it, _| it.fds.table_from_first_wave, it.kind == VirtualBoy, switch),

    row!("software_envelope", "Software envelope", "Game Boy", |it, _| it.game_boy.software_envelope, it.kind == GameBoy, switch),
    row!("always_initialize", "Always restart", "Game Boy", |it, _| it.game_boy.always_initialize, it.kind == GameBoy, switch),
    row!("double_wave", "Double wave", "Game Boy", |it, _| it.game_boy.double_wave, it.kind == GameBoy, switch),

    row!("initialize_filter", "Set up filter", "SID", |it, _| it.c64.initialize_filter, is_sid(it), switch),
    row!("reset_duty", "Reset duty", "SID", |it, _| it.c64.reset_duty, is_sid(it), switch),
    row!("absolute_duty", "Absolute duty", "SID", |it, _| it.c64.duty_is_absolute, is_sid(it), switch),
    row!("absolute_cutoff", "Absolute cutoff", "SID", |it, _| it.c64.filter_is_absolute, is_sid(it), switch),
    row!("no_test", "No hard restart", "SID", |it, _| it.c64.no_test, it.kind == C64, switch),
    row!("sid2_noise", "Noise mode", "SID", |it, _| it.sid2.noise_mode, it.kind == Sid2, 0..=3),
    row!("sid2_mix", "Wave mix", "SID", |it, _| it.sid2.mix_mode, it.kind == Sid2, 0..=3),

    row!("sid3_attack", "Attack", "SID", |it, _| it.sid3.attack, it.kind == Sid3, 0..=255),
    row!("sid3_decay", "Decay", "SID", |it, _| it.sid3.decay, it.kind == Sid3, 0..=255),
    row!("sid3_sustain", "Sustain", "SID", |it, _| it.sid3.sustain, it.kind == Sid3, 0..=255),
    row!("sid3_fade", "Fade", "SID", |it, _| it.sid3.sustain_rate, it.kind == Sid3, 0..=255),
    row!("sid3_release", "Release", "SID", |it, _| it.sid3.release, it.kind == Sid3, 0..=255),
    row!("sid3_duty", "Pulse width", "SID", |it, _| it.sid3.duty, it.kind == Sid3, 0..=65535),
    row!("sid3_feedback", "Feedback", "SID", |it, _| it.sid3.feedback, it.kind == Sid3, 0..=255),
    row!("sid3_mix", "Wave mix", "SID", |it, _| it.sid3.mix_mode, it.kind == Sid3, 0..=4),
    row!("sid3_special_wave", "Special wave", "SID", |it, _| it.sid3.special_wave, it.kind == Sid3, 0..=57),
    row!("sid3_special", "Special wave", "SID", |it, _| it.sid3.special_wave_on, it.kind == Sid3, switch),
    row!("sid3_wavetable", "Wavetable", "SID", |it, _| it.sid3.use_wavetable, it.kind == Sid3, switch),
    row!("sid3_one_bit_noise", "1-bit noise", "SID", |it, _| it.sid3.one_bit_noise, it.kind == Sid3, switch),
    row!("sid3_noise_pitch", "Own noise pitch", "SID", |it, _| it.sid3.separate_noise_pitch, it.kind == Sid3, switch),
    row!("reset_duty", "Reset duty", "SID", |it, _| it.sid3.reset_duty, it.kind == Sid3, switch),
    row!("absolute_duty", "Absolute duty", "SID", |it, _| it.sid3.duty_is_absolute, it.kind == Sid3, switch),
    row!("sid3_ring_source", "Ring source", "Modulation", |it, _| it.sid3.ring_modulation_source, it.kind == Sid3, 0..=7),
    row!("sid3_sync_source", "Sync source", "Modulation", |it, _| it.sid3.sync_source, it.kind == Sid3, 0..=6),
    row!("sid3_phase_source", "Phase source", "Modulation", |it, _| it.sid3.phase_modulation_source, it.kind == Sid3, 0..=6),
    row!("sid3_inversion", "Inverted", "Modulation", |it, _| it.sid3.phase_inversion, it.kind == Sid3, ["Neither side", "Right", "Left", "Both sides"]),
    row!("sid3_ring", "Ring mod", "Modulation", |it, _| it.sid3.ring_modulation, it.kind == Sid3, switch),
    row!("sid3_sync", "Hard sync", "Modulation", |it, _| it.sid3.oscillator_sync, it.kind == Sid3, switch),
    row!("sid3_phase", "Phase mod", "Modulation", |it, _| it.sid3.phase_modulation, it.kind == Sid3, switch),

    row!("n163_wave", "First wave", "Namco 163", |it, _| it.namco163.wave, it.kind == Namco163, -1..=255),
    row!("n163_load", "Load the wave", "Namco 163", |it, _| it.namco163.wave_mode, it.kind == Namco163, ["Never", "On a note", "On a change", "On both"]),
    row!("synth_global", "Free running", "Wavetable synth", |it, _| it.wave_synth.global, it.wave_synth.enabled, switch),

    row!("pcm_attack", "Attack", "MultiPCM", |it, _| it.multipcm.attack_rate, it.kind == MultiPcm, 0..=15),
    row!("pcm_decay", "Decay", "MultiPCM", |it, _| it.multipcm.decay_rate, it.kind == MultiPcm, 0..=15),
    row!("pcm_sustain", "Sustain cut", "MultiPCM", |it, _| it.multipcm.decay_level, it.kind == MultiPcm, 0..=15),
    row!("pcm_fade", "Fade", "MultiPCM", |it, _| it.multipcm.sustain_rate, it.kind == MultiPcm, 0..=15),
    row!("pcm_release", "Release", "MultiPCM", |it, _| it.multipcm.release_rate, it.kind == MultiPcm, 0..=15),
    row!("pcm_scaling", "Key scaling", "MultiPCM", |it, _| it.multipcm.rate_correction, it.kind == MultiPcm, 0..=15),
    row!("pcm_lfo_rate", "LFO rate", "MultiPCM", |it, _| it.multipcm.lfo_rate, it.kind == MultiPcm, 0..=7),
    row!("pcm_vibrato", "Vibrato", "MultiPCM", |it, _| it.multipcm.vibrato_depth, it.kind == MultiPcm, 0..=7),
    row!("pcm_tremolo", "Tremolo", "MultiPCM", |it, _| it.multipcm.tremolo_depth, it.kind == MultiPcm, 0..=7),
    row!("pcm_damp", "Damp", "MultiPCM", |it, _| it.multipcm.damp, it.kind == MultiPcm, switch),
    row!("pcm_reverb", "Pseudo reverb", "MultiPCM", |it, _| it.multipcm.pseudo_reverb, it.kind == MultiPcm, switch),
    row!("pcm_lfo_reset", "LFO reset", "MultiPCM", |it, _| it.multipcm.lfo_reset, it.kind == MultiPcm, switch),
    row!("pcm_direct", "Instant level", "MultiPCM", |it, _| it.multipcm.level_direct, it.kind == MultiPcm, switch),

    row!("es_k1", "Cutoff K1", "ES5506", |it, _| it.es5506.k1, it.kind == Es5506, 0..=65535),
    row!("es_k2", "Cutoff K2", "ES5506", |it, _| it.es5506.k2, it.kind == Es5506, 0..=65535),
    row!("es_count", "Ramp length", "ES5506", |it, _| it.es5506.envelope_count, it.kind == Es5506, 0..=511),
    row!("es_left", "Left ramp", "ES5506", |it, _| it.es5506.left_volume_ramp, it.kind == Es5506, -128..=127),
    row!("es_right", "Right ramp", "ES5506", |it, _| it.es5506.right_volume_ramp, it.kind == Es5506, -128..=127),
    row!("es_k1_ramp", "K1 ramp", "ES5506", |it, _| it.es5506.k1_ramp, it.kind == Es5506, -128..=127),
    row!("es_k2_ramp", "K2 ramp", "ES5506", |it, _| it.es5506.k2_ramp, it.kind == Es5506, -128..=127),
    row!("es_mode", "Last two poles", "ES5506", |it, _| it.es5506.filter_mode, it.kind == Es5506, ["High K2, high K2", "High K2, low K1", "Low K2, low K2", "Low K2, low K1"]),
    row!("es_k1_slow", "Slow K1 ramp", "ES5506", |it, _| it.es5506.k1_slow, it.kind == Es5506, switch),
    row!("es_k2_slow", "Slow K2 ramp", "ES5506", |it, _| it.es5506.k2_slow, it.kind == Es5506, switch),
];

/// One bit of a SID3 filter's mode or matrix.
macro_rules! filter_bit {
    ($id:literal, $name:literal, $byte:ident, $bit:literal) => {
        Field {
            get: |it, slot| (it.sid3.filters[slot].$byte & $bit != 0).into(),
            set: Some(|it, slot, on| {
                let byte = &mut it.sid3.filters[slot].$byte;
                *byte = if on != 0 { *byte | $bit } else { *byte & !$bit };
            }),
            ..row!($id, $name, "Filter", |it, slot| it.sid3.filters[slot].$byte, it.kind == Sid3, switch)
        }
    };
}

/// Each of these exists once for each of a SID3's filters.
#[rustfmt::skip]
pub const FILTER_FIELDS: &[Field] = &[
    row!("filter_cutoff", "Cutoff", "Filter", |it, slot| it.sid3.filters[slot].cutoff, it.kind == Sid3, 0..=65535),
    row!("filter_resonance", "Resonance", "Filter", |it, slot| it.sid3.filters[slot].resonance, it.kind == Sid3, 0..=255),
    row!("filter_distortion", "Distortion", "Filter", |it, slot| it.sid3.filters[slot].distortion, it.kind == Sid3, 0..=255),
    row!("filter_volume", "Output", "Filter", |it, slot| it.sid3.filters[slot].output_volume, it.kind == Sid3, 0..=255),
    row!("filter_enabled", "Enabled", "Filter", |it, slot| it.sid3.filters[slot].enabled, it.kind == Sid3, switch),
    row!("filter_initialize", "Set up on a note", "Filter", |it, slot| it.sid3.filters[slot].initialize, it.kind == Sid3, switch),
    row!("absolute_cutoff", "Absolute cutoff", "Filter", |it, slot| it.sid3.filters[slot].cutoff_is_absolute, it.kind == Sid3, switch),
    filter_bit!("filter_low", "Low-pass", mode, 1),
    filter_bit!("filter_high", "High-pass", mode, 2),
    filter_bit!("filter_band", "Band-pass", mode, 4),
    filter_bit!("filter_input", "From the voice", mode, 16),
    filter_bit!("filter_output", "To the output", mode, 32),
    filter_bit!("filter_from_1", "From filter 1", matrix, 1),
    filter_bit!("filter_from_2", "From filter 2", matrix, 2),
    filter_bit!("filter_from_3", "From filter 3", matrix, 4),
    filter_bit!("filter_from_4", "From filter 4", matrix, 8),
];
