//! The engine's parameters as the host sees them. An index is a place in `parameters::all()`.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ingot_engine::parameters::{self, Kind, Parameter, Values};
use nice_plug::prelude::*;

/// The ID of a switch that the engine never sees. See [`Parameters::tell_host_of_change`].
pub const CHANGE_MARK: &str = "project_changed";

pub enum HostParameter {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

pub struct Parameters {
    list: Box<[HostParameter]>,
    /// A bit for each parameter, set by whichever thread changes it and cleared by the audio thread.
    changed: Arc<[AtomicU64]>,
    change_mark: BoolParam,
}

fn unit_with_space(unit: &'static str) -> &'static str {
    let spaced = [" dB", " st", " ct", " ms", " Hz", " oct", " ticks", " beats"];
    spaced.into_iter().find(|spaced| &spaced[1..] == unit).unwrap_or(unit)
}

fn number_in(text: &str) -> Option<f32> {
    let number = text.trim().trim_end_matches(|character: char| !character.is_ascii_digit());
    number.parse().ok().filter(|number: &f32| number.is_finite())
}

impl HostParameter {
    fn new(parameter: &'static Parameter, mark: impl Fn() + Send + Sync + 'static) -> Self {
        let (name, default, unit) = (&parameter.name, parameter.default, unit_with_space(parameter.unit));
        let (min, max) = parameter.range();
        let whole =
            || IntParam::new(name, default as i32, IntRange::Linear { min: min as i32, max: max as i32 });
        match &parameter.kind {
            Kind::Continuous { .. } => {
                // Automation is stored as a share of the range, so these curves never change.
                let range = match parameter.unit {
                    "ms" | "Hz" => FloatRange::Skewed { min, max, factor: 0.5 },
                    _ => FloatRange::Linear { min, max },
                };
                let float = FloatParam::new(name, default, range)
                    .with_unit(unit)
                    .with_value_to_string(formatters::v2s_f32_rounded(2))
                    .with_string_to_value(Arc::new(number_in));
                Self::Float(float.with_callback(Arc::new(move |_| mark())))
            }
            Kind::Whole { .. } => Self::Int(
                whole()
                    .with_unit(unit)
                    .with_string_to_value(Arc::new(|text| number_in(text).map(|value| value.round() as i32)))
                    .with_callback(Arc::new(move |_| mark())),
            ),
            Kind::Choice(names) => Self::Int(
                whole()
                    .with_value_to_string(Arc::new(|index| {
                        names.get(index as usize).cloned().unwrap_or_default()
                    }))
                    .with_string_to_value(Arc::new(|text| parameter.parse(text).map(|index| index as i32)))
                    .with_callback(Arc::new(move |_| mark())),
            ),
            Kind::Switch => {
                Self::Bool(BoolParam::new(name, default > 0.0).with_callback(Arc::new(move |_| mark())))
            }
        }
    }

    fn pointer(&self) -> ParamPtr {
        match self {
            Self::Float(float) => float.as_ptr(),
            Self::Int(int) => int.as_ptr(),
            Self::Bool(switch) => switch.as_ptr(),
        }
    }
}

impl Default for Parameters {
    fn default() -> Self {
        let changed: Arc<[_]> =
            (0..parameters::all().len().div_ceil(64)).map(|_| AtomicU64::new(0)).collect();
        let list = parameters::all().iter().enumerate().map(|(index, parameter)| {
            let changed = changed.clone();
            HostParameter::new(parameter, move || {
                changed[index / 64].fetch_or(1 << (index % 64), Ordering::Release);
            })
        });
        let (list, change_mark) =
            (list.collect(), BoolParam::new("Project changed", false).non_automatable());
        Self { list, changed, change_mark }
    }
}

impl Parameters {
    pub fn for_host(&self) -> &[HostParameter] {
        &self.list
    }

    /// Each parameter's ID, place and group. The pointers are valid as long as `self` is.
    pub fn map(&self) -> Vec<(String, ParamPtr, String)> {
        let all = parameters::all().iter().zip(&self.list);
        all.map(|(parameter, host)| (parameter.id.clone(), host.pointer(), parameter.group.clone()))
            .chain([(CHANGE_MARK.to_owned(), self.change_mark.as_ptr(), String::new())])
            .collect()
    }

    /// The value that the engine plays with, the host's modulation included.
    pub fn get(&self, index: usize) -> f32 {
        match &self.list[index] {
            HostParameter::Float(float) => {
                // A default that has been through the host's share of the range must stay neutral.
                let (value, default) = (float.value(), float.default_plain_value());
                let (lowest, highest) = parameters::all()[index].range();
                if (value - default).abs() <= (highest - lowest) * 2.0 * f32::EPSILON {
                    default
                } else {
                    value
                }
            }
            HostParameter::Int(int) => int.value() as f32,
            HostParameter::Bool(switch) => switch.value().into(),
        }
    }

    pub fn values(&self) -> Values {
        let mut values = Values::default();
        (0..self.list.len()).for_each(|index| values.set(index, self.get(index)));
        values
    }

    /// Begins a gesture, such as a drag, which the host records and undoes as one.
    pub fn begin(&self, setter: &ParamSetter, index: usize) {
        match &self.list[index] {
            HostParameter::Float(float) => setter.begin_set_parameter(float),
            HostParameter::Int(int) => setter.begin_set_parameter(int),
            HostParameter::Bool(switch) => setter.begin_set_parameter(switch),
        }
    }

    /// Within a gesture. While audio runs, [`get`](Self::get) gives the value from the next block on.
    pub fn set(&self, setter: &ParamSetter, index: usize, value: f32) {
        let value = parameters::all()[index].clean(value);
        match &self.list[index] {
            HostParameter::Float(float) => setter.set_parameter(float, value),
            HostParameter::Int(int) => setter.set_parameter(int, value as i32),
            HostParameter::Bool(switch) => setter.set_parameter(switch, value > 0.0),
        }
    }

    pub fn end(&self, setter: &ParamSetter, index: usize) {
        match &self.list[index] {
            HostParameter::Float(float) => setter.end_set_parameter(float),
            HostParameter::Int(int) => setter.end_set_parameter(int),
            HostParameter::Bool(switch) => setter.end_set_parameter(switch),
        }
    }

    /// A whole gesture, as for a click.
    pub fn set_once(&self, setter: &ParamSetter, index: usize, value: f32) {
        self.begin(setter, index);
        self.set(setter, index, value);
        self.end(setter, index);
    }

    /// nice-plug has no other way to say that the project needs saving than to move a parameter.
    pub(super) fn tell_host_of_change(&self, setter: &ParamSetter) {
        setter.begin_set_parameter(&self.change_mark);
        setter.set_parameter(&self.change_mark, !self.change_mark.value());
        setter.end_set_parameter(&self.change_mark);
    }

    pub(super) fn mark_all_changed(&self) {
        self.changed.iter().for_each(|word| word.store(u64::MAX, Ordering::Release));
    }

    /// Visits the parameters that changed since the last call, and returns whether there were any.
    pub(super) fn take_changes(&self, mut visit: impl FnMut(usize, f32)) -> bool {
        let mut any = false;
        for (word, first) in self.changed.iter().zip((0..).step_by(64)) {
            let mut bits =
                if word.load(Ordering::Relaxed) == 0 { 0 } else { word.swap(0, Ordering::Acquire) };
            while bits != 0 {
                let index = first + bits.trailing_zeros() as usize;
                if index < self.list.len() {
                    visit(index, self.get(index));
                }
                (bits, any) = (bits & (bits - 1), true);
            }
        }
        any
    }
}
