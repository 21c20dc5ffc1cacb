//! What files hold, as plain data. Any field may hold any value that fits its type.

/// Declares a struct of public fields, each with its default value.
macro_rules! record {
    (
        $(#[$meta:meta])*
        $name:ident { $($(#[$field_meta:meta])* $field:ident: $type:ty = $default:expr,)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name { $($(#[$field_meta])* pub $field: $type,)* }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }
    };
}

mod blocks;
mod compatibility;
mod famitracker;
mod fm;
mod instrument;
mod kind;
mod macros;
mod pattern;
mod sample;
mod settings;
mod sid;
mod song;

pub use blocks::*;
pub use compatibility::*;
pub use famitracker::*;
pub use fm::*;
pub use instrument::*;
pub use kind::*;
pub use macros::*;
pub use pattern::*;
pub use sample::*;
pub use settings::*;
pub use sid::*;
pub use song::*;

/// A file that has been read.
#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    pub content: Content,
    /// What was skipped or cannot be played as written, in words for the user.
    pub warnings: Vec<String>,
}

// A document is made once and not kept in bulk, so boxing the song would save nothing.
#[allow(clippy::large_enum_variant)]
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Song(Song),
    /// An instrument, wavetable or bank file.
    Bank(Bank),
}

impl Content {
    pub fn bank(&self) -> &Bank {
        match self {
            Self::Song(song) => &song.bank,
            Self::Bank(bank) => bank,
        }
    }
}

/// Instruments, with the wavetables and samples that they refer to by index.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bank {
    pub instruments: Vec<Instrument>,
    pub wavetables: Vec<Wavetable>,
    pub samples: Vec<Sample>,
}

record! {
    /// One cycle of a waveform. The default is the ramp that plays when a wavetable is missing.
    Wavetable {
        /// At most 256 steps, nominally within `minimum..=maximum`.
        values: Vec<i32> = (0..32).collect(),
        minimum: i32 = 0,
        maximum: i32 = 31,
    }
}
