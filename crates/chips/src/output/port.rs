//! The way from one chip, or a stack of equal chips, to the buses.

use super::MAX_SPAN;
use super::bus::Buses;
use super::clock::{Clock, TIME_BITS};
use super::resampler::Resampler;
use super::watch::{SCOPE_LENGTH, SCOPE_STRIDE, Watch};
use super::writers::{Samples, Sink, Steps};
use crate::vector::InstructionSet;

const FULL_SCALE: f32 = 32768.0;

/// One of a chip's signal paths, with its ticks a second. A YM2608 has two: FM and SSG.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stream {
    Steps(f64),
    Samples(f64),
}

/// Where a channel goes and how loud.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Route {
    pub bus: usize,
    /// `matrix[from][to]`, left first.
    pub matrix: [[f32; 2]; 2],
    /// The user's share of `matrix`, which cores can ask for.
    pub gain: f32,
}

impl Route {
    pub const DIRECT: Self = Self { bus: 0, matrix: [[1.0, 0.0], [0.0, 1.0]], gain: 1.0 };

    /// From 16-bit units to full scale.
    fn apply(&self, [left, right]: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|to| (left * self.matrix[0][to] + right * self.matrix[1][to]) / FULL_SCALE)
    }
}

#[derive(Clone)]
struct Lane {
    route: Route,
    step_level: [i32; 2],
    watch: Option<Box<Watch>>,
}

struct Path {
    clock: Clock,
    resampler: Option<Resampler>,
}

/// Carries the channels of a stack of equal chips to the buses. The stack shares its resamplers.
///
/// Each span is [`begin`](Self::begin), one [`output`](Self::output) for each chip that has
/// something to render, then [`finish`](Self::finish).
pub struct Port {
    paths: Vec<Path>,
    /// For each chip its channels, then its shared lane.
    lanes: Vec<Lane>,
    channels: usize,
    span: usize,
    elapsed_frames: u64,
    scopes_on: bool,
}

impl Port {
    pub fn new(streams: &[Stream], chips: usize, channels: usize, buses: &Buses) -> Self {
        // The bounds lie outside every real clock, and cap the time and memory an absurd one takes.
        let clock = |rate: f64, highest: f64| {
            Clock::new(if rate.is_nan() { 1e6 } else { rate.clamp(500.0, highest) }, buses.rate())
        };
        let path = |stream: &Stream| match *stream {
            Stream::Steps(rate) => Path { clock: clock(rate, 64e6), resampler: None },
            Stream::Samples(rate) => {
                let clock = clock(rate, 4e6);
                Path { resampler: Some(Resampler::new(&clock, buses)), clock }
            }
        };
        let lanes =
            vec![Lane { route: Route::DIRECT, step_level: [0; 2], watch: None }; chips * (channels + 1)];
        Self {
            paths: streams.iter().map(path).collect(),
            lanes,
            channels,
            span: 0,
            elapsed_frames: 0,
            scopes_on: false,
        }
    }

    /// Makes [`take_swing`](Self::take_swing) and oscilloscopes available. This allocates.
    pub fn watch_channels(&mut self) {
        self.lanes.iter_mut().for_each(|lane| lane.watch = Some(Box::new(Watch::NEW)));
    }

    pub fn set_scopes(&mut self, on: bool) {
        self.scopes_on = on;
    }

    fn lane(&mut self, chip: usize, channel: usize) -> Option<&mut Lane> {
        self.lanes.get_mut(chip * (self.channels + 1) + channel.min(self.channels))
    }

    /// Takes effect between spans. `channel` can be [`SHARED`](super::SHARED).
    pub fn set_route(&mut self, chip: usize, channel: usize, route: Route, buses: &mut Buses) {
        let Some(lane) = self.lane(chip, channel).filter(|lane| lane.route != route) else { return };
        if lane.step_level != [0; 2] {
            let level = lane.step_level.map(|side| side as f32);
            buses.add_edge(lane.route.bus, 0, lane.route.apply(level).map(|side| -side));
            buses.add_edge(route.bus, 0, route.apply(level));
        }
        lane.route = route;
    }

    /// The distance from a channel's lowest level to its highest since the last call.
    pub fn take_swing(&mut self, chip: usize, channel: usize) -> u32 {
        self.lane(chip, channel).and_then(|lane| lane.watch.as_mut()).map_or(0, |watch| watch.take_swing())
    }

    pub fn copy_scope(&mut self, chip: usize, channel: usize, trace: &mut [i16; SCOPE_LENGTH]) {
        let now = self.elapsed_frames;
        if let Some(watch) = self.lane(chip, channel).and_then(|lane| lane.watch.as_mut()) {
            watch.hold_until(now);
            watch.copy_trace(trace);
        }
    }

    /// Returns to the state of a new port, keeping the routes. Clear the buses with it.
    pub fn clear(&mut self) {
        self.lanes.iter_mut().for_each(|lane| lane.step_level = [0; 2]);
        for path in &mut self.paths {
            path.clock.first_tick = 0;
            path.resampler.iter_mut().for_each(Resampler::clear);
        }
    }

