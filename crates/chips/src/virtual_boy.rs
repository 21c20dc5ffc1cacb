//! The Virtual Boy's VSU: five wavetable channels and noise, with envelopes. The fifth channel has a
//! sweep that can also follow a table.

use crate::output::Steps;
use crate::wavetable::{Divider, WaveVoice};
use crate::wonderswan::{NOISE_TAPS, shift_noise};

pub const CHANNELS: usize = 6;
pub const WAVES: usize = 5;
pub const WAVE_LENGTH: usize = 32;
pub const SWEEP: usize = 4;
pub const NOISE: usize = 5;
/// The output is sampled at 41.7 kHz.
const TICKS_PER_SAMPLE: usize = 120;
const TICKS_PER_EFFECT: usize = 4800;
const EFFECTS_PER_ENVELOPE_UNIT: usize = 16;
const SCALE: i32 = 6;

// In a channel's control register. The noise has its mode where the fifth channel has its sweep.
const ENVELOPE_ON: u8 = 0x01;
const ENVELOPE_REPEATS: u8 = 0x02;
const MODULATES: u8 = 0x10;
const MODULATION_REPEATS: u8 = 0x20;
const SWEEP_ON: u8 = 0x40;
/// In the envelope and the sweep registers.
const UP: u8 = 0x08;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Envelope {
    Running,
    Finished,
    /// Rewritten after finishing: not even a repeat starts it again.
    Stuck,
}

#[derive(Clone, Copy)]
struct Channel {
    voice: WaveVoice,
    wave: usize,
    /// Eleven bits: 2048 less the period.
    frequency: u16,
    balance: [u8; 2],
    /// Starting volume, [`UP`] and period.
    envelope_setting: u8,
    control: u8,
    volume: u8,
    envelope: Envelope,
    envelope_countdown: u8,
    enabled: bool,
    effect_countdown: usize,
    effects: usize,
    sampler: Divider,
    /// The step of the wave, or the bit of noise, that was last output.
    sampled: usize,
}

impl Channel {
    fn envelope_is_at_end(&self) -> bool {
        self.volume == if self.envelope_setting & UP != 0 { 15 } else { 0 }
    }

    fn check_envelope_end(&mut self) {
        let ends = self.envelope_is_at_end() && self.control & ENVELOPE_REPEATS == 0;
        if ends && self.envelope == Envelope::Running {
            self.envelope = Envelope::Finished;
        }
    }

    fn clock_envelope(&mut self) {
        let mut next = self.volume;
        if !self.envelope_is_at_end() {
            next = if self.envelope_setting & UP != 0 { next + 1 } else { next - 1 };
        } else if self.control & ENVELOPE_REPEATS != 0 && self.envelope != Envelope::Stuck {
            (next, self.envelope) = (self.envelope_setting >> 4, Envelope::Running);
        }
        self.check_envelope_end();
        if self.control & ENVELOPE_ON == 0 {
            return;
        }
        let due = self.envelope_countdown == 0;
        self.envelope_countdown = if due { self.envelope_setting & 7 } else { self.envelope_countdown - 1 };
        if due && self.envelope == Envelope::Running {
            self.volume = next;
        }
    }

    fn gains(&self) -> [i32; 2] {
        self.balance.map(|balance| match i32::from(self.volume) * i32::from(balance & 15) {
            0 => 0,
            product => ((product >> 3) + 1) * SCALE,
        })
    }

    /// For waves that step faster than they are sampled: only the last step before each sample is heard.
    fn render_sampled(&mut self, index: usize, wave: &[u8; WAVE_LENGTH], output: &mut Steps) {
        let ([left, right], period) = (self.gains(), self.voice.divider.period());
        let mut set = |tick: usize, step: usize| {
            output.set(index, tick, left * i32::from(wave[step]), right * i32::from(wave[step]));
        };
        set(0, self.sampled);
        let (mut tick, mut position) = (self.voice.divider.countdown, self.voice.position);
        let (mut next_sample, length) = (self.sampler.countdown, output.len());
        while tick < length {
            while next_sample < tick {
                next_sample += TICKS_PER_SAMPLE;
            }
            let unheard = (next_sample - tick) as u32 / period as u32;
            tick += unheard as usize * period;
            position = (position + unheard as usize + 1) % WAVE_LENGTH;
            if tick < length && wave[position] != wave[self.sampled] {
                let sample = i32::from(wave[position]);
                output.set(index, tick, left * sample, right * sample);
            }
            if tick < length {
                self.sampled = position;
            }
            tick += period;
        }
        self.voice.skip(WAVE_LENGTH, length);
    }

