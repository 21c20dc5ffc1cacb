//! Times each FM core beside ymfm on the same register writes, with all channels sounding.
//!
//! `cargo bench -p ingot-chips --bench fm [FILTER]`
//!
//! Both make a stereo mix at the chip's own rate. Resampling is left out, as ymfm has none.

mod families {
    pub mod four_operator;
    pub mod opl;
}

use std::hint::black_box;
use std::time::{Duration, Instant};

use ingot_chips::output::{Buses, MAX_SPAN, Port, Samples, Stream};
use ingot_chips::vector::InstructionSet;
use ymfm_sys::ffi::{ChipType, Fidelity, create_chip};

/// Steps of the music in a second. The writes of each step are made together.
const STEP_RATE: usize = 60;
const STEPS: usize = 4 * STEP_RATE;
/// Each step counts with its fastest of this many runs, so that other programs do not disturb it.
const RUNS: usize = 7;

/// An address, with the second bank from 0x100, and a value.
type Write = (u16, u8);

trait Core: Clone {
    fn write(&mut self, address: u16, value: u8);
    fn render(&mut self, output: &mut Samples);
}

struct Case<'a> {
    name: &'a str,
    peer: ChipType,
    clock: u32,
    channels: usize,
    /// The writes of a step.
    music: &'a dyn Fn(usize) -> Vec<Write>,
}

impl Case<'_> {
    fn compare(&self, core: impl Core) {
        self.compare_in_spans(core, MAX_SPAN);
    }

    /// Our core renders at most `span` ticks at a time.
    fn compare_in_spans(&self, core: impl Core, span: usize) {
        let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
        if filter.is_some_and(|filter| !self.name.contains(&filter)) {
            return;
        }
        let steps: Vec<Vec<Write>> = (0..STEPS).map(self.music).collect();
        let mut fastest = [[Duration::MAX; STEPS]; 3];
        for _ in 0..RUNS {
            let [vector, portable, peer] = &mut fastest;
            let rate = self.time_peer(&steps, peer);
            for (set, fastest) in [(InstructionSet::detect(), vector), (InstructionSet::PORTABLE, portable)] {
                self.time_core(core.clone(), set, (rate, span), &steps, fastest);
            }
        }
        let speed = |times: [Duration; STEPS]| {
            (STEPS / STEP_RATE) as f64 / times.iter().sum::<Duration>().as_secs_f64()
        };
        let [vector, portable, peer] = fastest.map(speed);
        println!("{:<24} {vector:>8.0} {portable:>8.0} {peer:>8.0} {:>8.1}", self.name, vector / peer);
    }

    fn time_core(
        &self,
        mut core: impl Core,
        set: InstructionSet,
        (rate, span): (u32, usize),
        steps: &[Vec<Write>],
        fastest: &mut [Duration],
    ) {
        let mut buses = Buses::new(1, rate.into(), set);
        let mut port = Port::new(&[Stream::Samples(rate.into())], 1, self.channels, &buses);
        for (writes, fastest) in steps.iter().zip(fastest) {
            let start = Instant::now();
            writes.iter().for_each(|&(address, value)| core.write(address, value));
            let mut time = start.elapsed();
            let ticks = rate as usize / STEP_RATE;
            for done in (0..ticks).step_by(span) {
                port.begin(span.min(ticks - done));
                let start = Instant::now();
                core.render(&mut port.output(0, &mut buses).samples(0));
                time += start.elapsed();
                port.finish(&mut buses);
                buses.clear();
            }
            *fastest = time.min(*fastest);
        }
    }

    /// Returns the chip's rate.
    fn time_peer(&self, steps: &[Vec<Write>], fastest: &mut [Duration]) -> u32 {
        let mut chip = create_chip(self.peer, self.clock);
        chip.pin_mut().reset();
        chip.pin_mut().set_fidelity(Fidelity::Min);
        let rate = chip.sample_rate();
        let mut levels = vec![0; rate as usize / STEP_RATE * chip.channels() as usize];
        for (writes, fastest) in steps.iter().zip(fastest) {
            let start = Instant::now();
            for &(address, value) in writes {
                let port = 2 * u32::from(address >> 8);
                chip.pin_mut().write(port, address as u8);
                chip.pin_mut().write(port + 1, value);
            }
            chip.pin_mut().generate(black_box(&mut levels));
            *fastest = start.elapsed().min(*fastest);
        }
        rate
    }
}

fn main() {
    println!("{:<24} {:>8} {:>8} {:>8} {:>8}", "times real time", "Ingot", "portable", "ymfm", "ratio");
    families::four_operator::compare();
    families::opl::compare();
}
