//! The SID's waveforms as its DACs play them.

use std::sync::LazyLock;

use super::Model;

pub(crate) const POINTS: usize = 4096;
pub(crate) const TRIANGLE: u8 = 1;
pub(crate) const SAW: u8 = 2;
pub(crate) const PULSE: u8 = 4;
pub(crate) const NOISE: u8 = 8;
const BITS: usize = 12;

/// Waveforms that are selected together are shorted together, and each line of the bus is pulled
/// towards its neighbours. The figures are those that the reSIDfp project fitted to recordings of
/// a 6581 R2 and an 8580 R5.
struct Coupling {
    /// The level above which a line reads as high.
    threshold: f32,
    /// The pulse acts as a thirteenth line with this level.
    pulse: f32,
    saw_top_bit: f32,
    /// How much weaker the pull is for each line further up, and further down.
    falloff: [f32; 2],
    /// The saw's share of a line; the rest comes from the line below, through the triangle's gates.
    saw_share: f32,
}

impl Coupling {
    fn of(model: Model, selected: u8) -> Self {
        let (threshold, pulse, saw_top_bit, falloff, saw_share) = match (model, selected) {
            (Model::Mos6581, 3) => (0.9025, 0.0, 0.0, [1.9147, 1.6747], 0.6238),
            (Model::Mos6581, 5) => (0.9309, 2.4843, 1.0, [1.0353, 1.1484], 1.0),
            (Model::Mos6581, 6) => (0.9099, 2.263, 1.1313, [1.0035, 1.138], 1.0),
            (Model::Mos6581, _) => (0.91, 1.192, 0.0, [1.0169, 1.2], 0.637),
            (Model::Mos8580, 3) => (0.9632, 0.0, 0.975, [1.7467, 2.3613], 0.9754),
            (Model::Mos8580, 5) => (0.9289, 1.677, 1.0, [1.1014, 1.4352], 1.0),
            (Model::Mos8580, 6) => (0.9404, 1.7937, 0.981, [1.1213, 1.4259], 1.0),
            (Model::Mos8580, _) => (0.9621, 0.987, 1.0039, [1.465, 1.9838], 0.7778),
        };
        Self { threshold, pulse, saw_top_bit, falloff, saw_share }
    }

    fn waveform(&self, selected: u8) -> [u16; POINTS] {
        let pulls: [[f32; BITS + 1]; BITS] = std::array::from_fn(|line| {
            let pulls: [f32; BITS + 1] = std::array::from_fn(|other| match other {
                BITS if selected & PULSE == 0 => 0.0,
                _ => self.falloff[usize::from(other < line)].powi(-(line.abs_diff(other) as i32)),
            });
            pulls.map(|pull| pull / pulls.iter().sum::<f32>())
        });
        std::array::from_fn(|point| {
            let driven = if selected & SAW != 0 { point as u16 } else { triangle(point) };
            let (mut levels, mut below) = ([self.pulse; BITS + 1], 0.0);
            for (line, level) in levels[..BITS].iter_mut().enumerate() {
                below += (f32::from(driven >> line & 1) - below) * self.saw_share;
                *level = below;
            }
            levels[BITS - 1] *= self.saw_top_bit;
            let is_high = |&line: &usize| {
                let neighbours: f32 = pulls[line].iter().zip(levels).map(|(pull, level)| pull * level).sum();
                levels[line].midpoint(neighbours) > self.threshold
            };
            (0..BITS).filter(is_high).map(|line| 1 << line).sum()
        })
    }
}

fn triangle(point: usize) -> u16 {
    (point.min(POINTS - 1 - point) << 1) as u16
}

/// Each bit's share of an R-2R ladder's output, all summing to 1. The 6581's has no terminating
/// resistor and a ratio of 2.2, so its steps are uneven.
pub(super) fn ladder<const BITS: usize>(model: Model) -> [f32; BITS] {
    let (rung, mut conductance_below) = if model == Model::Mos6581 { (2.2, 0.0) } else { (2.0, 0.5) };
    let mut shares = [0.0; BITS];
    for bit in 0..BITS {
        let conductance: f32 = conductance_below + 1.0 / rung;
        shares[..bit].iter_mut().for_each(|share| *share *= conductance_below / conductance);
        shares[bit] = 1.0 / rung / conductance;
        conductance_below = 1.0 / (1.0 + 1.0 / conductance);
    }
    shares.map(|share| share / shares.iter().sum::<f32>())
}

/// A DAC's output for a code, where all bits set give 1.
pub(super) fn convert(shares: &[f32], code: usize) -> f32 {
    shares.iter().enumerate().filter(|(bit, _)| code >> bit & 1 != 0).map(|(_, share)| share).sum()
}

pub(crate) struct Waveforms {
    /// The 12-bit codes by the low three selection bits, while the pulse is high.
    pub codes: Vec<[u16; POINTS]>,
    /// The same after the DAC.
    pub(super) levels: Vec<[i16; POINTS]>,
    /// In quarters of an even step, from the level that the envelope leaves unchanged.
    pub(super) dac: [i16; POINTS],
    /// From 0 to 256.
    pub(super) envelope_dac: [f32; 256],
}

impl Waveforms {
    pub fn of(model: Model) -> &'static Self {
        static OLD: LazyLock<Waveforms> = LazyLock::new(|| Waveforms::new(Model::Mos6581, 0x380));
        static NEW: LazyLock<Waveforms> = LazyLock::new(|| Waveforms::new(Model::Mos8580, 0x9c0));
        if model == Model::Mos6581 { &OLD } else { &NEW }
    }

    fn new(model: Model, zero: usize) -> Self {
        let waveform = |selected: u8| match selected {
            0 | PULSE => [0xfff; POINTS],
            TRIANGLE => std::array::from_fn(triangle),
            SAW => std::array::from_fn(|point| point as u16),
            _ => Coupling::of(model, selected).waveform(selected),
        };
        let codes: Vec<[u16; POINTS]> = (0..8).map(waveform).collect();
        let (shares, envelope_shares) = (ladder::<BITS>(model), ladder::<8>(model));
        let dac: [i16; POINTS] = std::array::from_fn(|code| {
            ((convert(&shares, code) - convert(&shares, zero)) * 16384.0).round() as i16
        });
        Self {
            levels: codes.iter().map(|codes| codes.map(|code| dac[usize::from(code)])).collect(),
            codes,
            dac,
            envelope_dac: std::array::from_fn(|code| 256.0 * convert(&envelope_shares, code)),
        }
    }
}
