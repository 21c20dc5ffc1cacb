//! Macros: values that an instrument sends to its channel tick by tick.

/// Declares an enum whose variants are numbered as in Furnace's files.
macro_rules! numbered {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $name { $($(#[$variant_meta])* $variant,)* }

        impl $name {
            /// In the order of their codes, so `ALL[x as usize] == x`.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }
    };
}

numbered! {
    /// What most of these mean depends on the chip.
    ChannelMacro {
        Volume,
        /// Semitones from the note or, with [`Macro::FIXED`] flipped, a note where 0 is C-0.
        Arpeggio,
        Duty,
        Waveform,
        Pitch,
        Extra1,
        Extra2,
        Extra3,
        Algorithm,
        Feedback,
        FrequencySensitivity,
        AmplitudeSensitivity,
        PanLeft,
        PanRight,
        PhaseReset,
        Extra4,
        Extra5,
        Extra6,
        Extra7,
        Extra8,
        Extra9,
        Extra10,
    }
}

numbered! {
    /// Named after the fields of [`Operator`](crate::Operator). Values are the field's own.
    OperatorMacro {
        AmplitudeModulation,
        AttackRate,
        DecayRate,
        Multiplier,
        ReleaseRate,
        SustainLevel,
        TotalLevel,
        CoarseDetune,
        RateScaling,
        Detune,
        SustainRate,
        SsgEnvelope,
        TremoloDepth,
        VibratoDepth,
        FixedFrequency,
        KeyScaleLevel,
        Sustain,
        Vibrato,
        Waveform,
        KeyScaleRate,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum MacroTarget {
    Channel(ChannelMacro),
    /// With an index into [`Fm::operators`](crate::Fm).
    Operator(u8, OperatorMacro),
}

impl MacroTarget {
    /// Furnace's code is below 32 for the channel, and 32 more for each operator.
    pub fn from_code(code: u8) -> Option<Self> {
        let index = usize::from(code & 31);
        match code >> 5 {
            0 => ChannelMacro::ALL.get(index).copied().map(Self::Channel),
            group @ 1..=4 => OperatorMacro::ALL.get(index).map(|&field| Self::Operator(group - 1, field)),
            _ => None,
        }
    }

    /// Always below 160.
    pub const fn code(self) -> u8 {
        match self {
            Self::Channel(field) => field as u8,
            Self::Operator(operator, field) => ((operator & 3) + 1) * 32 + field as u8,
        }
    }
}

impl From<ChannelMacro> for MacroTarget {
    fn from(field: ChannelMacro) -> Self {
        Self::Channel(field)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MacroKind {
    #[default]
    Sequence,
    Adsr,
    Lfo,
}

record! {
    #[derive(Eq)]
    Macro {
        target: MacroTarget = MacroTarget::Channel(ChannelMacro::Volume),
        kind: MacroKind = MacroKind::Sequence,
        /// A sequence's steps, at most 255, or the parameters of [`Macro::adsr`] or [`Macro::lfo`].
        values: Vec<i32> = Vec::new(),
        /// May lie past the end.
        loop_point: Option<u8> = None,
        /// May lie past the end.
        release_point: Option<u8> = None,
        /// Ticks before the first step.
        delay: u8 = 0,
        /// Ticks a step.
        speed: u8 = 1,
        /// For the pitch macro and a few others, 1 adds each value to the last.
        mode: u8 = 0,
        /// A release jumps to the release point at once ("active" release).
        instant_release: bool = false,
        /// Whether Furnace's editor shows it unfolded.
        open: bool = false,
    }
}

/// An envelope's parameters. The rates are in 256ths of a value for each step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Adsr {
    pub bottom: i32,
    pub top: i32,
    pub attack_rate: i32,
    pub hold_time: i32,
    pub decay_rate: i32,
    pub sustain_level: i32,
    pub sustain_time: i32,
    pub sustain_rate: i32,
    pub release_rate: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lfo {
    pub bottom: i32,
    pub top: i32,
    pub speed: i32,
    /// 0 triangle, 1 saw, 2 pulse.
    pub shape: i32,
    /// A cycle is 1024.
    pub phase: i32,
}

impl Macro {
    /// An arpeggio value is a fixed note when this bit differs from its sign bit.
    pub const FIXED: i32 = 1 << 30;

    /// A sequence that plays once.
    pub fn sequence(target: impl Into<MacroTarget>, values: Vec<i32>) -> Self {
        Self { target: target.into(), values, ..Self::default() }
    }

    /// The value at an index, or 0 past the end.
    pub fn value(&self, index: usize) -> i32 {
        self.values.get(index).copied().unwrap_or(0)
    }

    pub fn adsr(&self) -> Adsr {
        Adsr {
            bottom: self.value(0),
            top: self.value(1),
            attack_rate: self.value(2),
            hold_time: self.value(3),
            decay_rate: self.value(4),
            sustain_level: self.value(5),
            sustain_time: self.value(6),
            sustain_rate: self.value(7),
            release_rate: self.value(8),
        }
    }

    pub fn lfo(&self) -> Lfo {
        Lfo {
            bottom: self.value(0),
            top: self.value(1),
            speed: self.value(11),
            shape: self.value(12),
            phase: self.value(13),
        }
    }
}

/// The macros in use, one for a target. It reads as a slice; [`Macros::set`] keeps that in the
/// order of the targets' codes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Macros(pub Vec<Macro>);

impl Macros {
    pub fn get(&self, target: impl Into<MacroTarget>) -> Option<&Macro> {
        let target = target.into();
        self.0.iter().find(|entry| entry.target == target)
    }

    pub fn get_mut(&mut self, target: impl Into<MacroTarget>) -> Option<&mut Macro> {
        let target = target.into();
        self.0.iter_mut().find(|entry| entry.target == target)
    }

    /// Replaces the target's macro. One with no values just removes it.
    pub fn set(&mut self, entry: Macro) {
        self.remove(entry.target);
        if !entry.values.is_empty() {
            let position = self.0.partition_point(|other| other.target < entry.target);
            self.0.insert(position, entry);
        }
    }

    pub fn remove(&mut self, target: impl Into<MacroTarget>) -> Option<Macro> {
        let target = target.into();
        let position = self.0.iter().position(|entry| entry.target == target)?;
        Some(self.0.remove(position))
    }
}

impl std::ops::Deref for Macros {
    type Target = [Macro];

    fn deref(&self) -> &[Macro] {
        &self.0
    }
}

impl FromIterator<Macro> for Macros {
    fn from_iter<I: IntoIterator<Item = Macro>>(entries: I) -> Self {
        let mut macros = Self::default();
        entries.into_iter().for_each(|entry| macros.set(entry));
        macros
    }
}
