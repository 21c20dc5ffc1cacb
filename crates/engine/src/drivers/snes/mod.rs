//! The Super Nintendo's S-DSP.

mod memory;

use std::mem::{replace, take};
use std::sync::Arc;

use ingot_chips::output::{Output, Stream};
use ingot_chips::snes::{CHANNELS, EchoSettings, Snes, Source, TICKS_A_SECOND, VoiceWrite, Write};
use ingot_formats::{ChannelMacro, InstrumentKind, Snes as Envelope};

use super::console::{has_fresh_volume, react_with_wave};
use crate::catalogue::{ChipInfo, Voicing};
use crate::channel::{Channel, Command, Context, Rules, Scale, VolumeLaw, WaveSynth};
use crate::driver::{ChipEffect, Driver, Setup, Stage, assemble};
use crate::drivers::numbered_channels;
use memory::Placement;

const HIGHEST_PITCH: i32 = 0x3fff;
const FULL_VOLUME: i32 = 127;
/// Indices of the masks that have a bit for each voice, in the order of the special macro's bits.
const NOISE: usize = 0;
const ECHO: usize = 1;
const PITCH_MODULATION: usize = 2;
/// The fastest linear fall, and the ticks that it takes.
const QUICK_FADE: (u8, u8) = (0x9f, 64);
/// Ticks for the chip to see a change of the key-off register.
const KEY_TICKS: u8 = 8;

pub(super) const CHIPS: &[ChipInfo] = &[ChipInfo {
    id: 0x87,
    name: "SNES",
    channels: numbered_channels(8),
    voicings: &[
        Voicing {
            also_for: &[InstrumentKind::Sample],
            suits: |instrument| !instrument.sample.use_wavetable,
            c_4_sounds_as: None,
            ..Voicing::new("Sample", &[InstrumentKind::Snes], &[0, 1, 2, 3, 4, 5, 6, 7])
        },
        Voicing {
            also_for: &[InstrumentKind::Sample],
            suits: |instrument| instrument.sample.use_wavetable,
            ..Voicing::new("Wavetable", &[InstrumentKind::Snes], &[0, 1, 2, 3, 4, 5, 6, 7])
        },
        // The chip has one noise generator.
        Voicing {
            also_for: &[InstrumentKind::Snes],
            c_4_sounds_as: None,
            effects: &[(0x11, 1), (0x1d, 31)],
            ..Voicing::new("Noise", &[], &[0])
        },
    ],
    build: |setup| assemble(SnesDriver::new(setup), setup),
}];

#[derive(Clone, Copy)]
struct Voice {
    envelope: Envelope,
    envelope_due: bool,
    synth: WaveSynth,
    panning: [u8; 2],
    inverted: [bool; 2],
    /// The volume last sent, or `None` if it is due again.
    written_volume: Option<i32>,
}

#[derive(Clone)]
struct SnesDriver {
    core: Snes,
    voices: [Voice; CHANNELS],
    placements: Arc<[Option<Placement>]>,
    volume_scale: [i32; 2],
    fades_before_notes: bool,
    echo: EchoSettings,
    masks: [u8; 3],
    masks_due: [bool; 3],
    dry_volume: [i8; 2],
    dry_volume_due: bool,
    noise_rate_due: Option<u8>,
}

/// `cycle` is the frames in a cycle of the pitch: 32 for any sample.
fn scale(cycle: usize) -> Scale {
    Scale::frequency(TICKS_A_SECOND * 32.0, 4096.0 * cycle as f64, HIGHEST_PITCH).following_sample()
}

