//! The 6581's filter. The transistors that set its cutoff are steered by the signal as well as by
//! the cutoff DAC, which is where its growl comes from.
//!
//! The circuit is stiff at high cutoffs, so each tick is one linearly implicit step.

use super::Model;
use super::circuit::{Circuit, Curve};
use super::phase::CLOCKS_PER_TICK;
use super::waveforms::{convert, ladder};

/// Volts a tick on a 470 pF capacitor for each square volt of overdrive on a square transistor.
const CURRENT: f32 = CLOCKS_PER_TICK as f32 * 1e-6 * 20e-6 / 2.0 / 470e-12;
/// The long thin transistor that is always on, and the one that the cutoff steers.
const FIXED: f32 = CURRENT / 115.0;
const STEERED: f32 = CURRENT * 9.0;
const THRESHOLD: f32 = 1.31;
/// Twice the thermal voltage.
const SOFTNESS: f32 = 0.052;

#[derive(Clone, Copy)]
pub(super) struct Filter6581 {
    /// Across the band-pass and the low-pass integrator's capacitor.
    charges: [f32; 2],
    /// Half the square of the cutoff DAC's distance from the supply.
    steering: f32,
    inverse_inputs: f32,
    mix: [f32; 3],
    circuit: &'static Circuit,
    summer: &'static Curve,
    resonance: &'static Curve,
    cutoff_ladder: [f32; 11],
}

/// The square of an overdrive, rounded off near 0 where a transistor turns on gradually.
#[inline(always)]
fn soft_square(overdrive: f32) -> f32 {
    let scaled = overdrive * (1.0 / SOFTNESS);
    let squared = scaled * scaled;
    overdrive * overdrive
        + SOFTNESS * SOFTNESS * (0.48 + 0.62 * scaled) / (1.0 + squared * (0.5 + 0.03 * squared))
}

impl Filter6581 {
    pub fn new() -> Self {
        let circuit = Circuit::of(Model::Mos6581);
        Self {
            charges: [0.0; 2],
            steering: 0.0,
            inverse_inputs: 0.5,
            mix: [0.0; 3],
            circuit,
            summer: &circuit.summers[2],
            resonance: &circuit.resonances[0],
            cutoff_ladder: ladder(Model::Mos6581),
        }
    }

    pub fn clear(&mut self) {
        self.charges = [0.0; 2];
    }

    /// Returns the cutoff, in radians a tick, of a linear filter that resembles this one.
    pub fn tune(&mut self, cutoff: u16, resonance: u8, voices: usize, mode: u8) -> f32 {
        let distance = 3.72 - 2.63 * convert(&self.cutoff_ladder, cutoff.into());
        self.steering = distance * distance / 2.0;
        self.summer = &self.circuit.summers[voices + 2];
        self.inverse_inputs = 1.0 / (voices + 2) as f32;
        self.resonance = &self.circuit.resonances[usize::from(resonance & 15)];
        self.mix = [0, 1, 2].map(|bit| f32::from(mode >> bit & 1));
        0.6 * self.currents([0.0; 2], [0.0; 2]).1[0]
    }

    /// What flows into each integrator's node, and how that grows with its input.
    #[inline(always)]
    fn currents(&self, inputs: [f32; 2], nodes: [f32; 2]) -> ([f32; 2], [f32; 2]) {
        let headroom = self.circuit.headroom;
        let gates = inputs.map(|input| {
            headroom - THRESHOLD - (self.steering + 0.5 * (headroom - input) * (headroom - input)).sqrt()
        });
        let overdrives =
            [gates[0] - nodes[0], gates[1] - nodes[1], gates[0] - inputs[0], gates[1] - inputs[1]]
                .map(|overdrive| if overdrive > 0.0 { overdrive } else { 0.0 });
        let squares = overdrives.map(soft_square);
        let fixed = [0, 1].map(|pole| FIXED * (2.0 * headroom - inputs[pole] - nodes[pole]));
        (
            [0, 1].map(|pole| {
                fixed[pole] * (inputs[pole] - nodes[pole]) + STEERED * (squares[pole] - squares[pole + 2])
            }),
            [0, 1].map(|pole| fixed[pole] + STEERED * (1.4 * overdrives[pole] + 0.6 * overdrives[pole + 2])),
        )
    }

    /// From the sum of the filtered voices to the sum of the selected outputs, in volts.
    #[inline(always)]
    pub fn step(&mut self, input: f32) -> f32 {
        let [(band_node, band_leak), (low_node, low_leak)] =
            self.charges.map(|charge| self.circuit.integrator.with_slope(charge));
        let (band, low) = (band_node - self.charges[0], low_node - self.charges[1]);
        let (feedback, feedback_slope) = self.resonance.with_slope(band);
        let (high, summer_slope) = self.summer.with_slope((feedback + (low + input)) * self.inverse_inputs);
        let (currents, conductances) = self.currents([high, band], [band_node, low_node]);

        // How each output moves with half of each charge's change: its value in the middle of the tick.
        let (band_move, low_move) = (0.5 * (band_leak - 1.0), 0.5 * (low_leak - 1.0));
        let high_moves =
            [feedback_slope * band_move, low_move].map(|moved| moved * summer_slope * self.inverse_inputs);
        let matrix = [
            [1.0 + conductances[0] * (0.5 * band_leak - high_moves[0]), -conductances[0] * high_moves[1]],
            [-conductances[1] * band_move, 1.0 + conductances[1] * 0.5 * low_leak],
        ];
        let inverse = 1.0 / (matrix[0][0] * matrix[1][1] - matrix[0][1] * matrix[1][0]);
        let changes = [
            (currents[0] * matrix[1][1] - currents[1] * matrix[0][1]) * inverse,
            (currents[1] * matrix[0][0] - currents[0] * matrix[1][0]) * inverse,
        ];
        // The supply rails bound the charges. This form of comparison also catches a NaN.
        self.charges = [0, 1].map(|pole| {
            let charge = self.charges[pole] + changes[pole];
            let charge = if charge > -7.0 { charge } else { -7.0 };
            if charge < 7.0 { charge } else { 7.0 }
        });
        self.mix[0] * (low + low_move * changes[1])
            + self.mix[1] * (band + band_move * changes[0])
            + self.mix[2] * (high + high_moves[0] * changes[0] + high_moves[1] * changes[1])
    }
}