    fn render_noise(&mut self, register: &mut u32, output: &mut Steps) {
        let (tap, [left, right]) = (NOISE_TAPS[usize::from(self.control >> 4 & 7)], self.gains());
        let divider = &mut self.voice.divider;
        let (mut done, length) = (0, output.len());
        output.set(NOISE, 0, left * 63 * self.sampled as i32, right * 63 * self.sampled as i32);
        let first_sample = if [left, right] == [0; 2] {
            // Only the last sample matters.
            let later = length.saturating_sub(self.sampler.countdown + 1);
            self.sampler.countdown + later - later % TICKS_PER_SAMPLE
        } else {
            self.sampler.countdown
        };
        for tick in (first_sample..length).step_by(TICKS_PER_SAMPLE) {
            *register = shift_noise(*register, tap, divider.skip(tick - done) as u32);
            done = tick;
            if self.sampled != (*register & 1) as usize {
                self.sampled ^= 1;
                output.set(NOISE, tick, left * 63 * self.sampled as i32, right * 63 * self.sampled as i32);
            }
        }
        *register = shift_noise(*register, tap, divider.skip(length - done) as u32);
    }
}

#[derive(Clone, Copy, Default)]
struct Sweep {
    /// Slow clock, period, [`UP`] and shift.
    setting: u8,
    /// The frequency as written, which the table's offsets are added to.
    base: u16,
    /// While a frequency write is the chip's last, its byte is not modulated.
    high_bits_locked: bool,
    slow_countdown: u8,
    countdown: u8,
    position: usize,
    /// 1 after the table's first pass, 2 once modulation has run past that.
    passes: u8,
}

impl Sweep {
    fn restart(&mut self) {
        (self.countdown, self.position, self.passes) = (self.setting >> 4 & 7, 0, 0);
        self.slow_countdown = 7 * (self.setting >> 7);
    }

    fn clock(&mut self, channel: &mut Channel, table: &[i8; WAVE_LENGTH]) {
        let change = channel.frequency >> (self.setting & 7);
        let swept =
            if self.setting & UP != 0 { channel.frequency + change } else { channel.frequency - change };
        let modulates = channel.control & MODULATES != 0;
        // Overflow stops the channel even when the sweep is off.
        channel.enabled &= modulates || swept <= 0x7ff;
        if let Some(countdown) = self.slow_countdown.checked_sub(1) {
            return self.slow_countdown = countdown;
        }
        self.slow_countdown = 7 * (self.setting >> 7);
        if self.setting & 0x70 == 0 || channel.control & SWEEP_ON == 0 {
            return;
        }
        if self.countdown > 1 {
            return self.countdown -= 1;
        }
        self.countdown = self.setting >> 4 & 7;
        if modulates {
            if self.passes == 0 || channel.control & MODULATION_REPEATS != 0 {
                channel.frequency = self.base.wrapping_add_signed(table[self.position].into()) & 0x7ff;
            }
            if self.high_bits_locked {
                channel.frequency = channel.frequency & 0xff | self.base & 0x700;
            }
            self.passes += u8::from(self.passes == 1);
        } else if self.passes < 2 {
            channel.frequency = swept.min(0x7ff);
        }
        self.position = (self.position + 1) % WAVE_LENGTH;
        self.passes = self.passes.max(u8::from(self.position == 0));
    }
}

/// Runs at the chip's clock.
#[derive(Clone)]
pub struct VirtualBoy {
    channels: [Channel; CHANNELS],
    waves: [[u8; WAVE_LENGTH]; WAVES],
    modulation: [i8; WAVE_LENGTH],
    sweep: Sweep,
    noise_register: u32,
    /// Writes take a cycle each. Only the noise waits for them: one step's difference at a high
    /// pitch becomes milliseconds at a low one.
    write_cycles: usize,
    /// A new noise frequency, and the ticks until its write lands.
    coming_noise: Option<(u16, usize)>,
}

impl VirtualBoy {
    pub fn new(rate: f64) -> Self {
        let channel = |wave| Channel {
            voice: WaveVoice::new(rate),
            wave,
            frequency: 0,
            balance: [15; 2],
            envelope_setting: 0,
            control: 0,
            volume: 0,
            envelope: Envelope::Running,
            envelope_countdown: 0,
            enabled: false,
            effect_countdown: TICKS_PER_EFFECT,
            effects: 0,
            sampler: Divider::new(TICKS_PER_SAMPLE),
            sampled: 0,
        };
        Self {
            channels: std::array::from_fn(channel),
            waves: [[0; WAVE_LENGTH]; WAVES],
            modulation: [0; WAVE_LENGTH],
            sweep: Sweep::default(),
            noise_register: 0,
            write_cycles: 0,
            coming_noise: None,
        }
    }