impl SnesDriver {
    fn new(setup: &mut Setup) -> Self {
        let settings = setup.settings;
        let signed = |key: &str, default: i32| settings.integer(key, default) as i8;
        let echo = EchoSettings {
            on: settings.boolean("echo", false),
            delay: settings.integer("echoDelay", 0) as u8 & 15,
            volume: [signed("echoVolL", 127), signed("echoVolR", 127)],
            feedback: signed("echoFeedback", 0),
            filter: std::array::from_fn(|tap| {
                signed(&format!("echoFilter{tap}"), if tap == 0 { 127 } else { 0 })
            }),
        };
        let (memory, placements) = memory::load(setup, echo.delay);
        let voice = Voice {
            envelope: Envelope::default(),
            envelope_due: false,
            synth: WaveSynth::new(32, 15),
            panning: [127; 2],
            inverted: [false; 2],
            written_volume: None,
        };
        let mut driver = Self {
            core: Snes::new(memory, !settings.boolean("interpolationOff", false)),
            voices: [voice; CHANNELS],
            placements,
            volume_scale: ["volScaleL", "volScaleR"]
                .map(|key| FULL_VOLUME - settings.integer(key, 0).clamp(0, FULL_VOLUME)),
            fades_before_notes: settings.boolean("antiClick", true),
            echo,
            masks: [0, settings.integer("echoMask", 0) as u8, 0],
            masks_due: [false, true, false],
            dry_volume: [127; 2],
            dry_volume_due: false,
            noise_rate_due: None,
        };
        // The time that setting up the sample directory takes.
        driver.core.write(Write::Wait, 12);
        (0..CHANNELS).for_each(|index| driver.write_volume(index, FULL_VOLUME));
        driver.write_whole_echo();
        driver
    }

    fn write_whole_echo(&mut self) {
        self.core.write(Write::Echo(self.echo), if self.echo.on { 14 } else { 5 });
    }

    fn write_voice(&mut self, index: usize, write: VoiceWrite) {
        self.core.write(Write::Voice(index as u8, write), 1);
    }

    fn set_flag(&mut self, mask: usize, index: usize, on: bool) {
        self.masks[mask] = self.masks[mask] & !(1 << index) | u8::from(on) << index;
        self.masks_due[mask] = true;
    }

    fn write_volume(&mut self, index: usize, volume: i32) {
        self.voices[index].written_volume = Some(volume);
        for side in 0..2 {
            let voice = &self.voices[index];
            let panned = (volume & 0xff) * i32::from(voice.panning[side]) / FULL_VOLUME;
            let level =
                self.volume_scale[side] * panned / FULL_VOLUME * if voice.inverted[side] { -1 } else { 1 };
            self.write_voice(index, VoiceWrite::Volume(side as u8, level as i8));
        }
    }

    fn write_envelope(&mut self, index: usize, key_down: bool) {
        use VoiceWrite::{AttackDecay, Gain, Sustain};
        let envelope = self.voices[index].envelope;
        let attack_decay = AttackDecay(0x80 | (envelope.decay & 7) << 4 | envelope.attack & 15);
        let (release, sustain) =
            (envelope.release & 31, |rate: u8| Sustain(envelope.sustain << 5 | rate & 31));
        let writes: &[VoiceWrite] = match (envelope.use_envelope, envelope.sustain_mode) {
            (false, _) if envelope.gain_mode < 4 => &[AttackDecay(0), Gain(envelope.gain & 127)],
            (false, _) => &[AttackDecay(0), Gain(envelope.gain_mode << 5 | envelope.gain & 31)],
            (true, 0) => &[attack_decay, sustain(release)],
            (true, _) if key_down => &[attack_decay, sustain(envelope.second_decay)],
            (true, 1) => &[Gain(0x80 | release), AttackDecay(0)],
            (true, 2) => &[Gain(0xa0 | release), AttackDecay(0)],
            (true, _) => &[sustain(release)],
        };
        writes.iter().for_each(|&write| self.write_voice(index, write));
    }

    fn follow_macros(&mut self, index: usize, channel: &Channel) {
        let fresh = |target: ChannelMacro| channel.macros.fresh(target).map(|value| value as u8);
        self.noise_rate_due = fresh(ChannelMacro::Duty).or(self.noise_rate_due);
        let voice = &mut self.voices[index];
        let panning = [ChannelMacro::PanLeft, ChannelMacro::PanRight].map(fresh);
        voice.panning = [0, 1].map(|side| panning[side].unwrap_or(voice.panning[side]) & 127);
        let special = fresh(ChannelMacro::Extra1);
        let inverted = special.map_or(voice.inverted, |bits| [bits & 16 != 0, bits & 8 != 0]);
        if replace(&mut voice.inverted, inverted) != inverted
            || panning != [None; 2]
            || has_fresh_volume(channel)
        {
            voice.written_volume = None;
        }
        if let Some(gain) = fresh(ChannelMacro::Extra2) {
            (voice.envelope.gain_mode, voice.envelope.gain) =
                if gain < 128 { (0, gain) } else { (gain >> 5, gain & 31) };
            voice.envelope_due = true;
        }
        for mask in [NOISE, ECHO, PITCH_MODULATION] {
            if let Some(on) =
                special.map(|bits| bits >> mask & 1).filter(|&on| on != self.masks[mask] >> index & 1)
            {
                self.set_flag(mask, index, on != 0);
            }
        }
    }

