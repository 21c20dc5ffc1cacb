//! What a macro means on one chip: its name, its range and where it starts.

use ingot_engine::parameters::{CHIP_FIELDS, FM_FIELDS, OPERATOR_FIELDS};
use ingot_formats::{Instrument, MacroTarget};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Levels(i32, i32),
    /// So many switches, one for each bit.
    Bits(u32),
    Semitones,
    Pitch,
}

impl Scale {
    pub fn range(self) -> (i32, i32) {
        match self {
            Self::Levels(lowest, highest) => (lowest, highest),
            Self::Bits(count) => (0, (1 << count) - 1),
            Self::Semitones => (-120, 120),
            Self::Pitch => (-2048, 2047),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Lane {
    pub target: MacroTarget,
    pub name: String,
    pub scale: Scale,
    /// From the lowest bit on. Empty where their numbers say it all.
    pub bit_names: &'static [&'static str],
    /// Whether the macro's mode can make each step a change to the last.
    pub can_add_up: bool,
    rest: Option<i32>,
}

pub fn lane(target: impl Into<MacroTarget>, name: &str, scale: Scale) -> Lane {
    Lane { target: target.into(), name: name.into(), scale, bit_names: &[], can_add_up: false, rest: None }
}

pub fn level(target: impl Into<MacroTarget>, name: &str, highest: i32) -> Lane {
    lane(target, name, Scale::Levels(0, highest))
}

pub fn switch(target: impl Into<MacroTarget>, name: &str) -> Lane {
    lane(target, name, Scale::Bits(1))
}

pub fn switches(target: impl Into<MacroTarget>, name: &str, bit_names: &'static [&'static str]) -> Lane {
    Lane { bit_names, ..lane(target, name, Scale::Bits(bit_names.len() as u32)) }
}

impl Lane {
    /// Gives the value that leaves the sound as it is, where that is neither 0 nor a parameter's field.
    pub fn resting_at(self, rest: impl Into<i32>) -> Self {
        Self { rest: Some(rest.into()), ..self }
    }

    pub fn resting_at_top(self) -> Self {
        let (_, highest) = self.scale.range();
        self.resting_at(highest)
    }

    pub fn adding_up(self) -> Self {
        Self { can_add_up: true, ..self }
    }

    /// Unless it is absolute, each step is a change that may go the whole way in either direction.
    pub fn relative_unless(self, is_absolute: bool) -> Self {
        let (_, highest) = self.scale.range();
        if is_absolute {
            self
        } else {
            Self { scale: Scale::Levels(-highest, highest), ..self.resting_at(0) }
        }
    }

    /// The value that leaves this instrument's sound as it is.
    pub fn rest(&self, instrument: &Instrument) -> i32 {
        let (fields, slot) = match self.target {
            MacroTarget::Operator(slot, _) => ([OPERATOR_FIELDS, &[]], usize::from(slot & 3)),
            MacroTarget::Channel(_) => ([FM_FIELDS, CHIP_FIELDS], 0),
        };
        let field = fields.into_iter().flatten().find(|field| {
            (field.range)(instrument).is_some() && (field.driven_by)(instrument, slot) == Some(self.target)
        });
        self.rest.or(field.map(|field| (field.get)(instrument, slot))).unwrap_or(0)
    }
}
