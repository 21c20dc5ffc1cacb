//! The Commodore 64's SID: three voices with envelopes, and one filter.
//!
//! ```text
//! 7v + 0, 1   frequency               15, 16   cutoff: low 3 bits, high 8
//! 7v + 2, 3   pulse width             17       resonance (7-4), filtered voices (2-0)
//! 7v + 4      noise pulse saw triangle test ring sync gate
//! 7v + 5      attack, decay           18       voice 3 off, high, band, low pass, volume (3-0)
//! 7v + 6      sustain, release
//! ```
//!
//! The digital half is exact to the clock, and is averaged into ticks for the analogue half.

mod analog;
mod circuit;
pub(crate) mod envelope;
mod filter_6581;
pub(crate) mod linear_filter;
mod oscillator;
pub(crate) mod phase;
pub(crate) mod waveforms;

use std::ops::Range;

use crate::output::Samples;
use crate::timed_writes::TimedWrites;
use analog::{Analog, Lanes, RESOLUTION, Registers};
use envelope::Envelope;
use oscillator::{Oscillator, SYNC};
pub use phase::CLOCKS_PER_TICK;
use phase::{restarting, source_of};
use waveforms::Waveforms;

pub const VOICES: usize = 3;
/// The channel after the voices carries distortion and the clicks of the volume register.
pub const CHANNELS: usize = VOICES + 1;
/// The time that one write takes.
pub const CLOCKS_PER_BUS_CYCLE: usize = 4;
/// Rendering can be up to a tick ahead of the bus, so every write is this many clocks late.
const WRITE_DELAY: usize = CLOCKS_PER_TICK;
const BLOCK: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Mos6581,
    Mos8580,
}

/// Rounds a value under 2^22 by pushing its fraction out of the mantissa, which vectorises where a
/// cast does not.
#[inline(always)]
pub(crate) fn round(value: f32) -> i32 {
    const BIAS: f32 = (3 << 22) as f32;
    (value + BIAS).to_bits().wrapping_sub(BIAS.to_bits()) as i32
}

#[derive(Clone)]
pub struct Sid {
    oscillators: [Oscillator; VOICES],
    envelopes: [Envelope; VOICES],
    analog: Analog,
    /// What `analog` takes up at the next tick.
    analog_registers: Registers,
    waveforms: &'static Waveforms,
    volts_per_step: f32,
    writes: TimedWrites<(u8, u8)>,
    clock: u64,
    bus_clock: u64,
}

/// The digital half's output for each voice and tick.
struct Block {
    sums: [[i32; BLOCK]; VOICES],
    envelopes: [[u8; BLOCK]; VOICES],
    sounding: bool,
}

impl Sid {
    /// A chip at rest, at full volume.
    pub fn new(model: Model) -> Self {
        let analog = Analog::new(model);
        Self {
            oscillators: [Oscillator::new(model); VOICES],
            envelopes: [Envelope::new(false); VOICES],
            analog,
            analog_registers: analog.registers(),
            waveforms: Waveforms::of(model),
            volts_per_step: circuit::Circuit::of(model).voice_range
                / (16384.0 * 256.0 * CLOCKS_PER_TICK as f32),
            writes: TimedWrites::new(),
            clock: 0,
            bus_clock: WRITE_DELAY as u64,
        }
    }

    /// A chip as Furnace starts it: the first two envelopes wrap to full at once, so that a note on
    /// the first tick has no attack.
    pub fn just_powered_on(model: Model, envelope_registers: [u8; 2]) -> Self {
        let envelope =
            |counter, frozen| Envelope::powered_on(envelope_registers, counter, frozen, WRITE_DELAY);
        Self { envelopes: [envelope(0, false), envelope(0, false), envelope(6, true)], ..Self::new(model) }
    }

    /// Tells the bus how much time was last rendered. Whether the envelope's delay strikes a note
    /// depends on the very clock of each write, which is finer than a tick.
    pub fn pass_bus_cycles(&mut self, cycles: usize) {
        self.bus_clock += (cycles * CLOCKS_PER_BUS_CYCLE) as u64;
    }

    pub fn write(&mut self, register: u8, value: u8) {
        let now = self.bus_clock.max(self.clock);
        if let Some(write) = self.writes.push(now, CLOCKS_PER_BUS_CYCLE as u64, (register, value)) {
            self.apply(write);
        }
    }

    /// Makes the voice's next gate start an attack at once, even if the gate is still on.
    pub fn prepare_attack(&mut self, voice: usize) {
        self.envelopes[voice % VOICES].prepared = true;
    }

    /// Sets the volume from the next tick on, as a sample player does.
    pub fn set_volume(&mut self, volume: u8) {
        self.analog_registers.mode_volume = self.analog_registers.mode_volume & 0xf0 | volume & 15;
    }