    fn chip_effect(&mut self, code: u8, value: u8) -> bool {
        match code {
            0x18 => self.echo.on = value != 0,
            0x19 => self.echo.delay = value & 15,
            0x1a | 0x1b => self.echo.volume[usize::from(code - 0x1a)] = value as i8,
            0x1c => self.echo.feedback = value as i8,
            0x30..=0x37 => self.echo.filter[usize::from(code & 7)] = value as i8,
            0x1e | 0x1f => {
                (self.dry_volume[usize::from(code - 0x1e)], self.dry_volume_due) = (value as i8, true)
            }
            _ => return false,
        }
        match code {
            0x18 => self.write_whole_echo(),
            0x19..=0x1c | 0x30.. if self.echo.on => {
                self.core.write(Write::Echo(self.echo), 1 + u8::from(code == 0x19))
            }
            _ => {}
        }
        true
    }

    fn voice_effect(
        &mut self,
        code: u8,
        value: u8,
        index: usize,
        channel: &Channel,
        context: Context,
    ) -> bool {
        let voice = &mut self.voices[index];
        let envelope = &mut voice.envelope;
        voice.envelope_due |= match code {
            0x15 => true,
            0x16 => !envelope.use_envelope,
            0x20..=0x23 => envelope.use_envelope,
            _ => false,
        };
        match code {
            0x10 if channel.plays_sample || voice.synth.selected.is_none() => {}
            0x10 => voice.synth.select(value.into(), context),
            0x11..=0x13 => self.set_flag(usize::from(code - 0x11), index, value != 0),
            0x14 => (voice.inverted, voice.written_volume) = ([value >> 4 != 0, value & 15 != 0], None),
            0x15 => {
                envelope.use_envelope = value == 0;
                envelope.gain_mode = match value {
                    1 => 0,
                    2..=5 => value + 2,
                    _ => envelope.gain_mode,
                };
            }
            0x16 => envelope.gain = value & if envelope.gain_mode < 4 { 127 } else { 31 },
            0x1d => self.noise_rate_due = Some(value),
            0x20 => envelope.attack = value,
            0x21 => envelope.decay = value,
            0x22 => envelope.sustain = value,
            0x23 => envelope.release = value,
            _ => return false,
        }
        true
    }

    /// Writes the pitch and prepares the source. Returns whether the voice is keyed on, and off.
    fn update_voice(&mut self, index: usize, channel: &mut Channel, context: Context) -> [bool; 2] {
        if channel.macros.any_fresh() {
            self.follow_macros(index, channel);
        }
        let voice = &mut self.voices[index];
        if !channel.plays_sample && voice.synth.update(channel, context) {
            self.core.set_wave(index, voice.synth.levels());
        }
        let offset = channel.sample_offset.take();
        let key_on = channel.key_on || offset.is_some();
        // An envelope that no fall would end must not hold a played note for ever.
        let envelope = &voice.envelope;
        let is_endless = context.live && (!envelope.use_envelope || envelope.release & 31 == 0);
        let key_off = key_on || (channel.key_off && (envelope.sustain_mode == 0 || is_endless));
        if key_on {
            let placement = channel.sample.and_then(|sample| *self.placements.get(sample)?);
            let sample = placement.map_or(Source::Silence, |placement| placement.source(offset.unwrap_or(0)));
            self.core.set_source(index, if channel.plays_sample { sample } else { Source::Wave });
        }
        if channel.pitch.changed {
            let pitch = channel.pitch.value(context).min(HIGHEST_PITCH) as u16;
            self.core.write(Write::Voice(index as u8, VoiceWrite::Pitch(pitch)), 2);
        }
        [key_on, key_off]
    }

    fn write_keys_off(&mut self, keys: u8, fades: bool) {
        if fades {
            for index in (0..CHANNELS).filter(|index| keys >> index & 1 != 0) {
                self.write_voice(index, VoiceWrite::AttackDecay(0));
                self.write_voice(index, VoiceWrite::Gain(QUICK_FADE.0));
                self.voices[index].envelope_due = true;
            }
            self.core.write(Write::Wait, QUICK_FADE.1);
        }
        self.core.write(Write::KeyOff(keys), KEY_TICKS);
    }
}

