//! The parameters that act on all of an instrument's macros: their depth, speed and stages.

use ingot_formats::{ChannelMacro, Macro, MacroKind, MacroTarget, OperatorMacro};

/// The places of an envelope's and an oscillator's settings among a macro's values.
const BOTTOM: usize = 0;
const TOP: usize = 1;
const ATTACK_RATE: usize = 2;
const HOLD_TIME: usize = 3;
const DECAY_RATE: usize = 4;
const SUSTAIN_LEVEL: usize = 5;
const SUSTAIN_TIME: usize = 6;
const SUSTAIN_RATE: usize = 7;
const RELEASE_RATE: usize = 8;
const LFO_SPEED: usize = 11;
const LFO_SHAPE: usize = 12;
const LFO_PHASE: usize = 13;
pub(super) const SETTINGS: usize = 16;

/// Everything is an offset, so the default changes nothing. Depths are shares (-1 flattens a macro)
/// and speeds are octaves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct MacroShaping {
    pub volume_depth: f32,
    pub pitch_depth: f32,
    pub timbre_depth: f32,
    pub step_length: f32,
    pub attack: f32,
    pub hold: f32,
    pub decay: f32,
    pub sustain_level: f32,
    pub sustain_time: f32,
    pub sustain_decay: f32,
    pub release: f32,
    pub lfo_speed: f32,
    pub lfo_depth: f32,
    pub lfo_shape: Option<i32>,
    pub lfo_phase: f32,
}

/// The values that are levels, as opposed to times and rates.
pub(super) fn levels(source: &mut Macro) -> impl Iterator<Item = &mut i32> {
    let kind = source.kind;
    let is_level = move |index| {
        kind == MacroKind::Sequence || index <= TOP || (kind == MacroKind::Adsr && index == SUSTAIN_LEVEL)
    };
    source.values.iter_mut().enumerate().filter(move |&(index, _)| is_level(index)).map(|(_, value)| value)
}

/// Moves the levels away from `centre`, or towards it, without leaving `bounds`.
fn scale_levels(source: &mut Macro, centre: i32, depth: f32, bounds: (i32, i32)) {
    for level in levels(source).filter(|_| depth != 0.0) {
        let scaled = f64::from(centre) + (f64::from(*level) - f64::from(centre)) * f64::from(1.0 + depth);
        *level = (scaled.round() as i32).clamp(bounds.0, bounds.1);
    }
}

impl MacroShaping {
    /// An envelope or oscillator has all its [`SETTINGS`].
    pub(super) fn apply(&self, source: &mut Macro) {
        source.speed = (f32::from(source.speed) + self.step_length).max(1.0) as u8;
        let (lowest, highest) = levels(source)
            .fold((i32::MAX, i32::MIN), |(low, high), level| (low.min(*level), high.max(*level)));
        // A level that the macro does not reach may be beyond the chip, but 0 never is.
        let bounds = if source.target == ChannelMacro::Pitch.into() {
            (-1 << 20, 1 << 20)
        } else {
            (lowest.min(0), highest.max(0))
        };
        match source.target {
            MacroTarget::Channel(ChannelMacro::Volume) => {
                scale_levels(source, highest, self.volume_depth, bounds)
            }
            MacroTarget::Channel(ChannelMacro::Pitch) => scale_levels(source, 0, self.pitch_depth, bounds),
            MacroTarget::Channel(ChannelMacro::Duty | ChannelMacro::Feedback)
            | MacroTarget::Operator(_, OperatorMacro::TotalLevel) => {
                scale_levels(source, source.value(0), self.timbre_depth, bounds);
            }
            _ => {}
        }
        if source.kind == MacroKind::Lfo && source.target != ChannelMacro::Arpeggio.into() {
            scale_levels(source, source.value(BOTTOM).midpoint(source.value(TOP)), self.lfo_depth, bounds);
        }
        if let Some(values) = source.values.first_chunk_mut::<SETTINGS>() {
            match source.kind {
                MacroKind::Adsr => self.shape_envelope(values),
                MacroKind::Lfo => self.shape_oscillator(values),
                _ => {}
            }
        }
    }

    fn shape_envelope(&self, values: &mut [i32; SETTINGS]) {
        let rates = [
            (ATTACK_RATE, self.attack),
            (DECAY_RATE, self.decay),
            (SUSTAIN_RATE, self.sustain_decay),
            (RELEASE_RATE, self.release),
        ];
        for (place, octaves) in rates {
            speed_up(&mut values[place], octaves);
        }
        for (place, ticks) in [(HOLD_TIME, self.hold), (SUSTAIN_TIME, self.sustain_time)] {
            values[place] = values[place].saturating_add(ticks as i32).max(0);
        }
        if self.sustain_level != 0.0 {
            let (bottom, top) = (values[BOTTOM], values[TOP]);
            let level = values[SUSTAIN_LEVEL] as f32 + self.sustain_level * (top as f32 - bottom as f32);
            values[SUSTAIN_LEVEL] = (level.round() as i32).clamp(bottom.min(top), bottom.max(top));
        }
    }

    fn shape_oscillator(&self, values: &mut [i32; SETTINGS]) {
        speed_up(&mut values[LFO_SPEED], self.lfo_speed);
        values[LFO_SHAPE] = self.lfo_shape.unwrap_or(values[LFO_SHAPE]);
        values[LFO_PHASE] = values[LFO_PHASE].wrapping_add((self.lfo_phase * 1024.0) as i32) & 1023;
    }
}

/// A rate of 0 means never, and stays so.
fn speed_up(rate: &mut i32, octaves: f32) {
    if *rate > 0 && octaves != 0.0 {
        *rate = ((*rate as f32 * octaves.exp2()).round() as i32).max(1);
    }
}
