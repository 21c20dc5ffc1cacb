//! The SID's amplifiers. Each is an NMOS inverter with transistors for resistors, so all of them
//! distort. Their transfer curves are solved here once, in volts from the point where they rest.

use std::sync::LazyLock;

use super::Model;

const CURVE_POINTS: usize = 1024;
/// Curves cover this many volts on either side.
const REACH: f32 = 8.0;

/// An inverter's output voltage against its input, as the reSID project measured it on a 6581 R4AR
/// and an 8580 R5.
#[rustfmt::skip]
const INVERTER_6581: &[(f64, f64)] = &[
    (0.81, 10.31), (2.6, 10.3), (2.8, 10.26), (3.0, 10.04), (3.2, 9.58), (3.5, 8.69), (4.0, 6.89), (4.4, 5.21),
    (4.54, 4.54), (4.6, 4.19), (4.8, 3.0), (4.9, 2.3), (5.0, 1.88), (5.1, 1.69), (5.4, 1.44), (6.0, 1.21),
    (7.0, 1.02), (8.5, 0.89), (10.31, 0.81),
];
#[rustfmt::skip]
const INVERTER_8580: &[(f64, f64)] = &[
    (1.3, 8.91), (4.77, 8.9), (4.79, 8.8), (4.8, 8.25), (4.805, 7.5), (4.81, 6.1), (4.815, 4.05), (4.82, 2.27),
    (4.825, 1.65), (4.85, 1.43), (5.0, 1.31), (8.91, 1.3),
];

/// Points joined by cubics whose slopes keep the curve monotonic.
fn interpolate(points: &[(f64, f64)], input: f64) -> f64 {
    let last = points.len() - 2;
    let index = points.partition_point(|point| point.0 <= input).saturating_sub(1).min(last);
    let chord =
        |index: usize| (points[index + 1].1 - points[index].1) / (points[index + 1].0 - points[index].0);
    let slope = |point: usize| 2.0 / (1.0 / chord(point.saturating_sub(1)) + 1.0 / chord(point.min(last)));
    let width = points[index + 1].0 - points[index].0;
    let along = ((input - points[index].0) / width).clamp(0.0, 1.0);
    let bulge = (slope(index) - chord(index)) * (1.0 - along) - (slope(index + 1) - chord(index)) * along;
    points[index].1 + width * along * (chord(index) + (1.0 - along) * bulge)
}

/// A function as straight pieces: each one's value at 0 volts, and its slope.
pub(super) struct Curve([[f32; 2]; CURVE_POINTS]);

impl Curve {
    /// From (input, output) pairs with rising inputs. It is level beyond them.
    fn through(pairs: &[(f64, f64)]) -> Self {
        let at = |input: f64| {
            let index = pairs.partition_point(|pair| pair.0 <= input);
            match (index.checked_sub(1).map(|before| pairs[before]), pairs.get(index)) {
                (Some(before), Some(after)) => {
                    before.1 + (after.1 - before.1) * (input - before.0) / (after.0 - before.0)
                }
                (before, after) => before.or(after.copied()).map_or(0.0, |pair| pair.1),
            }
        };
        let width = f64::from(2.0 * REACH) / CURVE_POINTS as f64;
        Self(std::array::from_fn(|index| {
            let start = (index as f64 - 0.5) * width - f64::from(REACH);
            let slope = (at(start + width) - at(start)) / width;
            [(at(start) - slope * start) as f32, slope as f32]
        }))
    }

    /// The value and the slope.
    #[inline(always)]
    pub fn with_slope(&self, input: f32) -> (f32, f32) {
        // Adding 2^23 leaves the rounded index in the low bits, sooner than a conversion would.
        const BIAS: f32 = ((1 << 23) + CURVE_POINTS / 2) as f32;
        let index = (input * (CURVE_POINTS as f32 / (2.0 * REACH)) + BIAS).to_bits() as usize % CURVE_POINTS;
        let [intercept, slope] = self.0[index];
        (intercept + slope * input, slope)
    }

