//! The SID3's macros and effects.

use ingot_chips::sid3::{
    BAND_PASS, CHANNELS, FROM_CHANNEL, HIGH_PASS, LOW_PASS, SPECIAL_WAVES, TO_OUTPUT, WAVE_CHANNEL,
};
use ingot_formats::{ChannelMacro, OperatorMacro};

use super::sid3::{PHASE, RING, SYNC, Sid3Driver};
use super::wide_value;
use crate::channel::{Arpeggio, Channel, Context};
use crate::driver::ChipEffect;

const NOISE_TAP_MASK: u32 = 0x3fff_ffff;
/// The noise's fixed arpeggio notes count from five octaves below the usual ones.
const NOISE_KEY_OFFSET: i32 = 60;

/// Sets each of a filter's mode bits from the next bit of `value`.
fn set_mode_bits(mode: &mut u8, mode_bits: &[u8], value: u8) {
    for (position, bit) in mode_bits.iter().enumerate() {
        *mode = if value >> position & 1 != 0 { *mode | bit } else { *mode & !bit };
    }
}

impl Sid3Driver {
    fn set_noise_mode(&mut self, index: usize, on: bool) {
        let voice = &mut self.voices[index];
        if index == WAVE_CHANNEL {
            self.streams_sample = on;
        } else {
            voice.gate_due |= std::mem::replace(&mut voice.registers.one_bit_noise, on) != on;
        }
    }

    pub fn follow_macros(&mut self, index: usize, channel: &Channel, context: Context) {
        for &target in ChannelMacro::ALL {
            if let Some(value) = channel.macros.fresh(target) {
                self.follow_channel_macro(target, value, index, channel, context);
            }
        }
        for (operator, target, value) in channel.macros.fresh_for_operators() {
            self.follow_operator_macro((operator, target), value, index, channel, context);
        }
    }

    fn follow_channel_macro(
        &mut self,
        target: ChannelMacro,
        value: i32,
        index: usize,
        channel: &Channel,
        context: Context,
    ) {
        let (voice, instrument, byte) =
            (&mut self.voices[index], &context.instrument(channel).sid3, value as u8);
        let registers = &mut voice.registers;
        match target {
            ChannelMacro::Duty if instrument.duty_is_absolute => registers.pulse_width = value as u16,
            ChannelMacro::Duty if channel.ticked => {
                registers.pulse_width = registers.pulse_width.wrapping_sub(value as u16)
            }
            ChannelMacro::Waveform if index == WAVE_CHANNEL && instrument.use_wavetable => {
                self.wavetable = byte.into();
                self.synth.select(self.wavetable, context);
            }
            ChannelMacro::Waveform => {
                registers.waveforms = byte;
                self.streams_sample = if index == WAVE_CHANNEL { byte != 0 } else { self.streams_sample };
            }
            ChannelMacro::Algorithm => registers.special_wave = byte,
            ChannelMacro::PanLeft => voice.panning[0] = byte,
            ChannelMacro::PanRight => voice.panning[1] = byte,
            ChannelMacro::Extra1 => {
                (voice.modulated, voice.gate_due) = ([byte & 4 != 0, byte & 2 != 0, byte & 1 != 0], true)
            }
            ChannelMacro::FrequencySensitivity => voice.sources[RING] = byte,
            ChannelMacro::AmplitudeSensitivity => voice.sources[SYNC] = byte,
            ChannelMacro::Feedback => voice.sources[PHASE] = byte,
            ChannelMacro::PhaseReset => {
                voice.restarts[0] = if byte & 1 != 0 { Some(0) } else { voice.restarts[0] };
                if channel.plays_sample && channel.active {
                    self.sample.start(self.sample.sample, 0);
                }
            }
            ChannelMacro::Extra2 => registers.envelope.attack = byte,
            ChannelMacro::Extra3 => registers.envelope.decay = byte,
            ChannelMacro::Extra4 => registers.envelope.sustain_level = byte,
            ChannelMacro::Extra5 => registers.envelope.sustain_rate = byte,
            ChannelMacro::Extra6 => registers.envelope.release = byte,
            ChannelMacro::Extra7 => {
                (registers.noise_taps, voice.noise_pitch_due) = (value as u32 & NOISE_TAP_MASK, true)
            }
            ChannelMacro::Extra8 => registers.mix_mode = byte,
            _ => {}
        }
    }

