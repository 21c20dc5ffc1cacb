//! Saved states along a subsong, from which a jump only has a few ticks left to run.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::performance::Performance;
use super::program::SongProgram;

const MEMORY_BUDGET: usize = 44 << 20;
/// Closer checkpoints would save no time worth their memory.
const SHORTEST_GAP_SECONDS: f64 = 0.08;

/// The checkpoints of one subsong. A player can use them while [`fill`](Self::fill) is still at
/// work on another thread; what it hears does not depend on how many are ready.
pub struct Checkpoints {
    program: Arc<SongProgram>,
    subsong: usize,
    ticks_apart: u64,
    /// State `n` is from just before tick `(n + 1) * ticks_apart`.
    states: Box<[OnceLock<Performance>]>,
    /// How far filling has come. The audio thread never takes this lock.
    progress: Mutex<Performance>,
}

impl Checkpoints {
    /// Makes room for them; none is ready yet.
    pub fn new(program: Arc<SongProgram>, subsong: usize) -> Self {
        let timeline = program.timeline(subsong);
        let ticks = timeline.end_tick();
        let start = program.begin(subsong);
        let by_memory = MEMORY_BUDGET / start.size();
        let by_time = (timeline.seconds_of_tick(ticks) / SHORTEST_GAP_SECONDS) as usize;
        let ticks_apart = ticks.div_ceil(by_memory.min(by_time).max(1) as u64).max(1);
        let states = (0..ticks / ticks_apart).map(|_| OnceLock::new()).collect();
        Self { program, subsong, ticks_apart, states, progress: Mutex::new(start) }
    }

    pub fn subsong(&self) -> usize {
        self.subsong
    }

    /// Plays on for about `seconds` of the song, and returns whether all checkpoints are ready.
    pub fn fill(&self, seconds: f64) -> bool {
        let (material, timeline) = (self.program.material(self.subsong), self.program.timeline(self.subsong));
        let mut performance = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        let until = timeline.seconds_of_tick(performance.tick) + seconds;
        while let Some(state) = self.states.get(self.ready()) {
            performance.step_unheard(material, 1.0);
            if performance.tick.is_multiple_of(self.ticks_apart) {
                state.get_or_init(|| performance.clone());
            }
            if timeline.seconds_of_tick(performance.tick) >= until {
                break;
            }
        }
        self.ready() == self.states.len()
    }

    /// Whether a jump to this tick is quick yet.
    pub fn reaches(&self, tick: u64) -> bool {
        self.ready() >= self.count_before(self.program.timeline(self.subsong).fold(tick).1)
    }

    fn ready(&self) -> usize {
        self.states.partition_point(|state| state.get().is_some())
    }

    fn count_before(&self, tick: u64) -> usize {
        ((tick / self.ticks_apart) as usize).min(self.states.len())
    }

    /// The latest ready state at or before a tick of this program and subsong.
    pub(crate) fn nearest(&self, program: &SongProgram, subsong: usize, tick: u64) -> Option<&Performance> {
        let fits = std::ptr::eq(self.program.part(self.subsong), program.part(subsong));
        self.states[..self.count_before(tick).min(self.ready())].last().filter(|_| fits)?.get()
    }
}
