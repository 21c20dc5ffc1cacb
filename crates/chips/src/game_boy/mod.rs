//! The Game Boy's sound unit: two pulses, a wave and noise.
//!
//! ```text
//!       pulse (10, 15)             wave (1a)                 noise (1f)
//! +0    sweep: period, down, shift  on, bank, double length   -
//! +1    duty, length                length                    length
//! +2    volume, up, period          volume                    volume, up, period
//! +3    frequency low               frequency low             shift, short, divisor
//! +4    trigger, use length, frequency high
//! 25    left and right switches     30 to 3f  wave memory
//! ```
//!
//! Writes take their turn, 16 cycles each, because the clicks and volume tricks that drivers make
//! with them depend on it.

mod envelope;
mod noise;
mod sweep;

use crate::output::Steps;
use crate::wavetable::WaveVoice;
use envelope::Envelope;
use noise::Noise;
use sweep::Sweep;

/// Processor cycles for each of this core's ticks.
pub const CYCLES_PER_TICK: u32 = 2;
pub const CHANNELS: usize = 4;
const WAVE: usize = 2;
const NOISE: usize = 3;
const DUTIES: [u8; 4] = [0b1000_0000, 0b1000_0001, 0b1110_0001, 0b0111_1110];
const TICKS_PER_WRITE: usize = 8;
/// The 512 Hz frame sequencer.
const TICKS_PER_FRAME: usize = 4096;
/// A DAC fades in or out over this many writes' time: 50 microseconds.
const FULL_CHARGE: i32 = 13;
/// Half of a DAC step at full master volume.
const HALF_STEP: i32 = 272;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Original,
    ColorRevisionC,
    ColorRevisionE,
    /// Mixes digitally, and has two banks of wave memory and a 75% wave volume.
    Advance,
}

#[derive(Clone, Copy)]
struct Channel {
    registers: [u8; 5],
    voice: WaveVoice,
    envelope: Envelope,
    active: bool,
    length: u16,
    /// What is output until the next step, after a trigger or a change of duty.
    held: Option<u8>,
    charge: i32,
}

impl Channel {
    fn frequency(&self) -> u16 {
        u16::from_le_bytes([self.registers[3], self.registers[4] & 7])
    }

    fn uses_length(&self) -> bool {
        self.registers[4] & 0x40 != 0
    }
}

#[derive(Clone)]
pub struct GameBoy {
    model: Model,
    channels: [Channel; CHANNELS],
    sweep: Sweep,
    noise: Noise,
    wave: [u8; 64],
    /// The wave channel's last sample, which outlives a stop.
    wave_buffer: u8,
    switches: u8,
    frame: u8,
    ticks_into_frame: usize,
    queue: [[u8; 2]; 256],
    queue_start: u8,
    queue_end: u8,
    /// Whether a write or a fading DAC is being timed.
    busy: bool,
}

impl GameBoy {
    /// `rate` is this core's ticks a second.
    pub fn new(model: Model, rate: f64) -> Self {
        let channel = Channel {
            registers: [0; 5],
            voice: WaveVoice::new(rate),
            envelope: Envelope::default(),
            active: false,
            length: 0,
            held: None,
            charge: 0,
        };
        Self {
            model,
            channels: [channel; CHANNELS],
            sweep: Sweep::default(),
            noise: Noise::default(),
            wave: [0; 64],
            wave_buffer: 0,
            switches: 0xff,
            // Half a slot before the first frame, so that a write takes the nearest slot.
            frame: 7,
            ticks_into_frame: TICKS_PER_FRAME - TICKS_PER_WRITE / 2,
            queue: [[0; 2]; 256],
            queue_start: 0,
            queue_end: 0,
            busy: false,
        }
    }

    /// `register` is the address less `0xff00`.
    pub fn write(&mut self, register: u8, value: u8) {
        if self.queue_end.wrapping_add(1) == self.queue_start {
            self.apply_next_write();
        }
        self.queue[usize::from(self.queue_end)] = [register, value];
        self.queue_end = self.queue_end.wrapping_add(1);
    }

    /// Changes a sounding note's envelope without the glitches of a write, which the hardware cannot.
    pub fn reshape_envelope(&mut self, index: usize, register: u8) {
        let channel = &mut self.channels[index % CHANNELS];
        channel.envelope.shift(i32::from(register >> 4) - i32::from(channel.registers[2] >> 4));
        // With these bits clear the DAC would be off, and could not be brought back.
        channel.registers[2] = if register & 0xf8 == 0 { 8 } else { register };
    }