    /// Starts a span of at most [`MAX_SPAN`] frames.
    pub fn begin(&mut self, frames: usize) {
        self.span = frames.min(MAX_SPAN);
        self.paths.iter_mut().for_each(|path| path.clock.begin(self.span));
    }

    pub fn output<'a>(&'a mut self, chip: usize, buses: &'a mut Buses) -> Output<'a> {
        let lanes = self.lanes.chunks_mut(self.channels + 1).nth(chip).unwrap_or_default();
        let (start_frame, scopes_on) = (self.elapsed_frames, self.scopes_on);
        Output { paths: &mut self.paths, stream: 0, lanes, buses, start_frame, scopes_on }
    }

    pub fn finish(&mut self, buses: &mut Buses) {
        for path in &mut self.paths {
            if let Some(resampler) = &mut path.resampler {
                resampler.finish(&path.clock, self.span, buses);
            }
            path.clock.finish(self.span);
        }
        self.elapsed_frames += self.span as u64;
    }
}

/// One chip's streams for one span.
pub struct Output<'a> {
    paths: &'a mut [Path],
    stream: usize,
    lanes: &'a mut [Lane],
    buses: &'a mut Buses,
    start_frame: u64,
    scopes_on: bool,
}

impl Output<'_> {
    /// The whole span of the stream with this index, which is a [`Stream::Steps`].
    pub fn steps(&mut self, stream: usize) -> Steps<'_> {
        let ticks = self.select(stream);
        Steps::new(self, ticks)
    }

    /// The whole span of the stream with this index, which is a [`Stream::Samples`].
    pub fn samples(&mut self, stream: usize) -> Samples<'_> {
        let ticks = self.select(stream);
        Samples::new(self, ticks)
    }

    fn select(&mut self, stream: usize) -> usize {
        self.stream = stream;
        self.paths.get(stream).map_or(0, |path| path.clock.ticks)
    }

    fn lane_index(&self, channel: usize) -> usize {
        channel.min(self.lanes.len().saturating_sub(1))
    }
}

impl Sink for Output<'_> {
    fn set(&mut self, channel: usize, tick: usize, level: [i32; 2]) {
        let index = self.lane_index(channel);
        let Some(lane) = self.lanes.get_mut(index).filter(|lane| lane.step_level != level) else { return };
        let Some(path) = self.paths.get(self.stream) else { return };
        let time = path.clock.time_of(tick);
        let before = std::mem::replace(&mut lane.step_level, level);
        let change = lane.route.apply([0, 1].map(|side| level[side].wrapping_sub(before[side]) as f32));
        if change != [0.0; 2] {
            self.buses.add_edge(lane.route.bus, time, change);
        }
        if let Some(watch) = &mut lane.watch {
            let [before, level] = [before, level].map(|[left, right]| left.midpoint(right));
            watch.widen(before.min(level), before.max(level));
            if self.scopes_on {
                watch.set(self.start_frame + (time >> TIME_BITS), level);
            }
        }
    }

    fn add(&mut self, channel: usize, tick: usize, levels: &[i32], volume: [f32; 2]) {
        let index = self.lane_index(channel);
        let (Some(lane), Some(path)) = (self.lanes.get_mut(index), self.paths.get_mut(self.stream)) else {
            return;
        };
        let [left_gain, right_gain] = lane.route.apply(volume);
        let input = path.resampler.as_mut().filter(|_| left_gain != 0.0 || right_gain != 0.0);
        let input = input.and_then(|resampler| resampler.input(lane.route.bus, tick, levels.len()));
        let watched = lane.watch.is_some();
        let range = self.buses.instruction_set.run(
            #[inline(always)]
            || {
                if let Some([left, right]) = input {
                    for ((left, right), &level) in left.iter_mut().zip(right).zip(levels) {
                        *left += level as f32 * left_gain;
                        *right += level as f32 * right_gain;
                    }
                }
                let levels = if watched { levels } else { &[] };
                levels
                    .iter()
                    .fold((i32::MAX, i32::MIN), |(low, high), &level| (low.min(level), high.max(level)))
            },
        );
        let Some(watch) = lane.watch.as_mut().filter(|_| !levels.is_empty()) else { return };
        let scale = |level: i32| (level as f32 * volume[0].abs().max(volume[1].abs())) as i32;
        watch.widen(scale(range.0), scale(range.1));
        if self.scopes_on {
            let frame_of =
                |offset: usize| self.start_frame + (path.clock.time_of(tick + offset) >> TIME_BITS);
            let stride = ((SCOPE_STRIDE << TIME_BITS) / path.clock.period).max(1) as usize;
            watch.hold_until(frame_of(0));
            for (offset, &level) in levels.iter().enumerate().step_by(stride) {
                watch.draw(frame_of((offset + stride).min(levels.len())), scale(level));
            }
        }
    }

    fn gain(&self, channel: usize) -> f32 {
        self.lanes.get(self.lane_index(channel)).map_or(0.0, |lane| lane.route.gain)
    }

    fn instruction_set(&self) -> InstructionSet {
        self.buses.instruction_set
    }
}
