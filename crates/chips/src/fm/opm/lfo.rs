//! OPM's low-frequency oscillator, of which OPZ has two, and its noise generator.

/// The wave has 256 steps, above this many bits of the phase.
const STEP_BITS: u32 = 22;
/// The oscillator moves once in this many ticks.
pub const TICKS_PER_CLOCK: usize = 8;

#[derive(Clone, Default)]
pub struct Lfo {
    /// An exponent above a 4-bit mantissa.
    pub rate: u8,
    /// Saw, square, triangle or noise.
    pub waveform: u8,
    pub is_held: bool,
    /// OPZ stops at a rate of 0, where OPM only runs at its slowest.
    pub stops_at_zero: bool,
    tremolo_depth: i32,
    vibrato_depth: i32,
    phase: u32,
    /// The count of steps, which the noise wave is a function of.
    steps: u32,
}

impl Lfo {
    pub fn write_depth(&mut self, value: u8) {
        *if value & 0x80 == 0 { &mut self.tremolo_depth } else { &mut self.vibrato_depth } =
            (value & 0x7f).into();
    }

    fn speed(&self) -> u64 {
        let stopped = self.is_held || self.stops_at_zero && self.rate == 0;
        if stopped {
            0
        } else {
            (TICKS_PER_CLOCK as u64) * (u64::from(16 | self.rate & 15) << (self.rate >> 4))
        }
    }

    pub fn restart(&mut self) {
        (self.phase, self.steps) = (0, 0);
    }

    /// At least 1.
    pub fn clocks_until_step(&self) -> usize {
        let left = (1 << STEP_BITS) - u64::from(self.phase);
        if self.speed() == 0 { 1 << 20 } else { left.div_ceil(self.speed()) as usize }
    }

    /// Returns whether the wave moved.
    pub fn advance(&mut self, clocks: usize) -> bool {
        let phase = u64::from(self.phase) + self.speed() * clocks as u64;
        self.phase = (phase % (1 << STEP_BITS)) as u32;
        self.steps = self.steps.wrapping_add((phase >> STEP_BITS) as u32);
        phase >> STEP_BITS != 0
    }

    /// The attenuation from 0 to 255 and the signed pitch, before their depths.
    fn wave(&self) -> (u8, i8) {
        let step = self.steps as u8;
        match self.waveform & 3 {
            0 => (!step, step as i8),
            1 if step < 128 => (255, 127),
            1 => (0, -128),
            2 => {
                let level = if step < 128 { !step << 1 } else { step << 1 };
                (level, (if step & 64 == 0 { !level } else { level }) as i8)
            }
            _ => {
                let mixed = self.steps.wrapping_mul(0x9e37_79b9);
                let noise = ((mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 24) as u8;
                (!noise, noise as i8)
            }
        }
    }

    /// The attenuation and the pitch in 64ths of a semitone, for a channel's sensitivity register.
    pub fn modulation(&self, sensitivities: u8) -> (i32, i32) {
        let (level, pitch) = self.wave();
        let tremolo =
            ((i32::from(level) * self.tremolo_depth) >> 7) * [0, 1, 2, 4][usize::from(sensitivities & 3)];
        let scale = |pitch: i32| match sensitivities >> 4 & 7 {
            0 => 0,
            sensitivity @ 1..6 => (pitch * self.vibrato_depth) >> 7 >> (6 - sensitivity),
            sensitivity => (pitch * self.vibrato_depth) >> 7 << (sensitivity - 5),
        };
        // OPM has a sign and a magnitude here, and so rounds towards 0.
        (
            tremolo,
            if pitch < 0 && !self.stops_at_zero { -scale((!pitch).into()) } else { scale(pitch.into()) },
        )
    }
}

/// The noise that can take the place of channel 8's last operator.
#[derive(Clone)]
pub struct Noise {
    /// Register 0f.
    pub control: u8,
    half_ticks: u8,
    register: u32,
}

impl Noise {
    pub const NEW: Self = Self { control: 0, half_ticks: 0, register: 1 };

    pub fn is_on(&self) -> bool {
        self.control & 0x80 != 0
    }

    /// The envelope scales noise linearly, not in decibels.
    pub fn next_level(&mut self, attenuation: i32) -> i32 {
        self.half_ticks += 2;
        let period = 32 - (self.control & 31);
        if self.half_ticks >= period {
            self.half_ticks %= period;
            self.register = self.register >> 1 | ((self.register ^ self.register >> 3) & 1) << 16;
        }
        let level = (1023 - attenuation) >> 2 << 3;
        if self.register & 1 == 0 { level } else { -level }
    }
}
