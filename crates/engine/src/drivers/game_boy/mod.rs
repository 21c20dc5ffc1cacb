//! The Game Boy.

mod voice;

use ingot_chips::game_boy::{CHANNELS, CYCLES_PER_TICK, GameBoy, Model};
use ingot_chips::output::{Output, Stream};
use ingot_formats::{ChannelMacro, Instrument, InstrumentKind};

use super::console::{
    PhaseGuess, has_fresh_volume, pitch_is_due, react_with_wave, resets_phase, sets_tick_rate, was_lifted,
    wave_from,
};
use crate::catalogue::{ChipInfo, Voicing};
use crate::channel::{Arpeggio, Channel, Command, Context, Rules, Scale, Tone, VolumeLaw, WaveSynth};
use crate::driver::{ChipEffect, Driver, Setup, Stage, assemble};
use voice::{ENDLESS, Voice};

const WAVE: usize = 2;
const NOISE: usize = 3;
const SWITCHES: u8 = 0x25;
const MODELS: [Model; 4] = [Model::Original, Model::ColorRevisionC, Model::ColorRevisionE, Model::Advance];
const KIND: &[InstrumentKind] = &[InstrumentKind::GameBoy];

pub(super) const CHIPS: &[ChipInfo] = &[ChipInfo {
    id: 0x04,
    name: "Game Boy",
    channels: &["Pulse 1", "Pulse 2", "Wavetable", "Noise"],
    voicings: &[
        // Only the first pulse has the sweep that a hardware sequence may use.
        Voicing {
            suits: |instrument| !uses_wavetables(instrument),
            hardware_voices: 2,
            ..Voicing::new("Pulse", KIND, &[0])
        },
        Voicing { c_4_sounds_as: Some(48.0), ..Voicing::new("Wave", KIND, &[WAVE]) },
        Voicing { also_for: KIND, c_4_sounds_as: None, ..Voicing::new("Noise", &[], &[NOISE]) },
    ],
    build: |setup| assemble(GameBoyDriver::new(setup), setup),
}];

fn uses_wavetables(instrument: &Instrument) -> bool {
    let wave_macro = instrument.macros.get(ChannelMacro::Waveform);
    instrument.wave_synth.enabled || wave_macro.is_some_and(|source| !source.values.is_empty())
}

/// Four notes to each halving of the noise's period, from C#-0 up to the fastest.
fn noise_register(note: i32) -> u8 {
    (match note {
        1..=64 => (15 - (note - 1) / 4) << 4 | (7 - (note - 1) % 4),
        65..=68 => 68 - note,
        _ => 0,
    }) as u8
}

#[derive(Clone)]
struct GameBoyDriver {
    core: GameBoy,
    clock: f64,
    advance: bool,
    inverts_wave: bool,
    hides_clicks: bool,
    /// Whether every change of pitch starts the sound length again, as in DefleMask.
    pitch_restarts_length: bool,
    voices: [Voice; CHANNELS],
    synth: WaveSynth,
    phase: PhaseGuess,
    double_wave: bool,
    switches: u8,
}

impl GameBoyDriver {
    fn new(setup: &Setup) -> Self {
        let (model, clock) = (setup.choice("chipType", &MODELS), setup.clock(&[4_194_304.0]));
        let mut voices = [Voice::default(); CHANNELS];
        voices.iter_mut().for_each(|voice| voice.volume = 15);
        let mut core = GameBoy::new(model, clock / f64::from(CYCLES_PER_TICK));
        // Sweep, power, switches and master volume. The first note waits for these.
        for (register, value) in [(0x10, 0), (0x26, 0x8f), (SWITCHES, 0xff), (0x24, 0xff)] {
            core.write(register, value);
        }
        Self {
            core,
            clock,
            advance: model == Model::Advance,
            inverts_wave: setup.settings.boolean("invertWave", true),
            hides_clicks: !setup.settings.boolean("noAntiClick", false),
            pitch_restarts_length: setup.settings.boolean("enoughAlready", false),
            voices,
            synth: WaveSynth::new(32, 15),
            phase: PhaseGuess::default(),
            double_wave: false,
            switches: 0xff,
        }
    }

    fn write(&mut self, index: usize, register: u8, value: u8) {
        self.core.write(0x10 + 5 * index as u8 + register, value);
    }

    fn write_wave_volume(&mut self, volume: u8) {
        let code = match volume {
            0..4 => 0x00,
            4..8 => 0x60,
            8..12 => 0x40,
            12..14 if self.advance => 0xa0,
            _ => 0x20,
        };
        self.write(WAVE, 2, code);
    }

