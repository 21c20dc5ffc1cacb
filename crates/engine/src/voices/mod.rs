//! Instruments played from MIDI, on as many stacked chips as the notes need.

mod allocation;
mod controls;
mod ending;
mod keyboard;
mod rack;
mod voice;

use std::ops::Range;

use controls::Controllers;
pub(crate) use controls::{MacroClock, Mode, PressureUse, VoiceControls};
use ending::{LOOK_RATE, Verdict};
use ingot_chips::output::{Buses, MAX_SPAN};
use ingot_chips::vector::InstructionSet;
use ingot_formats::{Instrument, Macro, Song};
use rack::Rack;
use voice::{Influences, Note, Phase, Voice};

use crate::StereoOutput;
use crate::catalogue::Target;
use crate::channel::{Assets, Command, Context, MacroPlace, SEMITONE};
use crate::driver::Roms;
use crate::ramp::{QUICK, RampClock, steps_in};
use crate::tuning::Tuning;

/// The most voices that sound at once.
pub const VOICES: usize = 32;
/// The extra slots let stolen voices fade out.
const VOICE_SLOTS: usize = VOICES + 4;
const MOST_KEYS_DOWN: usize = 128;
const SLOW_FADE_SECONDS: f64 = 0.4;
/// The mix of the voices is untouched up to here, and bends smoothly towards full scale above.
const LIMITER_KNEE: f32 = 0.7;

pub(crate) struct Voices {
    assets: Assets,
    racks: Vec<Rack>,
    /// For each instrument, its rack if it can be played.
    rack_of: Vec<Option<usize>>,
    buses: Buses,
    voices: [Option<Voice>; VOICE_SLOTS],
    /// Oldest first. Its capacity is never passed.
    keys_down: Vec<Note>,
    controllers: [Controllers; 16],
    controls: VoiceControls,
    pub tuning: Tuning,
    pub macro_rate: f64,
    notes_struck: u64,
    /// For each MIDI channel, the pitch that a glide starts from.
    last_pitches: [Option<f32>; 16],
    clock: RampClock,
    frame: u64,
}

/// Borrows only the fields that it needs, which a method could not.
macro_rules! context {
    ($voices:expr, $instruments:expr) => {
        Context {
            assets: &$voices.assets,
            instruments: $instruments,
            tick_rate: $voices.macro_rate,
            live: true,
            transposition: 0,
        }
    };
}
use context;

fn influences<'a>(
    controls: &'a VoiceControls,
    controllers: &'a [Controllers; 16],
    channel: u8,
) -> Influences<'a> {
    let master = (controls.mpe && channel != 0).then_some(&controllers[0]);
    Influences { controls, own: &controllers[usize::from(channel & 15)], master }
}

impl Voices {
    /// `targets` has an entry for each instrument.
    pub fn new(
        assets: Assets,
        instruments: &[Instrument],
        targets: &[Option<Target>],
        song: Option<&Song>,
        roms: &Roms,
        sample_rate: f64,
        warnings: &mut Vec<String>,
    ) -> Self {
        let buses = Buses::new(1, sample_rate, InstructionSet::detect());
        let context = Context { assets: &assets, instruments, tick_rate: 60.0, live: true, transposition: 0 };
        let mut racks: Vec<Rack> = Vec::new();
        let mut rack_for = |target: Target| {
            racks.iter().position(|rack| rack.target == target).unwrap_or_else(|| {
                let entry = song.and_then(|song| song.chips.iter().find(|entry| entry.id == target.chip.id));
                racks.push(Rack::new(
                    target,
                    entry.map(|entry| &entry.settings),
                    context,
                    roms,
                    &buses,
                    warnings,
                ));
                racks.len() - 1
            })
        };
        let rack_of = targets.iter().map(|target| target.map(&mut rack_for)).collect();
        Self {
            assets,
            racks,
            rack_of,
            buses,
            voices: [None; VOICE_SLOTS],
            keys_down: Vec::with_capacity(MOST_KEYS_DOWN),
            controllers: [Controllers::DEFAULT; 16],
            controls: VoiceControls::UNSET,
            tuning: Tuning::EQUAL,
            macro_rate: 60.0,
            notes_struck: 0,
            last_pitches: [None; 16],
            clock: RampClock::new(sample_rate),
            frame: 0,
        }
    }

