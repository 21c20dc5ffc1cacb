//! Gives an instrument from an older version the meaning that it had then, and back.

use super::features::Draft;
use crate::{ChannelMacro, Instrument, InstrumentKind, Macro, MacroKind, MacroTarget, Macros, OperatorMacro};

/// Whether the waveform macro is one less than the AY's mixer bits.
pub(super) fn has_old_ay_waveform(kind: InstrumentKind, version: u16) -> bool {
    version < 193 && matches!(kind, InstrumentKind::Ay8910 | InstrumentKind::Ay8930)
}

pub(super) fn add(entry: &mut Macro, offset: i32) {
    entry.values.iter_mut().for_each(|value| *value = value.wrapping_add(offset));
}

/// The conversions that both instrument formats need.
pub(super) fn finish(draft: Draft, version: u16) -> Instrument {
    let mut instrument = draft.instrument;
    if version < 167 {
        instrument.macros.0.iter_mut().for_each(invert_total_level);
    }
    if version < 187 && instrument.kind == InstrumentKind::C64 {
        if draft.volume_is_cutoff {
            move_cutoff(&mut instrument);
        }
        merge_c64_control(&mut instrument.macros);
    }
    instrument.macros.0.retain(|entry| !entry.values.is_empty());
    if version < 245 {
        instrument.macros.0.iter_mut().for_each(scale_rates);
    }
    // The field meant nothing to these chips until it became their level ramp.
    if version < 250 && matches!(instrument.kind, InstrumentKind::Opm | InstrumentKind::Opz) {
        instrument.fm.operators.iter_mut().for_each(|operator| operator.key_scale_rate = 0);
    }
    instrument
}

/// Total level macros held a loudness, and now hold the attenuation.
fn invert_total_level(entry: &mut Macro) {
    if let MacroTarget::Operator(_, OperatorMacro::TotalLevel) = entry.target {
        let levels = if entry.kind == MacroKind::Sequence { usize::MAX } else { 2 };
        entry.values.iter_mut().take(levels).for_each(|value| *value ^= 0x7f);
    }
}

/// The cutoff has its own macro now, in which a relative value of more is higher.
fn move_cutoff(instrument: &mut Instrument) {
    let mut cutoff = instrument.macros.remove(ChannelMacro::Volume).unwrap_or_default();
    cutoff.target = ChannelMacro::Algorithm.into();
    if !instrument.c64.filter_is_absolute {
        cutoff.values.iter_mut().for_each(|value| *value = value.wrapping_neg());
    }
    instrument.macros.set(cutoff);
}

/// Sync and ring modulation (Extra3) and the test bit (Extra4) became one macro (Extra4), whose
/// bits are gate, sync, ring modulation and test.
fn merge_c64_control(macros: &mut Macros) {
    const GATE: i32 = 1;
    if macros.get(ChannelMacro::Extra4).is_some_and(|test| test.kind != MacroKind::Sequence) {
        return;
    }
    let special = macros.remove(ChannelMacro::Extra3).unwrap_or_default();
    let mut control =
        macros.remove(ChannelMacro::Extra4).unwrap_or(Macro::sequence(ChannelMacro::Extra4, Vec::new()));
    let test_length = control.values.len();
    let length = test_length.max(special.values.len());
    control.values.iter_mut().for_each(|test| *test = (*test & 1) << 3 | GATE);
    if let (MacroKind::Sequence, Some(&last)) = (special.kind, special.values.last()) {
        // As in Furnace, the test bit survives only if its macro is the shorter one, and is then
        // padded from the other macro.
        if (1..length).contains(&test_length) {
            control.values.resize(length, special.value(test_length - 1));
        } else {
            control.values = vec![GATE; length];
        }
        for (index, value) in control.values.iter_mut().enumerate() {
            *value |= (special.values.get(index).unwrap_or(&last) & 3) << 1;
        }
    }
    control.values.resize(length, 0);
    macros.set(control);
}

/// The indices of an envelope's rates, of its sustain level and of an LFO's speed.
const RATES: [usize; 4] = [2, 4, 7, 8];
const SUSTAIN_LEVEL: usize = 5;
const LFO_SPEED: usize = 11;

/// Envelopes and LFOs ran from 0 to 255 and were then scaled. Now they run in the output's units.
fn scale_rates(entry: &mut Macro) {
    if entry.kind == MacroKind::Sequence {
        return;
    }
    entry.values.resize(entry.values.len().max(Macro::PARAMETER_COUNT), 0);
    let old = |index| i64::from(entry.value(index));
    let (mut bottom, top) = (old(0), old(1));
    if bottom >= top {
        // An inverted range fell short of its far end.
        bottom = top + (((bottom - top + 1) * 255) >> 8);
    }
    let range = (top - bottom).abs();
    let scale =
        |index: usize, factor: i64, divisor: i64| (old(index).saturating_mul(factor) / divisor) as i32;
    let mut values = entry.values.clone();
    values[0] = bottom as i32;
    if entry.kind == MacroKind::Adsr {
        RATES.into_iter().for_each(|index| values[index] = scale(index, range << 8, 255));
        values[SUSTAIN_LEVEL] = values[0].wrapping_add(scale(SUSTAIN_LEVEL, top - bottom, 255));
    } else {
        let (factor, divisor) = lfo_speed_ratio(entry, range);
        values[LFO_SPEED] = scale(LFO_SPEED, factor, divisor);
    }
    entry.values = values;
}

/// The reverse of [`scale_rates`]. Says whether it will give the same macro again.
pub(super) fn unscale_rates(entry: &mut Macro) -> bool {
    if entry.kind == MacroKind::Sequence {
        return true;
    }
    entry.values.resize(entry.values.len().max(Macro::PARAMETER_COUNT), 0);
    let new = entry.clone();
    let (bottom, top) = (i64::from(new.value(0)), i64::from(new.value(1)));
    let range = (top - bottom).abs();
    // The least old value that scales to at least the new one.
    let unscale = |value: i64, factor: i64, divisor: i64| match factor {
        0 => 0,
        _ => (value as f64 * divisor as f64 / factor as f64).ceil() as i32,
    };
    if bottom > top {
        entry.values[0] = (top as i32).wrapping_add(unscale(range, 255, 256).wrapping_sub(1));
    }
    if entry.kind == MacroKind::Adsr {
        RATES
            .into_iter()
            .for_each(|index| entry.values[index] = unscale(new.value(index).into(), range << 8, 255));
        entry.values[SUSTAIN_LEVEL] =
            unscale(i64::from(new.value(SUSTAIN_LEVEL)) - bottom, top - bottom, 255);
    } else {
        let (factor, divisor) = lfo_speed_ratio(&new, range);
        entry.values[LFO_SPEED] = unscale(new.value(LFO_SPEED).into(), factor, divisor);
    }
    let mut again = entry.clone();
    scale_rates(&mut again);
    again == new
}

/// What an old LFO speed is multiplied and divided by.
fn lfo_speed_ratio(entry: &Macro, range: i64) -> (i64, i64) {
    [(range, 2), (range, 4), (64, 1), (1, 1)][entry.lfo().shape as usize & 3]
}
