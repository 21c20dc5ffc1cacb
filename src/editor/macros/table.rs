//! Which macros each kind of instrument has, with their names and ranges.

use ingot_engine::parameters::{OPERATOR_FIELDS, operator_order};
use ingot_formats::ChannelMacro::*;
use ingot_formats::{Instrument, InstrumentKind as Kind, MacroTarget, OperatorMacro as Operator};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Levels(i32, i32),
    /// So many switches, one for each bit.
    Bits(u32),
    Semitones,
    Pitch,
}
use Scale::{Bits, Levels};

impl Scale {
    pub fn range(self) -> (i32, i32) {
        match self {
            Levels(lowest, highest) => (lowest, highest),
            Bits(count) => (0, (1 << count) - 1),
            Self::Semitones => (-120, 120),
            Self::Pitch => (-2048, 2047),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Lane {
    pub target: MacroTarget,
    pub name: String,
    pub scale: Scale,
}

#[derive(Default)]
struct Lanes(Vec<Lane>);

impl Lanes {
    fn add(&mut self, target: impl Into<MacroTarget>, name: impl Into<String>, scale: Scale) -> &mut Self {
        let target = target.into();
        if self.0.iter().all(|lane| lane.target != target) {
            self.0.push(Lane { target, name: name.into(), scale });
        }
        self
    }

    fn up_to(&mut self, target: impl Into<MacroTarget>, name: impl Into<String>, highest: i32) -> &mut Self {
        self.add(target, name, Levels(0, highest))
    }

    /// A macro that gives the value itself, or else a change to it at each step.
    fn sweep(
        &mut self,
        target: impl Into<MacroTarget>,
        name: impl Into<String>,
        highest: i32,
        is_absolute: bool,
    ) -> &mut Self {
        self.add(target, name, Levels(if is_absolute { 0 } else { -highest }, highest))
    }
}

/// Those that the chip heeds, and after them any other that the instrument holds.
pub fn lanes(instrument: &Instrument, wavetable_count: usize) -> Vec<Lane> {
    let (mut lanes, kind) = (Lanes::default(), instrument.kind);
    if kind != Kind::Msm6258 {
        lanes.up_to(Volume, "Volume", loudest(kind));
    }
    if !matches!(kind, Kind::Msm6258 | Kind::Msm6295 | Kind::AdpcmA) {
        lanes.add(Arpeggio, "Arpeggio", Scale::Semitones);
        if kind != Kind::Msm5232 {
            lanes.add(Pitch, "Pitch", Scale::Pitch);
        }
    }
    if has_wavetables(instrument) {
        lanes.up_to(Waveform, "Wavetable", wavetable_count.clamp(2, 256) as i32 - 1);
    }
    particular(&mut lanes, instrument);
    panning(&mut lanes, kind);
    if has_phase_reset(kind) {
        lanes.add(PhaseReset, "Phase reset", Bits(1));
    }
    operators(&mut lanes, instrument);
    for source in instrument.macros.iter() {
        let (lowest, highest) =
            source.values.iter().fold((0, 1), |(low, high), &value| (value.min(low), value.max(high)));
        lanes.add(source.target, format!("Macro {}", source.target.code()), Levels(lowest, highest));
    }
    lanes.0
}

fn loudest(kind: Kind) -> i32 {
    use Kind::*;
    match kind {
        Pet | Beeper | Pv1000 => 1,
        PokemonMini | GbaDma => 2,
        Msm6295 | Ted => 8,
        PcEngine | Ay8930 | AdpcmA | Sm8521 | Upd1771c => 31,
        Fds => 32,
        Opl | OplDrums | Esfm | Vera | Vrc6Saw | Dave => 63,
        Sample => 64,
        Opn | Opm | Opz | Lynx | MultiPcm | Snes | SoundUnit | SegaPcm | Msm5232 | K053260 | NintendoDs => {
            127
        }
        AdpcmB | Ymz280b | Rf5c68 | Ga20 | C140 | C219 | GbaMinMod | Bifurcator | Sid3 | Klattsch => 255,
        Es5506 => 4095,
        QSound => 16383,
        _ => 15,
    }
}

fn has_wavetables(instrument: &Instrument) -> bool {
    use Kind::*;
    match instrument.kind {
        GameBoy | PcEngine | Fds | VirtualBoy | Namco163 | Scc | WonderSwan | X1010 | NamcoWsg | Sm8521 => {
            true
        }
        Sample | Snes | GbaDma | GbaMinMod => instrument.sample.use_wavetable,
        Sid3 => instrument.sid3.use_wavetable,
        _ => false,
    }
}

#[rustfmt::skip]
fn has_phase_reset(kind: Kind) -> bool {
    use Kind::*;
    !matches!(kind, C64 | Tia | Saa1099 | Vic | Pet | Fds | Namco163 | Scc | Pokey | Beeper | Vera | Vrc6Saw | Snes | NamcoWsg
        | Msm5232 | PokemonMini | Supervision | Sm8521 | Pv1000 | Bifurcator | Upd1771c | Klattsch)
}

fn panning(lanes: &mut Lanes, kind: Kind) {
    use Kind::*;
    let sides = |lanes: &mut Lanes, highest| {
        _ = lanes.up_to(PanLeft, "Left level", highest).up_to(PanRight, "Right level", highest)
    };
    let single = |lanes: &mut Lanes, scale| _ = lanes.add(PanLeft, "Panning", scale);
    match kind {
        Sn76489 | Opn | Opm | Opz | Esfm | GameBoy | Vera | Msm6258 | AdpcmA | AdpcmB | Supervision
        | GbaDma => single(lanes, Bits(2)),
        Opl | OplDrums => single(lanes, Bits(4)),
        K053260 => single(lanes, Levels(-3, 3)),
        MultiPcm | Ymz280b => single(lanes, Levels(-7, 7)),
        QSound => single(lanes, Levels(-16, 16)),
        NintendoDs => single(lanes, Levels(-64, 63)),
        SoundUnit => single(lanes, Levels(-127, 127)),
        PcEngine | Saa1099 | VirtualBoy | WonderSwan | Lynx | X1010 | NamcoWsg | Rf5c68 | T6w28 | K007232
        | PowerNoise | PowerNoiseSlope => sides(lanes, 15),
        Dave => sides(lanes, 63),
        Sample | Snes | SegaPcm | Klattsch => sides(lanes, 127),
        C140 | C219 | GbaMinMod | Bifurcator | Sid3 => sides(lanes, 255),
        Es5506 => sides(lanes, 4095),
        _ => {}
    }
}

#[rustfmt::skip]
fn particular(lanes: &mut Lanes, instrument: &Instrument) {
    use Kind::*;
    let (kind, sid) = (instrument.kind, instrument.c64);
    match kind {
        Opn | Opm | Opz => {
            lanes.up_to(Algorithm, "Algorithm", 7).up_to(Feedback, "Feedback", 7).add(Extra4, "Operators on", Bits(4))
                .up_to(FrequencySensitivity, "LFO to pitch", 7).up_to(AmplitudeSensitivity, "LFO to level", 3)
                .up_to(Extra3, "LFO rate", if kind == Opn { 8 } else { 255 });
            if kind != Opn {
                lanes.up_to(Extra1, "Tremolo depth", 127).up_to(Extra2, "Vibrato depth", 127).up_to(Waveform, "LFO shape", 3).up_to(Duty, "Noise pitch", 32);
            }
            if kind == Opz {
                lanes.up_to(Extra7, "LFO 2 rate", 255).up_to(Extra8, "LFO 2 shape", 3).up_to(Extra5, "Tremolo 2 depth", 127)
                    .up_to(Extra6, "Vibrato 2 depth", 127).up_to(Extra9, "LFO 2 to pitch", 7).up_to(Extra10, "LFO 2 to level", 3);
            }
            lanes
        }
        Opl | OplDrums => lanes.up_to(Algorithm, "Algorithm", 3).up_to(Feedback, "Feedback", 7),
        Opll => lanes.up_to(Waveform, "Patch", 15).up_to(Feedback, "Feedback", 7).add(Algorithm, "Slow release", Bits(1))
            .add(AmplitudeSensitivity, "Half sine 1", Bits(1)).add(FrequencySensitivity, "Half sine 2", Bits(1)),
        Esfm | Sn76489 => lanes.up_to(Duty, "Noise mode", 3),
        Nes | GameBoy | Supervision => lanes.up_to(Duty, "Duty or noise", 3),
        Vrc6 | NintendoDs => lanes.up_to(Duty, "Duty", 7),
        PcEngine | T6w28 => lanes.up_to(Duty, "Noise", 1),
        VirtualBoy => lanes.up_to(Duty, "Noise length", 7),
        WonderSwan => lanes.up_to(Duty, "Noise", 8),
        Beeper | PokemonMini => lanes.up_to(Duty, "Pulse width", 255),
        C64 | Sid2 => {
            let is_first = kind == C64;
            lanes.add(Waveform, "Waveform", Bits(4)).sweep(Duty, "Pulse width", 4095, sid.duty_is_absolute)
                .sweep(Algorithm, "Cutoff", if is_first { 2047 } else { 4095 }, sid.filter_is_absolute)
                .up_to(Extra2, "Resonance", if is_first { 15 } else { 255 }).add(Extra1, "Filter mode", Bits(3 + u32::from(is_first)))
                .add(Extra3, "Filter", Bits(1)).add(Extra4, "Gate, sync and ring", Bits(3 + u32::from(is_first)))
                .up_to(Extra5, "Attack", 15).up_to(Extra6, "Decay", 15).up_to(Extra7, "Sustain", 15).up_to(Extra8, "Release", 15);
            if is_first { lanes } else { lanes.up_to(FrequencySensitivity, "Noise mode", 3).up_to(AmplitudeSensitivity, "Wave mix", 3) }
        }
        Sid3 => sid3(lanes, instrument),
        Ay8910 | Ay8930 => {
            let is_first = kind == Ay8910;
            lanes.add(Waveform, "Tone, noise and envelope", Bits(3)).up_to(Duty, "Noise pitch", if is_first { 31 } else { 255 })
                .add(Extra2, "Envelope shape", Bits(4)).up_to(Extra3, "Envelope numerator", 15).up_to(Algorithm, "Envelope denominator", 15)
                .up_to(Extra4, "Fixed period", if is_first { 4095 } else { 65535 }).up_to(Extra5, "Envelope period", 65535);
            match is_first {
                true => lanes.up_to(Extra6, "Timer effect", 2).add(Extra7, "Timer offset", Scale::Pitch).up_to(Extra8, "Timer numerator", 15)
                    .up_to(FrequencySensitivity, "Timer denominator", 15).up_to(AmplitudeSensitivity, "PWM boundary", 15),
                false => lanes.up_to(Extra1, "Duty", 8).add(Feedback, "Noise AND mask", Bits(8)).add(FrequencySensitivity, "Noise OR mask", Bits(8)),
            }
        }
        Tia => lanes.up_to(Waveform, "Waveform", 15),
        Saa1099 => lanes.add(Waveform, "Tone and noise", Bits(2)).up_to(Duty, "Noise mode", 3).add(Extra1, "Envelope", Bits(8)),
        Vic => lanes.up_to(Waveform, "Waveform", 15).up_to(Duty, "On", 1),
        Pet => lanes.add(Waveform, "Waveform", Bits(8)),
        Fds => lanes.up_to(Extra1, "Modulation depth", 63).up_to(Extra2, "Modulation speed", 4095).up_to(Extra3, "Modulation position", 127),
        Namco163 => lanes.up_to(Duty, "Wave position", 255).up_to(Extra1, "Wave length", 252),
        Pokey => lanes.up_to(Waveform, "Waveform", 7).add(Duty, "AUDCTL", Bits(8)),
        Lynx => lanes.add(Duty, "Taps and integration", Bits(10)).add(Extra1, "Load LFSR", Bits(12)),
        Vera => lanes.up_to(Waveform, "Waveform", 3).up_to(Duty, "Pulse width", 63),
        X1010 => lanes.add(Extra1, "Envelope mode", Bits(7)).up_to(Extra2, "Envelope", 255)
            .up_to(Extra3, "Envelope numerator", 15).up_to(Algorithm, "Envelope denominator", 15),
        Es5506 => {
            let is_absolute = |target| instrument.macros.get(target).is_none_or(|source| source.mode != 1);
            lanes.up_to(Duty, "Filter mode", 3).sweep(Extra1, "Cutoff K1", 65535, is_absolute(Extra1))
                .sweep(Extra2, "Cutoff K2", 65535, is_absolute(Extra2)).up_to(Feedback, "Output", 5).add(Algorithm, "Pause and reverse", Bits(2))
        }
        MultiPcm => lanes.up_to(Extra1, "LFO rate", 7).up_to(FrequencySensitivity, "Vibrato", 7).up_to(AmplitudeSensitivity, "Tremolo", 7),
        Snes => lanes.up_to(Duty, "Noise pitch", 31).add(Extra1, "Noise, echo and inversion", Bits(5)).up_to(Extra2, "Gain", 255),
        SoundUnit => lanes.up_to(Waveform, "Waveform", 7).up_to(Duty, "Duty or noise", 127).up_to(Extra1, "Cutoff", 16383)
            .up_to(Extra2, "Resonance", 255).add(Extra3, "Ring and filter", Bits(4)).up_to(Extra4, "Phase reset timer", 65535),
        NamcoWsg => lanes.up_to(Duty, "Noise", 1).up_to(Extra1, "Rear left level", 15).up_to(Extra2, "Rear right level", 15),
        Msm6258 => lanes.up_to(Duty, "Rate divider", 2).up_to(Extra1, "Clock divider", 1),
        Msm6295 => lanes.up_to(Duty, "Rate divider", 1),
        AdpcmA => lanes.up_to(Duty, "Overall volume", 63),
        QSound => lanes.up_to(Duty, "Echo level", 32767).up_to(Extra1, "Echo feedback", 16383).up_to(Extra2, "Echo length", 2725)
            .add(PanRight, "Surround", Bits(1)),
        Msm5232 => lanes.add(Duty, "Octaves and sustain", Bits(5)).up_to(Extra1, "Attack", 5).up_to(Extra2, "Decay", 11).add(Extra3, "Noise", Bits(1)),
        Ted => lanes.add(Duty, "Square and noise", Bits(2)),
        C219 => lanes.add(Duty, "Noise and inversion", Bits(3)),
        PowerNoise => lanes.add(Extra1, "Control", Bits(2)).up_to(Extra4, "Tap A", 15).up_to(Extra5, "Tap B", 15).add(Extra8, "Load LFSR", Bits(16)),
        PowerNoiseSlope => lanes.add(Extra1, "Control", Bits(6)).up_to(Extra2, "Length A", 255).up_to(Extra3, "Length B", 255)
            .up_to(Extra6, "Offset A", 15).up_to(Extra7, "Offset B", 15),
        Dave => lanes.up_to(Waveform, "Waveform", 4).up_to(Duty, "Noise pitch", 3).add(Extra1, "Control", Bits(4)),
        GbaMinMod => lanes.add(Extra1, "Inversion", Bits(2)),
        Bifurcator => lanes.up_to(Duty, "Parameter", 65535).up_to(Extra1, "Load value", 65535),
        Upd1771c => lanes.up_to(Waveform, "Waveform", 7).up_to(Extra1, "Wave position", 31).up_to(Duty, "Mode", 1),
        _ => lanes,
    };
}

/// The SID3 has no operators, and keeps more macros in their places.
#[rustfmt::skip]
fn sid3<'a>(lanes: &'a mut Lanes, instrument: &Instrument) -> &'a mut Lanes {
    let first = |slot| MacroTarget::Operator(slot, Operator::AmplitudeModulation);
    let second = |slot| MacroTarget::Operator(slot, Operator::AttackRate);
    lanes.add(Waveform, "Waveform", Bits(5)).sweep(Duty, "Pulse width", 65535, instrument.sid3.duty_is_absolute)
        .up_to(Algorithm, "Special wave", 57).up_to(Extra8, "Wave mix", 4).up_to(second(3), "Feedback", 255)
        .up_to(Extra2, "Attack", 255).up_to(Extra3, "Decay", 255).up_to(Extra4, "Sustain", 255).up_to(Extra5, "Fade", 255).up_to(Extra6, "Release", 255)
        .add(first(0), "Gate", Bits(1)).add(first(2), "Envelope reset", Bits(1)).add(Extra1, "Phase, sync and ring", Bits(3))
        .up_to(FrequencySensitivity, "Ring source", 7).up_to(AmplitudeSensitivity, "Sync source", 6).up_to(Feedback, "Phase source", 6)
        .add(first(3), "Noise arpeggio", Scale::Semitones).add(second(0), "Noise pitch", Scale::Pitch).add(first(1), "Noise phase reset", Bits(1))
        .add(Extra7, "Noise taps", Bits(30)).add(second(1), "1-bit noise or sample", Bits(1)).add(second(2), "Inversion", Bits(2));
    for (filter, slot) in instrument.sid3.filters.iter().zip(0..) {
        let cutoff = Levels(if filter.cutoff_is_absolute { 0 } else { -65535 }, 65535);
        for (field, name, scale) in [
            (Operator::SustainRate, "cutoff", cutoff), (Operator::TremoloDepth, "resonance", Levels(0, 255)),
            (Operator::DecayRate, "on", Bits(1)), (Operator::KeyScaleRate, "mode", Bits(3)),
            (Operator::CoarseDetune, "distortion", Levels(0, 255)), (Operator::Detune, "output", Levels(0, 255)),
            (Operator::VibratoDepth, "from the voice", Bits(1)), (Operator::FixedFrequency, "to the output", Bits(1)),
            (Operator::KeyScaleLevel, "from filters", Bits(4)),
        ] {
            lanes.add(MacroTarget::Operator(slot, field), format!("Filter {} {name}", slot + 1), scale);
        }
    }
    lanes
}

fn operators(lanes: &mut Lanes, instrument: &Instrument) {
    for (&slot, number) in operator_order(instrument).iter().zip(1..) {
        let target = |field| MacroTarget::Operator(slot as u8, field);
        let named = |name: &str| format!("Op {number} {}", name.to_lowercase());
        for field in OPERATOR_FIELDS {
            if let (Some(range), Some(target)) =
                ((field.range)(instrument), (field.driven_by)(instrument, slot))
            {
                let scale = if *range.end() == 1 { Bits(1) } else { Levels(*range.start(), *range.end()) };
                lanes.add(target, named(field.name.trim_start_matches("ESFM ")), scale);
            }
        }
        let (is_fixed, pitch, highest) = match instrument.kind {
            Kind::Esfm => (instrument.esfm.operators[slot].fixed, Operator::Detune, 1023),
            Kind::Opz => (instrument.fm.operators[slot].fixed_frequency != 0, Operator::Sustain, 255),
            _ => continue,
        };
        let coarse = target(Operator::SsgEnvelope);
        match is_fixed {
            true => lanes.up_to(coarse, named("block"), 7).up_to(target(pitch), named("frequency"), highest),
            false => lanes.add(coarse, named("arpeggio"), Scale::Semitones).add(
                target(pitch),
                named("pitch"),
                Scale::Pitch,
            ),
        };
        if instrument.kind == Kind::Esfm {
            lanes.add(target(Operator::RateScaling), named("panning"), Bits(2));
        }
    }
}
