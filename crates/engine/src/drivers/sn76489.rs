//! The SN76489 and its relatives.

use ingot_chips::output::{Output, Stream};
use ingot_chips::sn76489::{Model, Sn76489};
use ingot_formats::{ChannelMacro, InstrumentKind};

use crate::catalogue::{ChipInfo, Voicing};
use crate::channel::{Arpeggio, Channel, Command, Context, Rules, SEMITONE, Scale, Tone, VolumeLaw};
use crate::driver::{ChipEffect, Driver, NTSC_CLOCK, PAL_CLOCK, Setup, Stage, assemble};

const NOISE: usize = 3;
const LONGEST_PERIOD: i32 = 1023;
/// Bits of the noise mode, as in the duty macro.
const WHITE: i32 = 1;
const FOLLOWS_THIRD_TONE: i32 = 2;
/// From this period on, each semitone up is one period less, so that every noise rate has a key.
const EASY_PERIOD: i32 = 16;
const CLOCKS: [f64; 7] = [NTSC_CLOCK, PAL_CLOCK * 0.8, 4e6, NTSC_CLOCK / 2.0, 3e6, 2e6, NTSC_CLOCK / 8.0];

pub(super) const CHIPS: &[ChipInfo] = &[ChipInfo {
    id: 0x03,
    name: "SN76489",
    channels: &["Square 1", "Square 2", "Square 3", "Noise"],
    voicings: &[
        Voicing {
            c_4_sounds_as: Some(84.0),
            ..Voicing::new("Square", &[InstrumentKind::Sn76489], &[0, 1, 2])
        },
        Voicing {
            also_for: &[InstrumentKind::Sn76489],
            c_4_sounds_as: None,
            ..Voicing::new("Noise", &[], &[NOISE])
        },
    ],
    build: |setup| assemble(Sn76489Driver::new(setup), setup),
}];

#[derive(Clone, Copy)]
struct Variant {
    model: Model,
    /// Clocks for each tick of the counters.
    prescaler: f64,
    stereo: bool,
}

const fn variant(model: Model, prescaler: f64) -> Variant {
    Variant { model, prescaler, stereo: false }
}

/// By the `chipType` setting.
const VARIANTS: [Variant; 10] = [
    variant(Model::SEGA, 16.0),
    variant(Model::SN76489, 16.0),
    variant(Model::SN76489_SHORT_NOISE, 16.0),
    Variant { stereo: true, ..variant(Model::SEGA, 16.0) }, // Game Gear
    variant(Model::SN76489A, 16.0),
    variant(Model::SN76489A, 16.0), // SN76496
    variant(Model::NCR8496, 16.0),
    variant(Model::TANDY_PSSJ, 16.0),
    variant(Model::SN76489, 2.0),  // SN94624
    variant(Model::SN76489A, 2.0), // SN76494
];

#[derive(Clone)]
struct Sn76489Driver {
    core: Sn76489,
    variant: Variant,
    clock: f64,
    restarts_noise_on_new_pitch: bool,
    easy_periods: bool,
    noise_mode: i32,
    noise_mode_changed: bool,
    fixed_noise_rate: Option<u8>,
    stereo_switches: u8,
}

impl Sn76489Driver {
    fn new(setup: &Setup) -> Self {
        let (variant, clock) = (setup.choice("chipType", &VARIANTS), setup.clock(&CLOCKS));
        Self {
            core: Sn76489::new(variant.model, clock / variant.prescaler),
            variant,
            clock,
            restarts_noise_on_new_pitch: !setup.settings.boolean("noPhaseReset", false),
            easy_periods: !setup.settings.boolean("noEasyNoise", false),
            noise_mode: WHITE | FOLLOWS_THIRD_TONE,
            noise_mode_changed: true,
            fixed_noise_rate: None,
            stereo_switches: 0xff,
        }
    }

    /// The key, with its fraction, at which a channel's period is [`EASY_PERIOD`].
    fn easy_key(channel: &Channel, context: Context) -> f64 {
        12.0 * (channel.pitch.scale.exact(0, context.tuning()) / f64::from(EASY_PERIOD)).log2()
    }

    /// With non-linear pitch, the easy period of a key that has one.
    fn easy_base(&self, key: i32, channel: &Channel, context: Context) -> Option<i32> {
        if !self.easy_periods || context.is_linear() {
            return None;
        }
        let above = key - Self::easy_key(channel, context).round() as i32;
        (above > 0).then_some((EASY_PERIOD - above).max(0))
    }

    fn period(&self, channel: &Channel, context: Context) -> i32 {
        let pitch = &channel.pitch;
        if pitch.raw {
            return pitch.value(context) & LONGEST_PERIOD;
        }
        let above = pitch.position()
            - ((Self::easy_key(channel, context) + 0.5) * f64::from(SEMITONE)).round() as i32;
        if self.easy_periods && context.is_linear() && above > 0 {
            (EASY_PERIOD * SEMITONE - above).max(0) / SEMITONE
        } else {
            pitch.value(context).clamp(0, LONGEST_PERIOD)
        }
    }

    fn write_period(&mut self, tone: usize, period: i32) {
        self.core.write(0x80 | (tone as u8) << 5 | period as u8 & 15);
        self.core.write((period >> 4) as u8);
    }

    fn write_volume(&mut self, index: usize, volume: i32) {
        self.core.write(0x90 | (index as u8) << 5 | !volume as u8 & 15);
    }

    fn set_pan(&mut self, index: usize, left: bool, right: bool) {
        if self.variant.stereo {
            let switches = u8::from(left) << 4 | u8::from(right);
            self.stereo_switches = self.stereo_switches & !(0x11 << index) | switches << index;
            self.core.write_stereo(self.stereo_switches);
        }
    }

