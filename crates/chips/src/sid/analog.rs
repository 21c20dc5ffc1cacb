//! From the voices' DACs to the C64's audio jack: filter, mixer, volume and output stage.
//!
//! These distort, so the mix is computed whole. Each voice reports its linear share of it, and a
//! fourth channel the remainder: distortion, and the clicks of the volume register.

use super::circuit::Circuit;
use super::filter_6581::Filter6581;
use super::linear_filter::{LinearFilter, inverting_mix};
use super::phase::CLOCKS_PER_TICK;
use super::{BLOCK, Model, VOICES};

/// Three voices and the remainder.
pub(super) type Lanes = [f32; 4];
/// Output levels have this many steps for each 16-bit unit.
pub(super) const RESOLUTION: f32 = 16.0;
const THIRD_VOICE_OFF: u8 = 0x80;
/// The board's low-pass at about 15 kHz and high-pass at about 1 Hz, in radians a clock.
const TREBLE_CORNER: f32 = 0.09;
const BASS_CORNER: f32 = 7.6e-6;
/// About a second, after which the high-pass has settled.
const TICKS_TO_REST: u32 = (1 << 20) / CLOCKS_PER_TICK as u32;
const TICKS_TO_EMPTY_FILTER: u32 = TICKS_TO_REST / 16;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Registers {
    pub cutoff: u16,
    pub resonance_routing: u8,
    pub mode_volume: u8,
}

#[derive(Clone, Copy)]
pub(super) struct Analog {
    registers: Registers,
    circuit: &'static Circuit,
    /// The 8580's filter. For the 6581 it only tells the filtered voices apart.
    linear: LinearFilter<4>,
    nonlinear: Option<Filter6581>,
    treble: Lanes,
    bass: Lanes,
    quiet_ticks: u32,
    unfiltered_ticks: u32,
}

impl Analog {
    pub fn new(model: Model) -> Self {
        let mut analog = Self {
            registers: Registers::default(),
            circuit: Circuit::of(model),
            linear: LinearFilter::NEW,
            nonlinear: (model == Model::Mos6581).then(Filter6581::new),
            treble: [0.0; 4],
            bass: [0.0; 4],
            quiet_ticks: 0,
            unfiltered_ticks: TICKS_TO_EMPTY_FILTER,
        };
        analog.set(Registers { mode_volume: 15, ..Registers::default() });
        let circuit = analog.circuit;
        analog.treble[3] = circuit.volumes[15].at(circuit.mixers[4].at(circuit.voice_offset * 0.75));
        Self { bass: analog.treble, quiet_ticks: TICKS_TO_REST, ..analog }
    }

    pub fn registers(&self) -> Registers {
        self.registers
    }

    pub fn is_at_rest(&self) -> bool {
        self.quiet_ticks >= TICKS_TO_REST
    }

    pub fn set(&mut self, registers: Registers) {
        let before = std::mem::replace(&mut self.registers, registers);
        if before == registers {
            return;
        }
        self.quiet_ticks = 0;
        let (resonance, mode) = (registers.resonance_routing >> 4, registers.mode_volume >> 4);
        let (cutoff, damping) = match &mut self.nonlinear {
            Some(filter) => {
                let voices = (registers.resonance_routing & 7).count_ones() as usize;
                (filter.tune(registers.cutoff, resonance, voices, mode), 1.4 - f32::from(resonance) / 15.0)
            }
            None => (
                f32::from(registers.cutoff).max(0.5) * 44.4e-6 * CLOCKS_PER_TICK as f32,
                ((4.0 - f32::from(resonance)) / 8.0).exp2() * 0.99,
            ),
        };
        self.linear.tune(cutoff, damping);
        self.linear.mix = inverting_mix(mode);
    }