    fn apply_next_write(&mut self) {
        let [register, value] = self.queue[usize::from(self.queue_start)];
        self.queue_start = self.queue_start.wrapping_add(1);
        match usize::from(register) {
            register @ 0x10..=0x23 => self.write_channel((register - 0x10) / 5, (register - 0x10) % 5, value),
            0x25 => self.switches = value,
            register @ 0x30..=0x3f => {
                // The Advance writes to the bank that is not chosen for playing.
                let second_bank =
                    self.model == Model::Advance && self.channels[WAVE].registers[0] & 0x40 == 0;
                let at = 32 * usize::from(second_bank) + 2 * (register & 15);
                self.wave[at..at + 2].copy_from_slice(&[value >> 4, value & 15]);
            }
            _ => {}
        }
    }

    fn dac_is_on(&self, index: usize) -> bool {
        let registers = self.channels[index].registers;
        if index == WAVE { registers[0] & 0x80 != 0 } else { registers[2] & 0xf8 != 0 }
    }

    fn write_channel(&mut self, index: usize, register: usize, value: u8) {
        let before = std::mem::replace(&mut self.channels[index].registers[register], value);
        let (dac_is_on, full_length) = (self.dac_is_on(index), if index == WAVE { 256 } else { 64 });
        let channel = &mut self.channels[index];
        match register {
            0 if index == 0 => {
                channel.active &= self.sweep.write(before, value);
                self.sweep.run_if_due(channel);
            }
            1 => {
                channel.length = full_length - u16::from(value) % full_length;
                if index < WAVE && channel.active && (before ^ value) >> 6 != 0 {
                    channel
                        .held
                        .get_or_insert(DUTIES[usize::from(before >> 6)] >> channel.voice.position & 1);
                }
            }
            2 if index != WAVE && channel.active && dac_is_on => {
                channel.envelope.rewrite(self.model, before, value)
            }
            4 => {
                let triggers = value & 0x80 != 0;
                let reloads = triggers && channel.length == 0;
                if reloads {
                    channel.length = full_length;
                }
                // Switching the length on in the first half of its period counts once more.
                if channel.uses_length() && (reloads || before & 0x40 == 0) && self.frame % 2 == 1 {
                    channel.active &= channel.length != 1;
                    channel.length = channel.length.saturating_sub(1);
                    if triggers && channel.length == 0 {
                        channel.length = full_length - 1;
                    }
                }
                if triggers {
                    self.trigger(index);
                }
            }
            _ => {}
        }
        self.channels[index].active &= dac_is_on;
    }

    fn period(&self, index: usize) -> usize {
        (2048 - usize::from(self.channels[index].frequency())) << usize::from(index != WAVE)
    }

    fn trigger(&mut self, index: usize) {
        let period = self.period(index);
        let channel = &mut self.channels[index];
        let was_active = std::mem::replace(&mut channel.active, true);
        channel.envelope = Envelope::triggered(channel.registers[2]);
        let delay = match (index, self.model) {
            (WAVE, _) => 2,
            (_, Model::Original | Model::ColorRevisionC) => {
                if was_active {
                    3
                } else {
                    5
                }
            }
            _ => {
                if was_active {
                    1
                } else {
                    3
                }
            }
        };
        channel.voice.divider.countdown = period + delay;

        match index {
            WAVE => (channel.voice.position, channel.held) = (0, Some(self.wave_buffer)),
            NOISE => self.noise.trigger(channel.registers[3]),
            _ if !was_active => channel.held = Some(0),
            _ => {}
        }
        if index == 0 {
            self.sweep.trigger(channel);
        }
    }

    fn clock_frame(&mut self) {
        self.frame = (self.frame + 1) % 8;
        for (index, channel) in self.channels.iter_mut().enumerate() {
            if index != WAVE && channel.active {
                channel.envelope.clock(self.frame, channel.registers[2]);
            }
            if self.frame % 2 == 1 && channel.uses_length() && channel.length > 0 {
                channel.length -= 1;
                channel.active &= channel.length > 0;
            }
        }
        if self.frame % 4 == 3 {
            self.sweep.clock(&mut self.channels[0]);
        }
    }

