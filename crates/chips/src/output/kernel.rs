//! The band-limited step that both output paths are built from.

use std::f64::consts::{PI, TAU};

use super::LATENCY;

/// Frames on each side of the edge's middle.
pub(super) const HALF_WIDTH: usize = LATENCY - 1;
const POINTS_PER_FRAME: usize = 64;
/// As a share of the output rate. At 44.1 kHz nothing folds back below 20 kHz.
const CUTOFF: f64 = 0.465;
/// About 70 dB of stop-band rejection.
const KAISER_BETA: f64 = 6.8;
const FREQUENCY_POINTS: usize = 48;

/// Furnace's output at 44.1 kHz has a gentle treble slope: 0.7 dB down at 4 kHz, 2.8 dB at 12 kHz.
/// It is part of how files are known to sound, so it is kept, and at every output rate.
fn treble_slope(hertz: f64) -> f64 {
    let kilohertz = hertz / 1000.0;
    let decibels = -0.28 * (kilohertz.hypot(2.2) - 2.2);
    10f64.powf(decibels / 20.0)
}

fn bessel_i0(x: f64) -> f64 {
    let mut term = 1.0;
    (1..24).fold(1.0, |sum, k| {
        term *= (x / (2.0 * f64::from(k))).powi(2);
        sum + term
    })
}

/// The filter's response to a unit step.
pub(super) struct StepResponse {
    points: Vec<f64>,
}

impl StepResponse {
    pub fn new(output_rate: f64) -> Self {
        let bands: [(f64, f64); FREQUENCY_POINTS] = std::array::from_fn(|index| {
            let frequency = (index as f64 + 0.5) * CUTOFF / FREQUENCY_POINTS as f64;
            (frequency, treble_slope(frequency * output_rate))
        });
        let half_points = HALF_WIDTH * POINTS_PER_FRAME;
        let half_impulse: Vec<f64> = (0..half_points)
            .map(|index| {
                let time = (index as f64 + 0.5) / POINTS_PER_FRAME as f64;
                let window = bessel_i0(KAISER_BETA * (1.0 - (time / HALF_WIDTH as f64).powi(2)).sqrt());
                let ideal: f64 =
                    bands.iter().map(|(frequency, gain)| gain * (TAU * frequency * time).cos()).sum();
                // Summing bands in place of integrating tilts the impulse by the inverse of this.
                let band_angle = PI * time * CUTOFF / FREQUENCY_POINTS as f64;
                window * ideal * band_angle.sin() / band_angle
            })
            .collect();
        let total = 2.0 * half_impulse.iter().sum::<f64>();
        let mut level = 0.0;
        let rising = half_impulse.iter().rev().chain(&half_impulse).map(|value| {
            level += value / total;
            level
        });
        Self { points: std::iter::once(0.0).chain(rising).collect() }
    }

    /// The output `frames` after the step was written.
    pub fn at(&self, frames: f64) -> f64 {
        let position = (frames - (LATENCY - HALF_WIDTH) as f64).max(0.0) * POINTS_PER_FRAME as f64;
        match self.points.get(position as usize..) {
            Some([before, after, ..]) => before + (after - before) * position.fract(),
            _ => 1.0,
        }
    }
}