    fn set_pan(&mut self, index: usize, left: bool, right: bool) {
        self.switches = self.switches & !(0x11 << index) | (u8::from(left) << 4 | u8::from(right)) << index;
        self.core.write(SWITCHES, self.switches);
    }

    fn load_wave(&mut self) {
        let wave: [u8; 64] = wave_from(&self.synth, self.phase.step);
        let flip = if self.inverts_wave { 0xff } else { 0 };
        for (bank, samples) in wave.chunks(32).take(1 + usize::from(self.double_wave)).enumerate() {
            self.write(WAVE, 0, if self.advance && bank == 0 { 0x40 } else { 0 });
            for (register, [high, low]) in (0x30..).zip(samples.as_chunks().0) {
                self.core.write(register, (high << 4 | low) ^ flip);
            }
        }
    }

    /// In a song, the envelope's volume becomes the channel's.
    fn take_volume(&mut self, channel: &mut Channel, index: usize, volume: u8, context: Context) {
        self.voices[index].set_volume(volume.into());
        if !context.live {
            channel.volume = (volume & 15).into();
        }
    }

    /// The chip reads its envelope only at a trigger, so automation has to reach past its registers.
    fn refresh_envelope(&mut self, channel: &mut Channel, index: usize, context: Context) {
        let (settings, voice) = (context.instrument(channel).game_boy, &mut self.voices[index]);
        if !channel.active
            || channel.instrument_changed
            || voice.software_envelope
            || voice.settings == settings
        {
            return;
        }
        let before = voice.settings;
        voice.take_envelope(&settings);
        if index != WAVE {
            let change = i32::from(settings.envelope_volume) - i32::from(before.envelope_volume);
            voice.set_volume((i32::from(voice.start_volume) + change).clamp(0, 15));
            self.core.reshape_envelope(index, voice.envelope_register());
        }
        if settings.sound_length != before.sound_length {
            let register = voice.duty_register(voice.sound_length);
            self.write(index, 1, register);
        }
    }

    fn change_instrument(&mut self, channel: &mut Channel, index: usize, context: Context) {
        let settings = &context.instrument(channel).game_boy;
        if index != WAVE && !settings.software_envelope {
            self.voices[index].take_envelope(settings);
            self.take_volume(channel, index, settings.envelope_volume, context);
            if context.compatibility().game_boy_instrument_affects_envelope && !context.live {
                self.write(index, 2, self.voices[index].envelope_register());
            }
        }
    }

    fn start_note(&mut self, channel: &mut Channel, index: usize, context: Context) {
        let (settings, voice) = (&context.instrument(channel).game_boy, &mut self.voices[index]);
        voice.restart_sequence();
        voice.software_envelope = settings.software_envelope;
        if context.live {
            (voice.sweep, voice.sweep_is_due) = (0, voice.sweep != 0);
        }
        if settings.software_envelope && index == WAVE {
            voice.sound_length = ENDLESS;
        } else if settings.software_envelope {
            if !context.compatibility().broken_output_volume
                && !channel.macros.is_present(ChannelMacro::Volume)
            {
                voice.set_volume(channel.volume);
            }
            voice.hold_envelope();
        } else if channel.instrument_changed || settings.always_initialize || context.live {
            voice.take_envelope(settings);
            if index != WAVE && !voice.volume_was_set {
                self.take_volume(channel, index, settings.envelope_volume, context);
            }
        }
        let double_wave = self.advance && settings.double_wave;
        if index == WAVE && std::mem::replace(&mut self.double_wave, double_wave) != double_wave {
            self.synth.resize(if double_wave { 64 } else { 32 }, 15);
            self.synth.select(self.synth.selected.unwrap_or(0), context);
        }
    }

    fn set_volume(&mut self, channel: &mut Channel, index: usize, context: Context) {
        let voice = &mut self.voices[index];
        voice.volume = channel.volume as u8 & 15;
        let macros = &channel.macros;
        let has_macro =
            macros.is_present(ChannelMacro::Volume) && !macros.just_finished(ChannelMacro::Volume);
        if voice.software_envelope && has_macro && index != WAVE {
            let level = macros.value(ChannelMacro::Volume).clamp(0, 15);
            voice.volume = VolumeLaw::Linear.combine(voice.volume.into(), level, 15, context) as u8;
        }
        voice.start_volume = voice.volume;
        voice.volume_was_set |= !voice.software_envelope;
        if index == WAVE {
            // This brings a stopped wave back.
            self.write_wave_volume(self.voices[WAVE].volume);
        } else if voice.software_envelope {
            voice.volume_is_due |= channel.active && !channel.key_on;
            channel.pitch.changed = true;
        }
    }

