//! Many instances, made, reloaded, automated and destroyed across threads, leave nothing behind.

#![cfg(feature = "plugin")]

mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use ingot_engine::parameters;
use support::files::state_of;
use support::*;

const THREADS: usize = 4;
const INSTANCES_ON_A_THREAD: usize = 8;
const ROUNDS: usize = 4;

static BYTES_IN_USE: AtomicUsize = AtomicUsize::new(0);

struct Measuring;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Measuring {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES_IN_USE.fetch_add(layout.size(), Ordering::Relaxed);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        BYTES_IN_USE.fetch_sub(layout.size(), Ordering::Relaxed);
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Measuring = Measuring;

/// Each instance is processed on one thread while another loads and saves its state.
fn exercise(states: &[Vec<u8>], seed: usize) {
    let new = |index| Host::of(Plugin::new(&LINKED, if index % 4 == 0 { MULTI } else { STEREO }));
    let mut hosts: Vec<_> = (0..INSTANCES_ON_A_THREAD).map(new).collect();
    for step in seed..seed + 2 {
        let (mut audios, mut plugins): (Vec<_>, Vec<_>) =
            hosts.iter_mut().map(|host| (&mut host.audio, &mut host.plugin)).unzip();
        thread::scope(|scope| {
            scope.spawn(|| {
                for (audio, index) in audios.iter_mut().zip(step * 8..) {
                    let parameter = &parameters::all()[index * 37 % parameters::all().len()];
                    let cues =
                        [(0.0, on(60)), (0.01, Cue::Set(number_of(&parameter.id), 1.0)), (0.03, off(60))];
                    assert!(peak(&audio.play_over(0.05, &cues, from(index as f64 * 0.01, 150.0))[0]) <= 8.0);
                }
            });
            for (plugin, index) in plugins.iter_mut().zip(step..) {
                plugin.load(&states[index % states.len()]);
                assert!(plugin.save().len() > states[index % states.len()].len());
            }
        });
        hosts[step % INSTANCES_ON_A_THREAD] = new(step);
    }
}

#[test]
fn memory_stays_flat() {
    let states = [songs::song(), songs::clicks(), songs::instrument_file(songs::square())]
        .map(|file| state_of(file, ""));
    let after_round = |round: usize| {
        thread::scope(|scope| {
            for seed in round * THREADS..(round + 1) * THREADS {
                let states = &states;
                scope.spawn(move || exercise(states, seed));
            }
        });
        BYTES_IN_USE.load(Ordering::Relaxed)
    };
    let in_use: Vec<_> = (0..ROUNDS).map(after_round).collect();
    assert!(in_use[ROUNDS - 1] < in_use[0] + 16_384, "{in_use:?}");

    // One instance that lives on keeps no engine but its last few.
    let mut host = Host::of(Plugin::new(&LINKED, STEREO));
    let instruments = [1, 2].map(|multiplier| state_of(songs::instrument_file(songs::sine(multiplier)), ""));
    let mut after_loads = |count| {
        for state in instruments.iter().cycle().take(count) {
            host.plugin.load(state);
            host.play(0.02, &[(0.0, on(60))]);
        }
        BYTES_IN_USE.load(Ordering::Relaxed) - in_use[ROUNDS - 1]
    };
    let (early, late) = (after_loads(4), after_loads(40));
    assert!(late < 2 * early, "{early} bytes grew to {late}");
}