    /// Instruments keep a filter's macros, and eight others, in the places of an FM operator's.
    fn follow_operator_macro(
        &mut self,
        target: (usize, OperatorMacro),
        value: i32,
        index: usize,
        channel: &Channel,
        context: Context,
    ) {
        use OperatorMacro::{AmplitudeModulation, AttackRate};
        let (voice, byte, on) = (&mut self.voices[index], value as u8, value & 1 != 0);
        let filter = &mut voice.registers.filters[target.0 % 4];
        let is_absolute = context.instrument(channel).sid3.filters[target.0 % 4].cutoff_is_absolute;
        match target {
            (0, AmplitudeModulation) => (voice.gate, voice.gate_due) = (on, true),
            (restart @ (1 | 2), AmplitudeModulation) if on && channel.ticked => {
                voice.restarts[restart] = Some(0)
            }
            (3, AmplitudeModulation) => {
                voice.noise_arpeggio = match Arpeggio::from_macro(value) {
                    Arpeggio::Fixed(key) => Arpeggio::Fixed(key - NOISE_KEY_OFFSET),
                    relative => relative,
                };
                voice.noise_pitch_due = true;
            }
            (1, AttackRate) => self.set_noise_mode(index, on),
            (2, AttackRate) => voice.inversion = byte,
            (3, AttackRate) => voice.registers.feedback = byte,
            (_, OperatorMacro::SustainRate) if is_absolute => filter.cutoff = value as u16,
            (_, OperatorMacro::SustainRate) if channel.ticked => {
                filter.cutoff = filter.cutoff.wrapping_add(value as u16)
            }
            (_, OperatorMacro::TremoloDepth) => filter.resonance = byte,
            (_, OperatorMacro::DecayRate) => filter.enabled = on,
            (_, OperatorMacro::CoarseDetune) => filter.distortion = byte,
            (_, OperatorMacro::Detune) => filter.volume = byte,
            (_, OperatorMacro::VibratoDepth) => set_mode_bits(&mut filter.mode, &[FROM_CHANNEL], byte),
            (_, OperatorMacro::FixedFrequency) => set_mode_bits(&mut filter.mode, &[TO_OUTPUT], byte),
            (_, OperatorMacro::KeyScaleLevel) => filter.inputs = byte & 15,
            (_, OperatorMacro::KeyScaleRate) => {
                set_mode_bits(&mut filter.mode, &[LOW_PASS, BAND_PASS, HIGH_PASS], byte)
            }
            _ => {}
        }
    }

    pub fn apply_effect(
        &mut self,
        effect: ChipEffect,
        channel: &mut Channel,
        index: usize,
        context: Context,
    ) -> bool {
        let (ChipEffect { code, value, .. }, instrument) = (effect, &context.instrument(channel).sid3);
        let voice = &mut self.voices[index];
        let registers = &mut voice.registers;
        let (named_filter, from) = (usize::from(value >> 4 & 3), |first: u8| usize::from(code - first));
        let slide = i32::from(value) * if code.is_multiple_of(2) { 16 } else { -16 };
        match code {
            0x10..=0x4f => registers.filters[from(0x10) / 16].cutoff = (wide_value(effect) << 4) as u16,
            0x50..=0x5f => registers.pulse_width = (wide_value(effect) << 4) as u16,
            // Furnace keeps the number for the next instrument, and meanwhile takes the waveform bits for it.
            0x60 if index == WAVE_CHANNEL && instrument.use_wavetable => {
                self.wavetable = value.into();
                self.synth.select(registers.waveforms.into(), context);
            }
            0x60 => self.follow_channel_macro(ChannelMacro::Waveform, value.into(), index, channel, context),
            0x61 => registers.special_wave = value % SPECIAL_WAVES as u8,
            0x62 => {
                (voice.modulated, voice.gate_due) = ([value & 1 != 0, value & 2 != 0, value & 4 != 0], true)
            }
            0x63 if value & 15 != 0 => registers.pulse_width = instrument.duty,
            0x63 => {}
            0x64 => voice.sources[RING] = value % (CHANNELS as u8 + 1),
            0x65 | 0x66 => voice.sources[from(0x64)] = value % CHANNELS as u8,
            0x67 => registers.envelope.attack = value,
            0x68 => registers.envelope.decay = value,
            0x69 => registers.envelope.sustain_level = value,
            0x6a => registers.envelope.sustain_rate = value,
            0x6b => registers.envelope.release = value,
            0x6c => registers.mix_mode = value % 5,
            0x6d..=0x70 => {
                let mut taps = registers.noise_taps.to_le_bytes();
                taps[from(0x6d)] = value;
                (registers.noise_taps, voice.noise_pitch_due) =
                    (u32::from_le_bytes(taps) & NOISE_TAP_MASK, true);
            }
            0x71..=0x74 => registers.filters[from(0x71)].resonance = value,
            0x75 => self.set_noise_mode(index, value & 1 != 0),
            0x76..=0x79 => registers.filters[from(0x76)].volume = value,
            0x7a..=0x7d => registers.filters[from(0x7a)].distortion = value,
            0x7e => registers.feedback = value,
            0x7f => voice.inversion = value,
            0xa0 => set_mode_bits(
                &mut registers.filters[named_filter].mode,
                &[LOW_PASS, BAND_PASS, HIGH_PASS],
                value,
            ),
            0xa1 => {
                set_mode_bits(&mut registers.filters[named_filter].mode, &[FROM_CHANNEL, TO_OUTPUT], value)
            }
            0xa2 => registers.filters[named_filter].inputs = value & 15,
            0xa3 => registers.filters[named_filter].enabled = value & 1 != 0,
            0xa4 | 0xa5 => voice.pulse_width_slide = slide,
            0xa6..=0xad => voice.cutoff_slides[from(0xa6) / 2] = slide,
            0xae..=0xb0 => voice.restarts[from(0xae)] = Some(value),
            0xb1 | 0xb2 => {
                let tracking = &mut voice.tracking[named_filter][from(0xb1)];
                (tracking.enabled, tracking.falling, channel.pitch.changed) =
                    (value & 1 != 0, value & 2 != 0, true);
            }
            _ => return false,
        }
        true
    }
}