    fn follow_macros(&mut self, channel: &mut Channel, index: usize, context: Context) {
        let voice = &mut self.voices[index];
        if voice.software_envelope && has_fresh_volume(channel) {
            voice.set_volume(channel.output_volume);
            voice.hold_envelope();
            voice.volume_is_due |= index != WAVE && !channel.key_on;
            if index == WAVE {
                self.write_wave_volume(channel.output_volume as u8);
            }
        }
        if let Some(value) = channel.macros.fresh(ChannelMacro::Arpeggio).filter(|_| !channel.pitch.raw) {
            // Where an arpeggio moves the note itself, fixed notes count from C-2.
            let key = match Arpeggio::from_macro(value) {
                Arpeggio::Fixed(key) => key + 24,
                relative => relative.applied_to(channel.pitch.key),
            };
            if index == NOISE {
                channel.pitch.base = key.clamp(0, 255);
            } else if !context.arpeggio_is_offset() && !channel.pitch.sliding {
                channel.pitch.move_to(Tone::Key(key), context);
            }
        }
        if let Some(duty) = channel.macros.fresh(ChannelMacro::Duty) {
            self.voices[index].duty = duty as u8;
            let voice = self.voices[index];
            if index != WAVE {
                self.write(index, 1, voice.duty_register(voice.sound_length));
            } else if !voice.software_envelope && context.compatibility().wave_duty_is_volume {
                self.write_wave_volume((voice.duty & 3) << 2);
            }
        }
        if let Some(pan) = channel.macros.fresh(ChannelMacro::PanLeft) {
            self.set_pan(index, pan & 2 != 0, pan & 1 != 0);
        }
        channel.key_on |= resets_phase(channel);
    }

    fn update_wave(&mut self, channel: &mut Channel, context: Context) {
        if self.hides_clicks && channel.ticked {
            self.phase.tick(self.clock / 2.0, self.voices[WAVE].period, context);
        }
        if resets_phase(channel) {
            self.phase = PhaseGuess::default();
        }
        if self.synth.update(channel, context) {
            self.load_wave();
            channel.key_on = true;
        }
    }

    fn write_note(&mut self, channel: &Channel, index: usize, context: Context) {
        let (voice, pitch, lifted) = (self.voices[index], &channel.pitch, was_lifted(channel));
        if channel.key_on && index == WAVE {
            self.write(WAVE, 0, 0);
            self.write(WAVE, 0, if self.double_wave { 0xa0 } else { 0x80 });
            self.write_wave_volume(voice.volume);
        } else if channel.key_on {
            self.write(index, 1, voice.duty_register(voice.sound_length));
            self.write(index, 2, voice.envelope_register());
            self.voices[index].sounding_volume = voice.start_volume;
        }
        // A pulse or the noise is triggered at volume 0, because switching its DAC off would click.
        if lifted {
            self.write(index, 2, if index == WAVE { 0 } else { 8 });
        }
        let [low, high] = if index == NOISE {
            let note = pitch.base.saturating_add(pitch.macro_offset);
            let register =
                if pitch.raw { note as u8 & 0xf7 } else { noise_register(note.saturating_sub(60)) };
            [register | u8::from(voice.duty != 0) << 3, 0]
        } else {
            let period =
                if pitch.raw { pitch.value(context) & 0x7ff } else { pitch.value(context).clamp(1, 2047) };
            self.voices[index].period = period;
            ((2048 - period) as u16 & 0x7ff).to_le_bytes()
        };
        let triggers = channel.key_on || (lifted && index != WAVE);
        let uses_length = voice.sound_length < if index == NOISE { ENDLESS } else { ENDLESS - 1 };
        self.write(index, 3, low);
        self.write(index, 4, high | u8::from(triggers) << 7 | u8::from(uses_length) << 6);
        if self.pitch_restarts_length {
            self.write(index, 1, voice.duty_register(voice.sound_length));
        }
    }

    /// Changes the volume without a trigger ("zombie mode"): one write steps it up, and each group
    /// of three steps it down.
    fn step_volume(&mut self, index: usize) {
        let voice = &mut self.voices[index];
        let before = std::mem::replace(&mut voice.sounding_volume, voice.volume);
        let steps = i32::from(before) - i32::from(voice.volume) + 1;
        if steps != 1 {
            self.write(index, 2, self.voices[index].start_volume << 4 | 8);
            for _ in 0..if steps < 0 { steps + 16 } else { steps } {
                [0x09, 0x11, 0x08].into_iter().for_each(|value| self.write(index, 2, value));
            }
        }
    }
}

