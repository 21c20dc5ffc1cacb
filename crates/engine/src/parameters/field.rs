//! A number or switch in an instrument that a parameter or an editor's control can act on.

use std::ops::RangeInclusive;

use ingot_formats::{ChannelMacro, Instrument, InstrumentKind, MacroTarget};

/// How a parameter acts on a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// An offset of up to this many steps each way.
    Amount(i32),
    /// An offset as a percentage of the field's range, where that differs widely between chips.
    Share,
    /// An override, with the names of the values from 0 on.
    Choice(&'static [&'static str]),
    /// An override with a value from 0 to this.
    Number(i32),
}

pub(super) const SWITCH: Style = Style::Choice(&["Off", "On"]);

/// The accessors take an index into [`Fm::operators`](ingot_formats::Fm), which fields of the whole
/// instrument ignore.
#[derive(Clone, Copy)]
pub struct Field {
    pub id: &'static str,
    pub name: &'static str,
    pub group: &'static str,
    pub style: Style,
    /// The values that the field can have, or `None` if the instrument's chip has no such thing.
    pub range: fn(&Instrument) -> Option<RangeInclusive<i32>>,
    pub get: fn(&Instrument, usize) -> i32,
    /// `None` for what only a macro can set; `get` then gives the chip's value at rest.
    pub set: Option<fn(&mut Instrument, usize, i32)>,
    /// The macro that takes the field's place while it runs. A parameter acts on it, too.
    pub driven_by: fn(&Instrument, usize) -> Option<MacroTarget>,
}

/// The operators of an instrument in the order of their numbers, as indices into its array.
pub fn operator_order(instrument: &Instrument) -> &'static [usize] {
    match instrument.kind {
        InstrumentKind::Opl if instrument.fm.operator_count != 4 => &[0, 1],
        InstrumentKind::Opn | InstrumentKind::Opm | InstrumentKind::Opz | InstrumentKind::Opl => {
            &[0, 2, 1, 3]
        }
        InstrumentKind::Esfm | InstrumentKind::OplDrums => &[0, 1, 2, 3],
        InstrumentKind::Opll => &[0, 1],
        _ => &[],
    }
}

/// For [`Field::driven_by`].
pub(super) fn channel(field: ChannelMacro) -> Option<MacroTarget> {
    Some(field.into())
}

/// The types that fields are stored as.
pub(super) trait Stored: Copy {
    fn store(&mut self, value: i32);
}

impl Stored for bool {
    fn store(&mut self, value: i32) {
        *self = value != 0;
    }
}

macro_rules! stored {
    ($($type:ty),*) => {$(
        impl Stored for $type {
            fn store(&mut self, value: i32) {
                *self = value as Self;
            }
        }
    )*};
}
stored!(u8, i8, u16, i32);

/// `field!(id, name, group, style, |instrument, operator| place, { kinds => range, … }, macro)`
macro_rules! field {
    ($id:literal, $name:literal, $group:expr, $style:expr, |$instrument:ident, $operator:pat_param| $place:expr,
     { $($kinds:pat $(if $guard:expr)? => $range:expr),* } $(, $driver:expr)?) => {
        Field {
            get: |$instrument, $operator| $place.into(),
            set: Some(|$instrument, $operator, value| super::field::Stored::store(&mut $place, value)),
            ..super::field::macro_field!($id, $name, $group, $style, |$instrument, $operator| 0,
                { $($kinds $(if $guard)? => $range),* }, None$(.or($driver))?)
        }
    };
}
pub(super) use field;

/// The same for what only a macro can set, with its value at rest in place of a place.
macro_rules! macro_field {
    ($id:literal, $name:literal, $group:expr, $style:expr, |$instrument:ident, $operator:pat_param| $rest:expr,
     { $($kinds:pat $(if $guard:expr)? => $range:expr),* }, $driver:expr) => {{
        #[allow(unused_variables, reason = "not every field looks at the instrument or the operator")]
        let field = Field {
            id: $id,
            name: $name,
            group: $group,
            style: $style,
            range: |$instrument| match $instrument.kind {
                $($kinds $(if $guard)? => Some($range),)*
                #[allow(unreachable_patterns, reason = "some fields are for every kind")]
                _ => None,
            },
            get: |$instrument, $operator| $rest,
            set: None,
            driven_by: |$instrument, $operator| $driver,
        };
        field
    }};
}
pub(super) use macro_field;