    /// An arpeggio that moves the note takes the easy periods, or folds down into the chip's range.
    fn fit_arpeggio(&self, channel: &mut Channel, context: Context) {
        let moved = channel.macros.fresh(ChannelMacro::Arpeggio).is_some() && !context.arpeggio_is_offset();
        if !moved || channel.pitch.sliding || channel.pitch.raw {
            return;
        }
        while !self.easy_periods && channel.pitch.arpeggiated_key > 156 {
            channel.pitch.arpeggiated_key -= 12;
        }
        let key = channel.pitch.arpeggiated_key;
        channel.pitch.base = self
            .easy_base(key, channel, context)
            .unwrap_or_else(|| channel.pitch.base_of(Tone::Key(key), context));
    }

    fn update_noise(&mut self, channel: &Channel, context: Context) {
        if let Some(mode) = channel.macros.fresh(ChannelMacro::Duty) {
            self.noise_mode_changed |=
                mode != self.noise_mode || context.compatibility().sn_duty_resets_phase;
            self.noise_mode = mode;
        }
        self.noise_mode_changed |= channel.macros.fresh(ChannelMacro::PhaseReset) == Some(1);
        let mode_changed = std::mem::take(&mut self.noise_mode_changed);
        if !mode_changed && !channel.pitch.changed {
            return;
        }
        let restarts = mode_changed || self.restarts_noise_on_new_pitch;
        let control = 0xe0 | ((self.noise_mode & WHITE) as u8) << 2;
        if self.noise_mode & FOLLOWS_THIRD_TONE != 0 {
            if restarts {
                self.core.write(control | 3);
            }
            if mode_changed {
                self.write_volume(2, 0);
            }
            if channel.pitch.changed {
                let too_high =
                    context.compatibility().sn_no_low_periods && channel.pitch.arpeggiated_key > 153;
                self.write_period(2, if too_high { 1 } else { self.period(channel, context) });
            }
            return;
        }
        // C, C# and D choose the three fixed rates, from slow to fast.
        let arpeggio = channel.macros.fresh(ChannelMacro::Arpeggio).map(Arpeggio::from_macro);
        let key = arpeggio.map_or(channel.pitch.key, |arpeggio| arpeggio.applied_to(channel.pitch.key));
        // Played from a keyboard, every key should sound.
        let semitone = key.rem_euclid(if context.live { 3 } else { 12 }) as u8;
        if semitone < 3 && (self.fixed_noise_rate.replace(2 - semitone) != Some(2 - semitone) || restarts) {
            self.core.write(control | (2 - semitone));
        }
    }
}

impl Driver for Sn76489Driver {
    fn streams(&self) -> Vec<Stream> {
        vec![Stream::Steps((self.clock / self.variant.prescaler).floor())]
    }

    fn level(&self) -> f32 {
        1.5
    }

    fn is_stereo(&self) -> bool {
        self.variant.stereo
    }

    fn rules(&self, index: usize) -> Rules {
        // Periodic noise repeats after 16 steps on Sega's chips; the others are tuned for 15.
        let short_noise = index == NOISE && self.variant.model != Model::SEGA;
        let divider = self.variant.prescaler * if short_noise { 3.75 } else { 4.0 };
        Rules {
            largest_raw: LONGEST_PERIOD,
            slide_floor: 72,
            always_gets_volume: false,
            key_off_ends_arpeggio: true,
            key_off_ends_slide: true,
            ..Rules::new(15, VolumeLaw::Logarithmic, Scale::period(self.clock, divider, LONGEST_PERIOD))
        }
    }

    fn react(&mut self, command: Command, channels: &mut [Channel], index: usize, context: Context) {
        let channel = &mut channels[index];
        if let Command::NoteOn(Some(Tone::Key(key))) | Command::Legato(Tone::Key(key)) = command {
            channel.pitch.base = self.easy_base(key, channel, context).unwrap_or(channel.pitch.base);
        }
        match command {
            Command::NoteOn(_) => channel.output_volume = channel.volume,
            Command::Pan { left, right } => {
                self.set_pan(index, left > 0 || right == 0, right > 0 || left == 0)
            }
            _ => {}
        }
    }

    fn effect(&mut self, effect: ChipEffect, _: &mut [Channel], _: usize, _: Context) -> bool {
        let ChipEffect { stage: Stage::BeforeNote, code: 0x20, value } = effect else { return false };
        self.noise_mode = i32::from(value & 1 | (value & 0x10) >> 3);
        self.noise_mode_changed = true;
        true
    }

    fn update(&mut self, channels: &mut [Channel], context: Context) {
        for (index, channel) in channels.iter_mut().enumerate() {
            self.fit_arpeggio(channel, context);
            if let Some(pan) = channel.macros.fresh(ChannelMacro::PanLeft) {
                self.set_pan(index, pan & 2 != 0, pan & 1 != 0);
            }
            if index == NOISE {
                self.update_noise(channel, context);
            } else if channel.pitch.changed {
                let period = self.period(channel, context);
                self.write_period(
                    index,
                    if period < 8 && context.compatibility().sn_no_low_periods { 1 } else { period },
                );
            }
        }
        for (index, channel) in channels.iter().enumerate() {
            if channel.key_off || (channel.volume_changed && channel.active) {
                self.write_volume(index, if channel.active { channel.output_volume } else { 0 });
            }
        }
    }

    fn render(&mut self, output: &mut Output, _: &mut [Channel], _: Context) {
        self.core.render(&mut output.steps(0));
    }
}