impl Driver for GameBoyDriver {
    fn streams(&self) -> Vec<Stream> {
        vec![Stream::Steps(self.clock / f64::from(CYCLES_PER_TICK))]
    }

    fn is_stereo(&self) -> bool {
        true
    }

    fn rules(&self, index: usize) -> Rules {
        Rules {
            largest_raw: if index == NOISE { 0xff } else { 0x7ff },
            slide_floor: 84,
            slides_from_output_volume: false,
            skips_repeated_volume: false,
            ..Rules::new(15, VolumeLaw::Linear, Scale::period(self.clock, 16.0, 0x7ff))
        }
    }

    fn intercept(
        &mut self,
        command: Command,
        channels: &mut [Channel],
        index: usize,
        _: Context,
    ) -> Option<Command> {
        match command {
            Command::Legato(_) if index == NOISE => None,
            Command::Instrument(chosen) if channels[index].instrument == Some(chosen) => None,
            _ => Some(command),
        }
    }

    fn react(&mut self, command: Command, channels: &mut [Channel], index: usize, context: Context) {
        let channel = &mut channels[index];
        match command {
            Command::Instrument(_) => self.change_instrument(channel, index, context),
            Command::NoteOn(tone) => {
                // The noise's `pitch.base` counts semitones.
                if let (NOISE, Some(Tone::Key(key))) = (index, tone) {
                    channel.pitch.base = key;
                }
                self.start_note(channel, index, context);
            }
            Command::Volume(_) => self.set_volume(channel, index, context),
            Command::Refresh => self.refresh_envelope(channel, index, context),
            Command::Pan { left, right } => {
                self.set_pan(index, left > 0 || right == 0, right > 0 || left == 0)
            }
            _ => {}
        }
        if index == WAVE {
            react_with_wave(&mut self.synth, command, channel, context);
        }
    }

    fn effect(
        &mut self,
        effect: ChipEffect,
        channels: &mut [Channel],
        index: usize,
        context: Context,
    ) -> bool {
        self.phase.skips_tick |= sets_tick_rate(effect);
        let ChipEffect { stage: Stage::BeforeNote, code, value } = effect else { return false };
        let (channel, voice) = (&mut channels[index], &mut self.voices[index]);
        match (code, index) {
            (0x10, WAVE) => self.synth.select(value.into(), context),
            (0x11 | 0x12, WAVE) => voice.duty = value,
            (0x11 | 0x12, _) => {
                (voice.duty, channel.pitch.changed) = (value, true);
                let register = voice.duty_register(context.instrument(channel).game_boy.sound_length);
                self.write(index, 1, register);
            }
            (0x13, 0) => (voice.sweep, voice.sweep_is_due) = (voice.sweep & 8 | value & 0x77, true),
            (0x14, 0) => (voice.sweep, voice.sweep_is_due) = (voice.sweep & !8 | (value & 1) << 3, true),
            (0x10..=0x14, _) => {}
            _ => return false,
        }
        true
    }

    fn update(&mut self, channels: &mut [Channel], context: Context) {
        for (index, channel) in channels.iter_mut().enumerate() {
            self.follow_macros(channel, index, context);
            if index == WAVE {
                self.update_wave(channel, context);
            }
            if channel.active && channel.ticked {
                self.voices[index].run_sequence(&context.instrument(channel).game_boy_sequence, channel);
            }
            if std::mem::take(&mut self.voices[index].sweep_is_due) && index == 0 {
                self.write(0, 0, self.voices[0].sweep);
            }
            if pitch_is_due(channel) {
                self.write_note(channel, index, context);
            }
            if std::mem::take(&mut self.voices[index].volume_is_due) && channel.active {
                self.step_volume(index);
            }
            self.voices[index].volume_was_set = false;
        }
    }

    fn render(&mut self, output: &mut Output, _: &mut [Channel], _: Context) {
        self.core.render(&mut output.steps(0));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_noise_rises_to_its_fastest_and_stays_there() {
        let registers = [1, 4, 5, 64, 65, 68, 99].map(super::noise_register);
        assert_eq!(registers, [0xf7, 0xf4, 0xe7, 0x04, 0x03, 0x00, 0x00]);
    }
}
