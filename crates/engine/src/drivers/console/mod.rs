//! What the drivers of the pulse and wavetable consoles have in common.

use ingot_chips::output::Steps;
use ingot_formats::{ChannelMacro, Instrument, InstrumentKind};

use crate::channel::{Channel, Command, Context, SampleStream, WaveSynth};
use crate::driver::ChipEffect;

/// Whether the frequency registers are due to be written.
pub(super) fn pitch_is_due(channel: &Channel) -> bool {
    channel.pitch.changed || channel.key_on || channel.key_off
}

/// Whether the key went up since the last update, and stayed up.
pub(super) fn was_lifted(channel: &Channel) -> bool {
    channel.key_off && !channel.active
}

pub(super) fn has_fresh_volume(channel: &Channel) -> bool {
    channel.macros.fresh(ChannelMacro::Volume).is_some()
}

pub(super) fn resets_phase(channel: &Channel) -> bool {
    channel.macros.fresh(ChannelMacro::PhaseReset) == Some(1)
}

/// The value for a timer that counts one more than it is set to.
pub(super) fn timer(channel: &Channel, largest: i32, context: Context) -> u16 {
    let value = channel.pitch.value(context);
    (if channel.pitch.raw { value & largest } else { value.saturating_sub(1).clamp(0, largest) }) as u16
}

/// The volume that a command sends straight to the chip, to stand until the volume macro's next
/// step. A note always does that; a change of volume does if it `overrides_macro`.
pub(super) fn commanded_volume(command: Command, channel: &Channel, overrides_macro: bool) -> Option<u8> {
    let takes_over = overrides_macro || !channel.macros.is_running(ChannelMacro::Volume);
    let volume = match command {
        Command::NoteOn(_) => channel.volume,
        Command::Volume(_) if channel.volume_changed && channel.active && takes_over => channel.volume,
        Command::Refresh if channel.active => channel.output_volume,
        _ => return None,
    };
    Some(volume.clamp(0, channel.rules.maximum_volume) as u8)
}

/// For the chips whose volume macro rounds down even in songs that ask for rounding up.
pub(super) fn round_volume_down(channel: &mut Channel) {
    if let Some(level) = channel.macros.fresh(ChannelMacro::Volume) {
        let full = channel.rules.maximum_volume;
        channel.output_volume = channel.volume.clamp(0, full) * level.clamp(0, full) / full;
    }
}

/// Follows the pan macros, where each side has four bits. Returns whether either stepped.
pub(super) fn follow_balance_macros(balance: &mut [u8; 2], channel: &Channel) -> bool {
    let fresh = [ChannelMacro::PanLeft, ChannelMacro::PanRight].map(|side| channel.macros.fresh(side));
    *balance = [0, 1].map(|side| fresh[side].map_or(balance[side], |level| level as u8 & 15));
    fresh != [None; 2]
}

/// The wave synthesiser's part of a command.
pub(super) fn react_with_wave(synth: &mut WaveSynth, command: Command, channel: &Channel, context: Context) {
    match command {
        Command::NoteOn(_) if !channel.plays_sample => synth.note_on(channel, context),
        Command::Refresh => synth.refresh(channel, context),
        _ => {}
    }
}

/// The synthesiser's wave, starting from one of its steps.
pub(super) fn wave_from<const N: usize>(synth: &WaveSynth, start: usize) -> [u8; N] {
    let levels = synth.levels();
    std::array::from_fn(|step| levels.get((start + step) % levels.len().max(1)).copied().unwrap_or(0))
}

/// A wavetable as `N` steps from 0 to `height`.
pub(super) fn scaled_wave<const N: usize>(index: i32, height: i32, context: Context) -> [u8; N] {
    let mut synth = WaveSynth::new(N, height);
    synth.select(index, context);
    wave_from(&synth, 0)
}

/// Guesses a wave's phase on chips where loading a wave restarts it. Loading the new one rotated by
/// that much hides the click.
#[derive(Clone, Copy, Default)]
pub(super) struct PhaseGuess {
    pub step: usize,
    cycles: u64,
    /// Set for a tick that changes the tick rate, which Furnace's guess leaves out.
    pub skips_tick: bool,
}

pub(super) fn sets_tick_rate(effect: ChipEffect) -> bool {
    matches!(effect.code, 0xc0..=0xc3 | 0xf0)
}

impl PhaseGuess {
    /// Lets a tick pass for a wave that steps every `period` cycles of `clock`.
    pub fn tick(&mut self, clock: f64, period: i32, context: Context) {
        if let (false, Ok(period @ 1..)) = (std::mem::take(&mut self.skips_tick), u64::try_from(period)) {
            self.cycles += (clock / context.tick_rate.max(1.0)) as u64;
            self.step = (self.step + (self.cycles / period) as usize) % 64;
            self.cycles %= period;
        }
    }
}

/// Whether the instrument has this macro, with a step other than 0.
pub(super) fn uses_macro(instrument: &Instrument, target: ChannelMacro) -> bool {
    instrument.macros.get(target).is_some_and(|source| source.values.iter().any(|&value| value != 0))
}

pub(super) fn wants_sample(instrument: &Instrument) -> bool {
    instrument.kind == InstrumentKind::Sample || instrument.sample.use_sample
}

/// A sample fed to a DAC by software, in unsigned bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Dac {
    pub stream: SampleStream,
}

impl Dac {
    pub fn react(&mut self, command: Command, channel: &mut Channel) {
        match command {
            Command::NoteOn(_) if channel.plays_sample => self.restart(channel),
            Command::NoteOn(_) | Command::NoteOff => self.stream.stop(),
            Command::SampleOffset(offset) => self.stream.position = offset as usize,
            _ => {}
        }
    }

    /// After a sample offset, goes on from wherever that has led.
    pub fn restart(&mut self, channel: &mut Channel) {
        let position = channel.sample_offset.take().map_or(0, |_| self.stream.position);
        self.stream.start(channel.sample, position);
    }

    /// For channels whose samples take their rate from the period that a wave would have.
    pub fn set_period(&mut self, clock: f64, period: i32, channel: &Channel, ticks_a_second: f64) {
        let rate = clock / (f64::from(period) / channel.pitch.sample_ratio).max(1.0);
        self.stream.set_rate(rate.floor().min(192_000.0), ticks_a_second);
    }

    pub fn advance(&mut self, ticks: usize, context: Context) -> Option<u8> {
        self.stream.advance(ticks, context).map(|level| (level >> 8) as u8 ^ 0x80)
    }

    /// Calls `render` for the time up to each byte, with the byte that then falls due and whether
    /// more follow.
    #[inline]
    pub fn play(
        &mut self,
        output: &mut Steps,
        context: Context,
        mut render: impl FnMut(&mut Steps, Option<u8>, bool),
    ) {
        while !output.is_empty() {
            let mut part = output.take(self.stream.ticks_until_next());
            let byte = self.advance(part.len(), context);
            render(&mut part, byte, self.stream.sample.is_some());
        }
    }
}

#[cfg(test)]
mod tests;
