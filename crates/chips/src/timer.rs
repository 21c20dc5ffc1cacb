//! Counters that are run from one expiry to the next.

/// Counts down and reloads, so a new period is heard only after the current one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Countdown {
    /// The tick of the next expiry.
    pub next: usize,
}

impl Countdown {
    /// Calls `expire` with the tick of each expiry within `ticks`. `period` is at least 1.
    #[inline(always)]
    pub fn run(&mut self, ticks: usize, period: usize, mut expire: impl FnMut(usize)) {
        while self.next < ticks {
            expire(self.next);
            self.next += period;
        }
        self.next -= ticks;
    }

    /// Like [`run`](Self::run), but only counts the expiries.
    pub fn skip(&mut self, ticks: usize, period: usize) -> usize {
        let expiries = ticks.saturating_sub(self.next).div_ceil(period);
        self.next = self.next + expiries * period - ticks;
        expiries
    }
}

/// Counts up to a limit, so a new period is heard at once.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CountUp {
    pub elapsed: usize,
}

impl CountUp {
    /// Calls `expire` with the tick of each expiry within `ticks`. `period` is at least 1.
    #[inline(always)]
    pub fn run(&mut self, ticks: usize, period: usize, expire: impl FnMut(usize)) {
        let mut countdown = self.countdown(period);
        countdown.run(ticks, period, expire);
        self.elapsed = period - countdown.next;
    }

    pub fn skip(&mut self, ticks: usize, period: usize) -> usize {
        let mut countdown = self.countdown(period);
        let expiries = countdown.skip(ticks, period);
        self.elapsed = period - countdown.next;
        expiries
    }

    fn countdown(self, period: usize) -> Countdown {
        Countdown { next: period.saturating_sub(self.elapsed) }
    }
}

/// Helpers for the tests of cores. Each recording also checks that cutting time changes nothing.
#[cfg(test)]
pub(crate) mod probe {
    use crate::output::{Recording, Samples, Steps};

    const CHANNELS: usize = 8;

    macro_rules! recorder {
        ($name:ident, $writer:ident, $record:ident) => {
            pub fn $name<C: Clone>(
                chip: &mut C,
                ticks: usize,
                render: fn(&mut C, &mut $writer),
            ) -> Recording {
                let mut cut = chip.clone();
                let in_pieces = Recording::$record(CHANNELS, ticks, |output| {
                    while !output.is_empty() {
                        render(&mut cut, &mut output.take(0));
                        render(&mut cut, &mut output.take(7));
                    }
                });
                let whole = Recording::$record(CHANNELS, ticks, |output| render(chip, output));
                assert!(whole == in_pieces, "the output depends on how time is cut");
                whole
            }
        };
    }

    recorder!(steps, Steps, of_steps);
    recorder!(samples, Samples, of_samples);

    /// The lengths of the whole runs of equal levels, without the first and the last.
    pub fn runs(levels: &[i32]) -> Vec<usize> {
        let runs: Vec<usize> = levels.chunk_by(|a, b| a == b).map(<[i32]>::len).collect();
        runs[1..runs.len() - 1].to_vec()
    }

    pub fn peak(levels: &[i32]) -> i32 {
        levels.iter().map(|level| level.abs()).max().unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shorter_period_waits_for_a_countdown_but_not_for_a_count_up() {
        let (mut down, mut up) = (Countdown::default(), CountUp { elapsed: 100 });
        assert_eq!((down.skip(150, 100), up.skip(150, 100)), (2, 2));
        let (mut down_ticks, mut up_ticks) = (vec![], vec![]);
        down.run(60, 30, |tick| down_ticks.push(tick));
        up.run(60, 30, |tick| up_ticks.push(tick));
        assert_eq!((down_ticks, up_ticks), (vec![50], vec![0, 30]));
    }
}