    #[inline(always)]
    pub fn at(&self, input: f32) -> f32 {
        self.with_slope(input.clamp(0.1 - REACH, REACH - 0.1)).0
    }
}

pub(super) struct Circuit {
    /// The gate drive of the resistor transistors: the supply less a threshold.
    pub headroom: f32,
    /// A voice's output while its envelope is 0.
    pub voice_offset: f32,
    /// A voice's swing from code 0 to the highest, at full envelope.
    pub voice_range: f32,
    /// 16-bit units for each volt of output.
    pub output_scale: f32,
    /// By the number of inputs, from their mean.
    pub summers: Vec<Curve>,
    pub mixers: Vec<Curve>,
    /// By register value.
    pub volumes: Vec<Curve>,
    pub resonances: Vec<Curve>,
    /// An integrator's input node against the voltage across its capacitor.
    pub integrator: Curve,
}

impl Circuit {
    pub fn of(model: Model) -> &'static Self {
        static OLD: LazyLock<Circuit> =
            LazyLock::new(|| Circuit::new(INVERTER_6581, 10.87, [5.075, 1.5], 8.0 / 6.0, 12.0));
        static NEW: LazyLock<Circuit> =
            LazyLock::new(|| Circuit::new(INVERTER_8580, 8.29, [4.8, 0.25], 8.0 / 5.0, 16.0));
        if model == Model::Mos6581 { &OLD } else { &NEW }
    }

    fn new(
        inverter: &[(f64, f64)],
        drive: f64,
        [voice_offset, voice_range]: [f64; 2],
        mixer_gain: f64,
        unity_volume: f64,
    ) -> Self {
        const STEPS: usize = 48;
        let states: Vec<(f64, f64)> = (inverter.windows(2))
            .flat_map(|pair| {
                (0..STEPS).map(|step| pair[0].0 + (pair[1].0 - pair[0].0) * step as f64 / STEPS as f64)
            })
            .map(|node| (node, interpolate(inverter, node)))
            .collect();
        let crossing = states.partition_point(|(node, output)| node < output);
        let [(node, output), (next_node, next_output)] = [states[crossing - 1], states[crossing]];
        let rest = node + (next_node - node) * (output - node) / (output - node + next_node - next_output);
        // A transistor passes the difference of the squares of its two overdrives. The input's, which
        // is `gain` times as wide, must pass what the feedback's does.
        let squared = |voltage: f64| (drive - voltage).max(0.0).powi(2);
        let amplifier = |gain: f64| {
            let pair = |&(node, output): &(f64, f64)| {
                let input = squared(node) + (squared(node) - squared(output)) / gain;
                (input > 0.0).then(|| (drive - input.sqrt() - rest, output - rest))
            };
            Curve::through(&states.iter().filter(|_| gain > 0.0).filter_map(pair).collect::<Vec<_>>())
        };
        let amplifiers = |count: u8, gain: &dyn Fn(f64) -> f64| {
            (0..count).map(|index| amplifier(gain(index.into()))).collect()
        };
        let integrator: Vec<(f64, f64)> =
            states.iter().map(|(node, output)| (node - output, node - rest)).collect();
        Self {
            headroom: (drive - rest) as f32,
            voice_offset: (voice_offset - rest) as f32,
            voice_range: voice_range as f32,
            output_scale: (65535.0 / (drive.max(inverter[0].1) - inverter[0].0)) as f32,
            summers: amplifiers(6, &|inputs| inputs),
            mixers: amplifiers(8, &|inputs| inputs * mixer_gain),
            volumes: amplifiers(16, &|volume| volume / unity_volume),
            resonances: amplifiers(16, &|resonance| (15.0 - resonance) / 8.0),
            integrator: Curve::through(&integrator),
        }
    }
}