    /// `voices` are in volts, and `gains` are the user's.
    #[inline(always)]
    pub fn run(&mut self, voices: &[Lanes], gains: Lanes, output: &mut [[i32; BLOCK]; 4], start: usize) {
        let (circuit, Registers { resonance_routing: routing, mode_volume, .. }) =
            (self.circuit, self.registers);
        let is_filtered = |voice: usize| voice < VOICES && routing >> voice & 1 != 0;
        let is_direct = |voice: usize| {
            voice < VOICES && !is_filtered(voice) && (voice != 2 || mode_volume & THIRD_VOICE_OFF == 0)
        };
        let [filtered, direct]: [Lanes; 2] = [[0, 1, 2, 3].map(is_filtered), [0, 1, 2, 3].map(is_direct)]
            .map(|lanes| lanes.map(|on| f32::from(u8::from(on))));
        let (filtered_count, direct_count) = (sum(filtered), sum(direct));
        // The unused external input is always connected to the mixer.
        let inputs = direct_count as usize + 1 + (mode_volume >> 4 & 7).count_ones() as usize;
        let (mixer, volume) = (&circuit.mixers[inputs], &circuit.volumes[usize::from(mode_volume & 15)]);
        let amplify = |sum: f32| volume.at(mixer.at(sum * (1.0 / inputs as f32)));
        let (direct_offset, filter_offset) =
            (circuit.voice_offset * direct_count, circuit.voice_offset * filtered_count);
        let linear_gain = amplify(direct_offset + 0.5) - amplify(direct_offset - 0.5);
        let filtered_gain = sum(product(filtered, gains));
        let shares = filtered.map(|lane| lane / filtered_gain.max(1e-3));
        let treble_step = 1.0 - (-TREBLE_CORNER * CLOCKS_PER_TICK as f32).exp();
        let mut state = *self;
        for (tick, &voices) in (start..BLOCK).zip(voices) {
            state.quiet_ticks = if voices == [0.0; 4] { state.quiet_ticks.saturating_add(1) } else { 0 };
            if state.is_at_rest() {
                output.iter_mut().for_each(|levels| levels[tick] = 0);
                continue;
            }
            let mut lanes = product(voices, direct);
            let mut mixed = sum(product(lanes, gains)) + direct_offset;
            state.unfiltered_ticks =
                if filtered_count > 0.0 { 0 } else { state.unfiltered_ticks.saturating_add(1) };
            if state.unfiltered_ticks < TICKS_TO_EMPTY_FILTER {
                let mut input = product(voices, filtered);
                input[3] = filter_offset;
                let mut parts = state.linear.step(input);
                let mut whole = sum(product(parts, gains));
                if let Some(filter) = &mut state.nonlinear {
                    let estimate = std::mem::replace(&mut whole, filter.step(sum(product(input, gains))));
                    parts = [0, 1, 2, 3].map(|lane| parts[lane] + (whole - estimate) * shares[lane]);
                }
                mixed += whole;
                lanes = [0, 1, 2, 3].map(|lane| lanes[lane] + parts[lane]);
            } else if state.unfiltered_ticks == TICKS_TO_EMPTY_FILTER {
                state.linear.clear();
                state.nonlinear.iter_mut().for_each(Filter6581::clear);
            }
            lanes = product(lanes, [linear_gain, linear_gain, linear_gain, 0.0]);
            lanes[3] = amplify(mixed) - sum(product(lanes, gains));
            for lane in 0..4 {
                // The offset keeps the state of a silent lane from becoming denormal.
                state.treble[lane] += (lanes[lane] + 1e-9 - state.treble[lane]) * treble_step;
                let level = state.treble[lane] - state.bass[lane];
                state.bass[lane] += level * (BASS_CORNER * CLOCKS_PER_TICK as f32);
                output[lane][tick] = super::round(level * (circuit.output_scale * RESOLUTION));
            }
        }
        *self = state;
    }
}

#[inline(always)]
fn sum(lanes: Lanes) -> f32 {
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

#[inline(always)]
fn product(first: Lanes, second: Lanes) -> Lanes {
    [0, 1, 2, 3].map(|lane| first[lane] * second[lane])
}
