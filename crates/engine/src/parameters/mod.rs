//! The fixed set of parameters, shared by the plugin and the command.
//!
//! A parameter acts on an instrument's field without overwriting it: an amount is an offset from the
//! stored value, and a choice is an override whose first entry leaves the instrument as it is.

mod baking;
mod chip_fields;
mod field;
mod fm_fields;
mod macro_shaping;
mod table;

use std::sync::LazyLock;

pub(crate) use baking::working_copy;
pub use chip_fields::CHIP_FIELDS;
pub use field::{Field, Style, operator_order};
pub use fm_fields::{FM_FIELDS, OPERATOR_FIELDS};
use ingot_formats::Instrument;
use macro_shaping::MacroShaping;

use crate::level::bounded;
use crate::song::SongControls;
use crate::voices::VoiceControls;

/// The song channels that have a level and a mute parameter.
pub const MIXER_CHANNELS: usize = 32;
/// A level this low is silence.
const LOWEST_DECIBELS: f32 = -60.0;

/// A parameter's values. Those of a choice and a switch count from 0.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Continuous { minimum: f32, maximum: f32 },
    Whole { minimum: i32, maximum: i32 },
    Choice(Vec<String>),
    Switch,
}

#[derive(Clone, Copy)]
enum Effect {
    Control(fn(&mut Controls, f32)),
    Level(usize),
    Mute(usize),
    Field { field: &'static Field, operator: Option<usize> },
}

#[derive(Clone)]
pub struct Parameter {
    pub id: String,
    pub name: String,
    pub group: String,
    pub unit: &'static str,
    pub kind: Kind,
    pub default: f32,
    effect: Effect,
}

/// Every parameter. Its place in this list is its index elsewhere; only its ID is stable.
pub fn all() -> &'static [Parameter] {
    static ALL: LazyLock<Vec<Parameter>> = LazyLock::new(table::build);
    &ALL
}

pub fn index_of(id: &str) -> Option<usize> {
    all().iter().position(|parameter| parameter.id == id)
}

fn gain_of(decibels: f32) -> f32 {
    if decibels <= LOWEST_DECIBELS { 0.0 } else { 10f32.powf(decibels / 20.0) }
}

impl Parameter {
    /// The lowest and the highest value.
    pub fn range(&self) -> (f32, f32) {
        match &self.kind {
            Kind::Continuous { minimum, maximum } => (*minimum, *maximum),
            Kind::Whole { minimum, maximum } => (*minimum as f32, *maximum as f32),
            Kind::Choice(names) => (0.0, (names.len() - 1) as f32),
            Kind::Switch => (0.0, 1.0),
        }
    }

    /// The nearest value that the parameter can have.
    pub fn clean(&self, value: f32) -> f32 {
        let (minimum, maximum) = self.range();
        let value = bounded(if value.is_nan() { self.default } else { value }, minimum, maximum);
        if matches!(self.kind, Kind::Continuous { .. }) { value } else { value.round() }
    }

    /// Reads a value as a user writes it: a choice by its name, or else a number within the range.
    pub fn parse(&self, text: &str) -> Option<f32> {
        let text = text.trim();
        let named = match &self.kind {
            Kind::Choice(names) => names.iter().position(|name| name.eq_ignore_ascii_case(text)),
            Kind::Switch => ["off", "on", "false", "true"]
                .iter()
                .position(|name| name.eq_ignore_ascii_case(text))
                .map(|index| index % 2),
            _ => None,
        };
        let number = || {
            text.trim_end_matches(self.unit).trim().parse().ok().filter(|&value| self.clean(value) == value)
        };
        named.map(|index| index as f32).or_else(number)
    }

    /// The instrument's field that the parameter acts on, with its operator's number from 0.
    pub fn field(&self) -> Option<(&'static Field, Option<usize>)> {
        match self.effect {
            Effect::Field { field, operator } => Some((field, operator)),
            _ => None,
        }
    }
}

/// The parameters in the form that the engine uses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Controls {
    pub gain: f32,
    pub pan: f32,
    pub voices: VoiceControls,
    pub song: SongControls,
    /// MIDI notes launch orders in place of playing the instrument.
    pub notes_trigger: bool,
    pub levels: [f32; MIXER_CHANNELS],
    pub mutes: [bool; MIXER_CHANNELS],
    macros: MacroShaping,
}

/// A value for every parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Values {
    values: Vec<f32>,
    pub(crate) controls: Controls,
}

impl Default for Values {
    fn default() -> Self {
        let controls = Controls {
            gain: 1.0,
            pan: 0.0,
            voices: VoiceControls::UNSET,
            song: SongControls::default(),
            notes_trigger: false,
            levels: [1.0; MIXER_CHANNELS],
            mutes: [false; MIXER_CHANNELS],
            macros: MacroShaping::default(),
        };
        let mut values = Self { values: vec![0.0; all().len()], controls };
        all().iter().enumerate().for_each(|(index, parameter)| values.set(index, parameter.default));
        values
    }
}

impl Values {
    pub fn get(&self, index: usize) -> f32 {
        self.values.get(index).copied().unwrap_or(0.0)
    }

    /// Takes the nearest value that the parameter can have. It does not allocate.
    pub fn set(&mut self, index: usize, value: f32) {
        let Some(parameter) = all().get(index) else { return };
        let value = parameter.clean(value);
        self.values[index] = value;
        match parameter.effect {
            Effect::Control(set) => set(&mut self.controls, value),
            Effect::Level(channel) => self.controls.levels[channel] = gain_of(value),
            Effect::Mute(channel) => self.controls.mutes[channel] = value > 0.0,
            Effect::Field { .. } => {}
        }
    }

    /// The instrument as it sounds with these values, for showing or saving.
    pub fn baked(&self, stored: &Instrument) -> Instrument {
        let mut copy = working_copy(stored);
        self.bake(std::slice::from_mut(&mut copy), std::slice::from_ref(stored), None);
        copy.macros = copy.macros.0.into_iter().collect();
        copy
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.values.copy_from_slice(&other.values);
        self.controls = other.controls;
    }

    fn fields(&self) -> impl Iterator<Item = (&'static Field, Option<usize>, f32)> {
        all().iter().zip(&self.values).filter_map(|(parameter, &value)| {
            parameter.field().map(|(field, operator)| (field, operator, value))
        })
    }

    pub(crate) fn bakes_like(&self, other: &Self) -> bool {
        self.controls.macros == other.controls.macros
            && self.fields().zip(other.fields()).all(|(one, other)| one.2 == other.2)
    }

    /// Whether a parameter that stood in for a macro in `earlier` no longer does.
    pub(crate) fn drops_macro_of(&self, earlier: &Self) -> bool {
        self.fields()
            .zip(earlier.fields())
            .any(|((field, _, now), (.., before))| field.set.is_none() && now == 0.0 && before != 0.0)
    }

    /// Makes working copies of instruments sound as these values say, without allocating. What
    /// `earlier` set through a macro and these values leave alone is put back at rest.
    pub(crate) fn bake(&self, copies: &mut [Instrument], stored: &[Instrument], earlier: Option<&Self>) {
        for (copy, stored) in copies.iter_mut().zip(stored) {
            baking::restore(copy, stored);
            baking::shape_macros(copy, &self.controls.macros);
        }
        for ((field, operator, value), (.., before)) in self.fields().zip(earlier.unwrap_or(self).fields()) {
            if value != 0.0 || (before != 0.0 && field.set.is_none()) {
                copies.iter_mut().for_each(|copy| baking::apply(copy, field, operator, value));
            }
        }
    }
}