    fn start_write_slot(&mut self) {
        self.busy = self.queue_start != self.queue_end;
        if self.busy {
            self.apply_next_write();
        }
        for index in 0..CHANNELS {
            let target = if self.dac_is_on(index) { FULL_CHARGE } else { 0 };
            let charge = &mut self.channels[index].charge;
            self.busy |= *charge != target;
            *charge += (target - *charge).signum();
        }
    }

    pub fn render(&mut self, output: &mut Steps) {
        while !output.is_empty() {
            let into_slot = self.ticks_into_frame % TICKS_PER_WRITE;
            if into_slot == 0 {
                self.start_write_slot();
            }
            let ticks = if self.busy || self.queue_start != self.queue_end {
                TICKS_PER_WRITE - into_slot
            } else {
                TICKS_PER_FRAME - self.ticks_into_frame
            };
            let length = ticks.min(output.len());
            let mut part = output.take(length);
            (0..CHANNELS).for_each(|index| self.render_channel(index, &mut part));
            self.ticks_into_frame = (self.ticks_into_frame + length) % TICKS_PER_FRAME;
            if self.ticks_into_frame == 0 {
                self.clock_frame();
            }
        }
    }

    /// Each side's level for a sample of 0, and its change for each unit of the sample.
    fn dac(&self, index: usize) -> [[i32; 2]; 2] {
        let Channel { charge, active, envelope, .. } = self.channels[index];
        [0x10, 0x01].map(|switch: u8| match (self.model, self.switches & switch << index != 0) {
            (Model::Advance, false) if index == WAVE => [30 * HALF_STEP, 0],
            (_, false) => [0, 0],
            (Model::Advance, true) if index == WAVE => [0, 2 * HALF_STEP],
            (Model::Advance, true) => {
                [i32::from(envelope.volume) * i32::from(active) * HALF_STEP, -2 * HALF_STEP]
            }
            _ => {
                let smooth_step = charge * charge * (3 * FULL_CHARGE - 2 * charge);
                let half_step = HALF_STEP * smooth_step / FULL_CHARGE.pow(3);
                [15 * half_step, -2 * half_step]
            }
        })
    }

    fn render_channel(&mut self, index: usize, output: &mut Steps) {
        let (dac, period, dac_is_on) = (self.dac(index), self.period(index), self.dac_is_on(index));
        let advance = self.model == Model::Advance;
        let channel = &mut self.channels[index];
        let [control, duty, volume_code, noise_control, _] = channel.registers;
        // A sample is scaled by a number of quarters.
        let quarters = match index {
            WAVE if advance && volume_code & 0x80 != 0 => 3,
            WAVE => [0, 4, 2, 1][usize::from(volume_code >> 5 & 3)],
            _ => 4 * i32::from(channel.envelope.volume),
        };
        let level = |sample: u8| dac.map(|[zero, unit]| zero + unit * ((i32::from(sample) * quarters) >> 2));
        if !channel.active {
            // A DAC that is switched off keeps its input while it fades.
            let [left, right] =
                level(if index == WAVE && !dac_is_on && !advance { self.wave_buffer } else { 0 });
            return output.set(index, 0, left, right);
        }
        if index == NOISE {
            return self.noise.render(noise_control, [level(0), level(1)], output);
        }
        let pulse: [u8; 8] = std::array::from_fn(|step| DUTIES[usize::from(duty >> 6)] >> step & 1);
        let wave = match index {
            WAVE if advance && control & 0x20 != 0 => &self.wave[..],
            WAVE if advance && control & 0x40 != 0 => &self.wave[32..],
            WAVE => &self.wave[..32],
            _ => &pulse[..],
        };
        let voice = &mut channel.voice;
        voice.divider.set_period(period);
        let (ticks, first_step) = (output.len(), voice.divider.countdown);
        if channel.held.is_some() || quarters == 0 {
            let [left, right] = level(channel.held.unwrap_or(0));
            output.set(index, 0, left, right);
        }
        if quarters == 0 || (channel.held.is_some() && first_step >= ticks) {
            voice.skip(wave.len(), ticks);
        } else {
            let mut rest = output.fork();
            if channel.held.is_some() {
                voice.divider.countdown -= rest.take(first_step).len();
            }
            voice.render(index, wave, level, &mut rest);
        }
        channel.held = channel.held.filter(|_| first_step >= ticks);
        if index == WAVE && channel.held.is_none() {
            self.wave_buffer = wave[voice.position % wave.len()];
        }
    }
}

#[cfg(test)]
mod tests;