    /// The voices that are sounding.
    pub fn count(&self) -> usize {
        self.voices.iter().flatten().filter(|voice| !voice.is_fading()).count()
    }

    pub fn is_silent(&self) -> bool {
        self.racks.iter().all(Rack::is_asleep) && self.buses.is_silent()
    }

    /// The place of one of an instrument's macros in its newest voice.
    pub fn macro_place(&self, instrument: usize, source: &Macro) -> Option<MacroPlace> {
        let voices = self.voices.iter().flatten().filter(|voice| voice.instrument == instrument);
        let voice = voices.max_by_key(|voice| voice.note.serial)?;
        self.racks[voice.rack].channel(voice.seat)?.macros.place(source)
    }

    /// Makes the sounding notes follow a change to the instruments.
    pub fn refresh(&mut self, instruments: &[Instrument]) {
        for voice in self.voices.iter().flatten() {
            self.racks[voice.rack].send(voice.seat, Command::Refresh, context!(self, instruments));
        }
        self.racks.iter_mut().for_each(|rack| rack.update(context!(self, instruments)));
    }

    /// Falls silent at once and forgets the keys and controllers.
    pub fn reset(&mut self, instruments: &[Instrument]) {
        (0..VOICE_SLOTS).for_each(|slot| self.free(slot, instruments));
        self.racks.iter_mut().for_each(Rack::clear);
        self.buses.clear();
        self.keys_down.clear();
        self.clock.rearm(false);
        (self.controllers, self.last_pitches, self.frame) = ([Controllers::DEFAULT; 16], [None; 16], 0);
    }

    /// Fades every voice quickly. The keys stay down, for an engine that takes over.
    pub fn fade_out(&mut self) {
        self.voices.iter_mut().flatten().for_each(|voice| voice.fade_out(QUICK));
        self.clock.wake();
    }

    fn free(&mut self, slot: usize, instruments: &[Instrument]) {
        if let Some(voice) = self.voices[slot].take() {
            self.racks[voice.rack].vacate(
                voice.seat,
                voice.instrument,
                context!(self, instruments),
                &mut self.buses,
            );
        }
    }

    /// Brings every voice's pitch up to date at once, and starts its level moving.
    fn follow_controllers(&mut self, instruments: &[Instrument]) {
        for voice in self.voices.iter_mut().flatten() {
            let influences = influences(&self.controls, &self.controllers, voice.note.channel);
            send_bend(voice, influences, &mut self.racks[voice.rack], context!(self, instruments));
            let wanted = voice.wanted_gains(influences);
            voice.gains.iter_mut().zip(wanted).for_each(|(gain, wanted)| gain.aim(wanted, QUICK));
            self.clock.wake();
        }
    }

    /// One step of the ramps, glides and vibratos.
    fn step_ramps(&mut self, instruments: &[Instrument]) {
        let mut moving = false;
        for slot in 0..VOICE_SLOTS {
            if self.voices[slot].is_some_and(|voice| voice.is_fading() && !voice.fade.is_moving()) {
                self.free(slot, instruments);
            }
            let Some(voice) = &mut self.voices[slot] else { continue };
            let (rack, influences) = (
                &mut self.racks[voice.rack],
                influences(&self.controls, &self.controllers, voice.note.channel),
            );
            let vibrates = voice.vibrato_depth(influences) > 0.0;
            if vibrates || voice.pitch.is_moving() {
                voice.pitch.step();
                voice.vibrato_phase =
                    (voice.vibrato_phase + self.controls.vibrato_rate / steps_in(1.0) as f32).fract();
                send_bend(voice, influences, rack, context!(self, instruments));
            }
            if voice.fade.is_moving() || voice.gains.iter().any(|gain| gain.is_moving()) {
                voice.gains.iter_mut().chain([&mut voice.fade]).for_each(|ramp| ramp.step());
                rack.set_gains(
                    voice.seat,
                    voice.gains.map(|gain| gain.value() * voice.fade.value()),
                    self.clock.period(),
                    &mut self.buses,
                );
            }
            moving |= vibrates
                || voice.is_fading()
                || [voice.pitch, voice.gains[0], voice.gains[1]].iter().any(|ramp| ramp.is_moving());
        }
        self.clock.rearm(moving);
    }