    /// Any write ends the frequency lock.
    fn written(&mut self, index: usize) -> &mut Channel {
        self.sweep.high_bits_locked = false;
        self.write_cycles += 1;
        &mut self.channels[index % CHANNELS]
    }

    /// Starts a channel's wave, envelope and sweep from their beginnings.
    pub fn start(&mut self, index: usize) {
        let delay = self.write_cycles;
        let coming = self.coming_noise.take_if(|_| index == NOISE);
        let channel = self.written(index);
        channel.frequency = coming.map_or(channel.frequency, |(frequency, _)| frequency);
        channel.voice.divider.countdown =
            period(index, channel.frequency) + if index == NOISE { delay } else { 0 };
        (channel.enabled, channel.voice.position, channel.sampled) = (true, 0, 0);
        (channel.effect_countdown, channel.effects) = (TICKS_PER_EFFECT, 0);
        (channel.envelope, channel.envelope_countdown) = (Envelope::Running, channel.envelope_setting & 7);
        channel.check_envelope_end();
        match index {
            SWEEP => self.sweep.restart(),
            NOISE => self.noise_register = 1,
            _ => {}
        }
    }

    pub fn set_wave(&mut self, slot: usize, wave: [u8; WAVE_LENGTH]) {
        self.written(slot);
        self.write_cycles += WAVE_LENGTH - 1;
        self.waves[slot % WAVES] = wave.map(|sample| sample & 63);
    }

    pub fn set_modulation(&mut self, table: [i8; WAVE_LENGTH]) {
        self.modulation = table;
    }

    /// Slots past the fifth are silent.
    pub fn choose_wave(&mut self, index: usize, slot: u8) {
        self.written(index).wave = usize::from(slot & 15);
    }

    pub fn set_balance(&mut self, index: usize, balance: [u8; 2]) {
        self.written(index).balance = balance;
    }

    pub fn set_frequency(&mut self, index: usize, frequency: u16) {
        self.written(index);
        self.write_cycles += 1;
        if index == NOISE {
            return self.coming_noise = Some((frequency & 0x7ff, self.write_cycles));
        }
        self.channels[index % CHANNELS].frequency = frequency & 0x7ff;
        if index == SWEEP {
            (self.sweep.base, self.sweep.high_bits_locked) = (frequency & 0x7ff, true);
        }
    }

    /// Four bits of volume, one for up and three of period.
    pub fn set_envelope(&mut self, index: usize, setting: u8) {
        let channel = self.written(index);
        (channel.envelope_setting, channel.volume) = (setting, setting >> 4);
        if channel.envelope == Envelope::Finished {
            channel.envelope = Envelope::Stuck;
        }
    }

    /// Also restarts the noise.
    pub fn set_control(&mut self, index: usize, control: u8) {
        let channel = self.written(index);
        channel.control = control;
        channel.check_envelope_end();
        if index == NOISE {
            self.noise_register = 1;
        }
    }

    pub fn set_sweep(&mut self, setting: u8) {
        self.written(SWEEP);
        self.sweep.setting = setting;
    }

    pub fn render(&mut self, output: &mut Steps) {
        self.write_cycles = self.write_cycles.saturating_sub(output.len());
        (0..NOISE).for_each(|index| self.render_channel(index, &mut output.fork()));
        if let Some((frequency, delay)) = self.coming_noise {
            self.coming_noise = delay.checked_sub(output.len()).map(|delay| (frequency, delay));
            self.render_channel(NOISE, &mut output.take(delay));
            if self.coming_noise.is_none() {
                self.channels[NOISE].frequency = frequency;
            }
        }
        self.render_channel(NOISE, output);
    }