impl Driver for SnesDriver {
    fn streams(&self) -> Vec<Stream> {
        vec![Stream::Samples(TICKS_A_SECOND)]
    }

    fn is_stereo(&self) -> bool {
        true
    }

    fn rules(&self, _: usize) -> Rules {
        Rules {
            largest_raw: HIGHEST_PITCH,
            release_keys_off: true,
            slides_from_output_volume: false,
            slide_drops_arpeggio: false,
            ..Rules::new(FULL_VOLUME, VolumeLaw::Linear, scale(32))
        }
    }

    fn prepare_note(&mut self, channel: &mut Channel, index: usize, context: Context) {
        let settings = &context.instrument(channel).sample;
        let length = usize::from(settings.wavetable_length) + 1;
        channel.plays_sample = !settings.use_wavetable;
        channel.pitch.scale = scale(if settings.use_wavetable { (length & !15).max(16) } else { 32 });
        let synth = &mut self.voices[index].synth;
        if settings.use_wavetable {
            synth.resize(length.max(16), 15);
            if channel.instrument_changed {
                synth.select(synth.selected.unwrap_or(0), context);
            }
        }
    }

    fn react(&mut self, command: Command, channels: &mut [Channel], index: usize, context: Context) {
        let (channel, voice) = (&mut channels[index], &mut self.voices[index]);
        react_with_wave(&mut voice.synth, command, channel, context);
        let loads = command == Command::Refresh
            || (matches!(command, Command::NoteOn(_)) && channel.instrument_changed);
        if loads {
            voice.envelope = context.instrument(channel).snes;
            channel.rules.note_off_stops_macros = voice.envelope.sustain_mode == 0;
        }
        let moves_key = matches!(command, Command::NoteOn(_) | Command::NoteOff | Command::Release);
        voice.envelope_due |= loads || (moves_key && voice.envelope.sustain_mode != 0);
        if let Command::Pan { left, right } = command {
            (voice.panning, voice.written_volume) = ([left >> 1, right >> 1], None);
        }
    }

    fn effect(
        &mut self,
        effect: ChipEffect,
        channels: &mut [Channel],
        index: usize,
        context: Context,
    ) -> bool {
        match effect.stage {
            Stage::BeforeRow => false,
            Stage::BeforeNote => self.chip_effect(effect.code, effect.value),
            Stage::AfterNote => {
                self.voice_effect(effect.code, effect.value, index, &channels[index], context)
            }
        }
    }

    fn update(&mut self, channels: &mut [Channel], context: Context) {
        let (mut keys_on, mut keys_off) = (0, 0);
        for (index, channel) in channels.iter_mut().enumerate() {
            let [on, off] = self.update_voice(index, channel, context);
            keys_on |= u8::from(on) << index;
            keys_off |= u8::from(off) << index;
        }
        if keys_off != 0 {
            // The fade would delay each played note by 2 ms, and the later notes of a chord by more.
            self.write_keys_off(keys_off, self.fades_before_notes && !context.live);
        }
        let masks_due = take(&mut self.masks_due);
        let changes = [
            self.noise_rate_due.take().map(Write::NoiseRate),
            masks_due[NOISE].then_some(Write::NoiseVoices(self.masks[NOISE])),
            masks_due[PITCH_MODULATION].then_some(Write::ModulatedVoices(self.masks[PITCH_MODULATION])),
            masks_due[ECHO].then_some(Write::EchoVoices(self.masks[ECHO])),
        ];
        changes.into_iter().flatten().for_each(|write| self.core.write(write, 1));
        if take(&mut self.dry_volume_due) {
            self.core.write(Write::DryVolume(self.dry_volume), 2);
        }
        for (index, channel) in channels.iter().enumerate() {
            if take(&mut self.voices[index].envelope_due) {
                self.write_envelope(index, channel.active);
            }
        }
        if keys_off != 0 {
            self.core.write(Write::Wait, KEY_TICKS);
        }
        for (index, channel) in channels.iter().enumerate() {
            if self.voices[index].written_volume != Some(channel.output_volume) {
                self.write_volume(index, channel.output_volume);
            }
        }
        if keys_on != 0 {
            self.core.write(Write::KeyOn(keys_on), 1);
        }
    }

    fn render(&mut self, output: &mut Output, _: &mut [Channel], _: Context) {
        self.core.render(&mut output.samples(0));
    }
}