    /// Does what is due on this frame, and returns the frames until something next is.
    fn run_clocks(&mut self, instruments: &[Instrument]) -> usize {
        let (context, rate) = (context!(self, instruments), self.buses.rate());
        let mut next = u64::MAX;
        for voice in self.voices.iter_mut().flatten() {
            let rack = &mut self.racks[voice.rack];
            if voice.next_tick as u64 <= self.frame {
                voice.next_tick += (rate / self.macro_rate).max(1.0);
                rack.tick(voice.seat);
            }
            next = next.min(voice.next_tick as u64);
            let Phase::Released(ending) = &mut voice.phase else { continue };
            if voice.next_look <= self.frame {
                voice.next_look = self.frame + (rate / LOOK_RATE) as u64;
                let swing = rack.take_swing(voice.seat);
                match rack
                    .channel(voice.seat)
                    .map_or(Verdict::End, |channel| ending.look(swing, channel, context))
                {
                    Verdict::PlayOn => {}
                    Verdict::End => voice.fade_out(QUICK),
                    Verdict::Fade => voice.fade_out(steps_in(SLOW_FADE_SECONDS)),
                }
                if voice.is_fading() {
                    self.clock.wake();
                }
            }
            next = next.min(voice.next_look);
        }
        if self.clock.is_due() {
            self.step_ramps(instruments);
        }
        (next.saturating_sub(self.frame).max(1).min(MAX_SPAN as u64) as usize).min(self.clock.frames_left())
    }

    /// Adds the voices to `frames` of an output.
    pub fn render(
        &mut self,
        instruments: &[Instrument],
        [left, right]: &mut StereoOutput,
        mut frames: Range<usize>,
    ) {
        while !frames.is_empty() && !self.is_silent() {
            let span = self.run_clocks(instruments).min(frames.len());
            let context = context!(self, instruments);
            for rack in &mut self.racks {
                rack.update(context);
                rack.render(span, context, &mut self.buses);
            }
            let mut mix = [[0.0; MAX_SPAN]; 2];
            let [mix_left, mix_right] = mix.each_mut().map(|side| &mut side[..span]);
            self.buses.read(0, mix_left, mix_right);
            for (output, mix) in [(&mut **left, mix_left), (&mut **right, mix_right)] {
                output[frames.start..]
                    .iter_mut()
                    .zip(mix)
                    .for_each(|(output, level)| *output += limit(*level));
            }
            self.clock.pass(span);
            self.frame += span as u64;
            frames.start += span;
        }
        if self.is_silent() {
            // Counting from here makes a note after a rest sound the same wherever it comes.
            self.frame = 0;
            self.clock.rearm(false);
        }
    }
}

fn send_bend(voice: &mut Voice, influences: Influences, rack: &mut Rack, context: Context) {
    let bend = (voice.offset(influences) * SEMITONE as f32).round() as i32;
    if std::mem::replace(&mut voice.bend, bend) != bend {
        rack.send(voice.seat, Command::Bend(bend), context);
    }
}

fn limit(level: f32) -> f32 {
    let (over, room) = ((level.abs() - LIMITER_KNEE).max(0.0), 1.0 - LIMITER_KNEE);
    (level.abs().min(LIMITER_KNEE) + room * over / (room + over)).copysign(level)
}