    fn apply(&mut self, (register, value): (u8, u8)) {
        let (voice, wide) = (usize::from(register / 7) % VOICES, u16::from(value));
        let (oscillator, envelope, analog) =
            (&mut self.oscillators[voice], &mut self.envelopes[voice], &mut self.analog_registers);
        match (register, register % 7) {
            (0x15, _) => analog.cutoff = analog.cutoff & !7 | wide & 7,
            (0x16, _) => analog.cutoff = analog.cutoff & 7 | wide << 3,
            (0x17, _) => analog.resonance_routing = value,
            (0x18, _) => analog.mode_volume = value,
            (0x19.., _) => {}
            (_, 0) => oscillator.frequency = oscillator.frequency & 0xff00 | wide,
            (_, 1) => oscillator.frequency = oscillator.frequency & 0xff | wide << 8,
            (_, 2) => oscillator.pulse_width = oscillator.pulse_width & 0xf00 | wide,
            (_, 3) => oscillator.pulse_width = oscillator.pulse_width & 0xff | (wide & 15) << 8,
            (_, 4) => {
                oscillator.write_control(value);
                envelope.set_gate(value & 1 != 0);
            }
            (_, 5) => envelope.attack_decay = value,
            _ => envelope.write_sustain_release(value),
        }
    }

    pub fn render(&mut self, output: &mut Samples) {
        while !output.is_empty() {
            let mut block = output.take(BLOCK);
            block.instruction_set().run(
                #[inline(always)]
                || self.render_block(&mut block),
            );
        }
    }

    #[inline(always)]
    fn render_block(&mut self, output: &mut Samples) {
        let mut block =
            Block { sums: [[0; BLOCK]; VOICES], envelopes: [[0; BLOCK]; VOICES], sounding: false };
        let mut levels = [[0; BLOCK]; CHANNELS];
        let gains = [output.gain(0), output.gain(1), output.gain(2), 1.0];
        let (length, mut clock, mut tick) = (output.len() * CLOCKS_PER_TICK, 0, 0);
        let mut heard = false;
        self.analog.set(self.analog_registers);
        while clock < length {
            while let Some((_, write)) = self.writes.pop_before(self.clock + clock as u64 + 1) {
                self.apply(write);
            }
            let changed = self.analog_registers != self.analog.registers();
            let next_write = self.writes.peek().map_or(length, |(time, _)| (time - self.clock) as usize);
            let end =
                next_write.min(if changed { (clock + 1).next_multiple_of(CLOCKS_PER_TICK) } else { length });
            clock = self.run_voices(clock..end.min(length), &mut block);
            if clock == length || (changed && clock.is_multiple_of(CLOCKS_PER_TICK)) {
                let ticks = tick..clock / CLOCKS_PER_TICK;
                tick = ticks.end;
                if block.sounding || !self.analog.is_at_rest() {
                    self.run_analog(ticks, &block, gains, &mut levels);
                    heard = true;
                }
                self.analog.set(self.analog_registers);
            }
        }
        self.clock += length as u64;
        for (channel, levels) in levels.iter().enumerate().filter(|_| heard) {
            output.add(channel, levels, 1.0 / RESOLUTION, 1.0 / RESOLUTION);
        }
    }

    /// Stops early where one voice acts on another, and returns the clock reached.
    #[inline(always)]
    fn run_voices(&mut self, clocks: Range<usize>, block: &mut Block) -> usize {
        let mut length = clocks.len();
        for (voice, oscillator) in self.oscillators.iter().enumerate() {
            if oscillator.follows_source() {
                length = length.min(self.oscillators[source_of(voice)].phase().clocks_to_top_flip());
            }
            if oscillator.loses_top_bit() {
                length = length.min(if oscillator.top_bit() {
                    1
                } else {
                    oscillator.phase().clocks_to_top_flip()
                });
            }
        }
        let clocks = clocks.start..clocks.start + length;
        let top_bits = self.oscillators.each_ref().map(Oscillator::top_bit);
        for (voice, (oscillator, envelope)) in
            self.oscillators.iter_mut().zip(&mut self.envelopes).enumerate()
        {
            if envelope.is_silent() {
                oscillator.skip(length);
            } else {
                oscillator.run(clocks.clone(), &mut block.sums[voice], top_bits[source_of(voice)]);
                block.sounding = true;
            }
            envelope.run(clocks.clone(), &mut block.envelopes[voice]);
        }
        let rose = std::array::from_fn(|voice| self.oscillators[voice].top_bit() && !top_bits[voice]);
        let restarts =
            restarting(self.oscillators.each_ref().map(|oscillator| oscillator.control & SYNC != 0), rose);
        for (oscillator, restarts) in self.oscillators.iter_mut().zip(restarts) {
            if restarts {
                oscillator.restart();
            } else if oscillator.loses_top_bit() {
                oscillator.drop_top_bit();
            }
        }
        clocks.end
    }

    #[inline(always)]
    fn run_analog(
        &mut self,
        ticks: Range<usize>,
        block: &Block,
        gains: Lanes,
        levels: &mut [[i32; BLOCK]; CHANNELS],
    ) {
        let mut volts = [[0.0; 4]; BLOCK];
        for tick in ticks.start..ticks.end.min(BLOCK) {
            for (voice, volts) in volts[tick][..VOICES].iter_mut().enumerate() {
                let envelope = self.waveforms.envelope_dac[usize::from(block.envelopes[voice][tick])];
                *volts = block.sums[voice][tick] as f32 * envelope * self.volts_per_step;
            }
        }
        self.analog.run(&volts[ticks.clone()], gains, levels, ticks.start);
    }
}

#[cfg(test)]
mod tests;
