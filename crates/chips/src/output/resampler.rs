//! Polyphase resampling of chips that produce a new level on every tick.

use super::MAX_SPAN;
use super::bus::Buses;
use super::clock::{Clock, ONE_FRAME};
use super::kernel::WIDTH;

const LANES: usize = 8;
/// Phases for each output frame that a tick lasts. Taps are interpolated between them.
const PHASES_PER_FRAME: f64 = 48.0;

/// One bus's share of the input: the ticks that the filter still needs, then the span's.
struct Input {
    sides: [Vec<f32>; 2],
    /// How far into `sides` there may be anything but zeros.
    used: usize,
}

pub(super) struct Resampler {
    taps: usize,
    phases: usize,
    /// For each phase, the taps from oldest tick to newest and then their slopes.
    table: Vec<f32>,
    inputs: Vec<Input>,
}

impl Resampler {
    pub fn new(clock: &Clock, buses: &Buses) -> Self {
        let period = clock.period as f64 / ONE_FRAME as f64;
        let taps = ((WIDTH as f64 / period).ceil() as usize + 1).next_multiple_of(LANES);
        let phases = (period * PHASES_PER_FRAME).ceil() as usize;
        let weight = |phase: usize, tap: usize| {
            let age = ((taps - 1 - tap) as f64 + phase as f64 / phases as f64) * period;
            (buses.response.at(age) - buses.response.at(age - period)) as f32
        };
        let mut table = Vec::with_capacity(2 * taps * phases);
        for phase in 0..phases {
            table.extend((0..taps).map(|tap| weight(phase, tap)));
            table.extend((0..taps).map(|tap| weight(phase + 1, tap) - weight(phase, tap)));
        }
        let length = taps + (MAX_SPAN as f64 / period).ceil() as usize + 2;
        let input = |_| Input { sides: [vec![0.0; length], vec![0.0; length]], used: 0 };
        Self { taps, phases, table, inputs: (0..buses.count()).map(input).collect() }
    }

    /// Where channels add `length` ticks for a bus, from `tick` within the span.
    pub fn input(&mut self, bus: usize, tick: usize, length: usize) -> Option<[&mut [f32]; 2]> {
        let input = self.inputs.get_mut(bus)?;
        let range = self.taps + tick..self.taps + tick + length;
        let [left, right] = &mut input.sides;
        let sides = [left.get_mut(range.clone())?, right.get_mut(range.clone())?];
        input.used = input.used.max(range.end);
        Some(sides)
    }

    pub fn clear(&mut self) {
        for input in &mut self.inputs {
            input.sides.iter_mut().for_each(|side| side[..input.used].fill(0.0));
            input.used = 0;
        }
    }

    /// Filters the span into the buses.
    pub fn finish(&mut self, clock: &Clock, frames: usize, buses: &mut Buses) {
        let instruction_set = buses.instruction_set;
        for bus in 0..self.inputs.len() {
            if self.inputs[bus].used == 0 {
                continue;
            }
            let output = buses.resampled(bus, frames);
            instruction_set.run(
                #[inline(always)]
                || self.filter(&self.inputs[bus].sides, clock, output),
            );
            let input = &mut self.inputs[bus];
            let consumed = clock.ticks.min(input.used);
            for side in &mut input.sides {
                side.copy_within(consumed..input.used, 0);
                side[input.used - consumed..input.used].fill(0.0);
            }
            input.used -= consumed;
        }
    }

    #[inline(always)]
    fn filter(&self, input: &[Vec<f32>; 2], clock: &Clock, [left, right]: [&mut [f32]; 2]) {
        let (whole_ticks, remainder) = ((ONE_FRAME / clock.period) as usize, ONE_FRAME % clock.period);
        let phase_scale = self.phases as f32 / clock.period as f32;
        // The newest tick before the frame's end is `input[start + taps - 1]`, and `age` old by then.
        let mut start = ONE_FRAME.saturating_sub(clock.first_tick).div_ceil(clock.period) as usize;
        let mut age = ONE_FRAME + clock.period - clock.time_of(start);
        for (left, right) in left.iter_mut().zip(right) {
            let position = age as i64 as f32 * phase_scale;
            let phase = (position as i32 as usize).min(self.phases - 1);
            let between = position - phase as i32 as f32;
            let (taps, slopes) = self.table[phase * 2 * self.taps..][..2 * self.taps].split_at(self.taps);
            let weights = taps.as_chunks::<LANES>().0.iter().zip(slopes.as_chunks::<LANES>().0);
            let left_ticks = input[0][start..][..self.taps].as_chunks::<LANES>().0;
            let right_ticks = input[1][start..][..self.taps].as_chunks::<LANES>().0;
            let (mut left_sum, mut right_sum) = ([0.0f32; LANES], [0.0f32; LANES]);
            for ((taps, slopes), (left_ticks, right_ticks)) in weights.zip(left_ticks.iter().zip(right_ticks))
            {
                for lane in 0..LANES {
                    let weight = taps[lane] + slopes[lane] * between;
                    left_sum[lane] += weight * left_ticks[lane];
                    right_sum[lane] += weight * right_ticks[lane];
                }
            }
            *left += total(left_sum);
            *right += total(right_sum);
            start += whole_ticks;
            age += remainder;
            if age > clock.period {
                age -= clock.period;
                start += 1;
            }
        }
    }
}

#[inline(always)]
fn total(lanes: [f32; LANES]) -> f32 {
    let halves: [f32; 4] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}