    fn render_channel(&mut self, index: usize, output: &mut Steps) {
        let channel = &mut self.channels[index];
        while channel.enabled && !output.is_empty() {
            // Only the sweep needs every one of the effect clock's ticks.
            let effects = if index == SWEEP { 1 } else { EFFECTS_PER_ENVELOPE_UNIT - channel.effects };
            let mut part = output.take(channel.effect_countdown + (effects - 1) * TICKS_PER_EFFECT);
            let (gains, period) = (channel.gains(), period(index, channel.frequency));
            channel.voice.divider.set_period(period);
            match self.waves.get(channel.wave).filter(|_| gains != [0; 2]) {
                _ if index == NOISE => channel.render_noise(&mut self.noise_register, &mut part),
                Some(wave) if period < TICKS_PER_SAMPLE => channel.render_sampled(index, wave, &mut part),
                wave => {
                    let level = |sample: u8| gains.map(|gain| gain * i32::from(sample));
                    match wave {
                        Some(wave) => channel.voice.render(index, wave, level, &mut part),
                        None => channel.voice.rest(index, WAVE_LENGTH, &mut part),
                    }
                    channel.sampled = channel.voice.position;
                }
            }
            channel.sampler.skip(part.len());
            let elapsed = TICKS_PER_EFFECT - channel.effect_countdown + part.len();
            channel.effect_countdown = TICKS_PER_EFFECT - elapsed % TICKS_PER_EFFECT;
            channel.effects += elapsed / TICKS_PER_EFFECT;
            if channel.effects == EFFECTS_PER_ENVELOPE_UNIT {
                channel.effects = 0;
                channel.clock_envelope();
            }
            if index == SWEEP && elapsed == TICKS_PER_EFFECT {
                self.sweep.clock(channel, &self.modulation);
            }
        }
        output.set(index, 0, 0, 0);
    }
}

fn period(index: usize, frequency: u16) -> usize {
    (2048 - usize::from(frequency)) * if index == NOISE { 10 } else { 1 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Recording;
    use crate::wavetable::assert_cuts_do_not_matter;

    const ENVELOPE_UNIT: usize = TICKS_PER_EFFECT * EFFECTS_PER_ENVELOPE_UNIT;

    fn chip(frequency: u16) -> VirtualBoy {
        let mut chip = VirtualBoy::new(5e6);
        for index in 0..CHANNELS {
            chip.set_wave(index, std::array::from_fn(|step| step as u8 + 1));
            chip.set_envelope(index, 0x20);
            chip.set_frequency(index, frequency);
            chip.start(index);
        }
        chip
    }

    fn run(chip: &mut VirtualBoy, ticks: usize) -> Recording {
        Recording::of_steps(CHANNELS, ticks, |output| chip.render(output))
    }

    #[test]
    fn a_finished_envelope_stays_stuck_until_the_channel_restarts() {
        let mut chip = chip(0);
        chip.set_control(0, ENVELOPE_ON);
        run(&mut chip, 3 * ENVELOPE_UNIT);
        assert_eq!(chip.channels[0].volume, 0);
        chip.set_envelope(0, 0xf0);
        run(&mut chip, ENVELOPE_UNIT);
        assert_eq!(chip.channels[0].volume, 15);
        chip.start(0);
        run(&mut chip, ENVELOPE_UNIT);
        assert_eq!(chip.channels[0].volume, 14);
    }

    #[test]
    fn sweep_overflow_stops_the_channel_even_when_the_sweep_is_off() {
        let mut chip = chip(0x700);
        chip.set_sweep(UP | 1);
        let levels = run(&mut chip, TICKS_PER_EFFECT + 1).left(SWEEP);
        assert!(levels[TICKS_PER_EFFECT - 1] > 0 && levels[TICKS_PER_EFFECT] == 0);
    }

    #[test]
    fn a_frequency_write_locks_the_high_bits_against_modulation() {
        let mut chip = chip(0);
        chip.set_modulation([16; WAVE_LENGTH]);
        chip.set_sweep(0x10);
        chip.set_control(SWEEP, SWEEP_ON | MODULATES);
        chip.set_frequency(SWEEP, 0x1f8);
        run(&mut chip, TICKS_PER_EFFECT);
        assert_eq!(chip.channels[SWEEP].frequency, 0x108);
    }

    #[test]
    fn the_noise_waits_for_the_writes_before_its_own() {
        let mut chip = chip(0);
        run(&mut chip, 999);
        chip.set_wave(0, [0; WAVE_LENGTH]);
        chip.set_frequency(NOISE, 5);
        let frequencies = [34, 1].map(|ticks| {
            run(&mut chip, ticks);
            chip.channels[NOISE].frequency
        });
        assert_eq!(frequencies, [0, 5]);
    }

    #[test]
    fn high_notes_lose_steps_to_the_sample_rate() {
        let mut levels = run(&mut chip(2048 - 40), 370).left(0);
        levels.dedup();
        assert_eq!(levels, [1, 4, 7, 10].map(|sample| sample * 4 * SCALE));
    }

    #[test]
    fn output_does_not_depend_on_how_time_is_cut() {
        for frequency in [1500, 2000] {
            let mut chip = chip(frequency);
            chip.set_sweep(0x15);
            (0..CHANNELS).for_each(|index| chip.set_control(index, SWEEP_ON | ENVELOPE_ON));
            assert_cuts_do_not_matter(chip, CHANNELS, 90_000, VirtualBoy::render);
        }
    }
}
