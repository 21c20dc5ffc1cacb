//! From keys, pedals and program changes to voices: starting, releasing and stealing them.

use ingot_formats::Instrument;

use super::controls::{Mode, VoiceControls};
use super::ending::{Ending, LOOK_RATE, ends_by_itself};
use super::voice::{Expressions, Note, Phase, Voice};
use super::{MOST_KEYS_DOWN, VOICE_SLOTS, VOICES, Voices, context, influences, send_bend};
use crate::channel::{Command, Context, Tone};
use crate::event::{Event, NoteMatch};
use crate::level::bounded;
use crate::ramp::{QUICK, Ramp, steps_in};

/// The tracker's key for C-4, and the MIDI note that is written as it.
const C_4: f32 = 108.0;
const MIDDLE_C: f32 = 60.0;
const ALL_SOUND_OFF: u8 = 120;
const ALL_NOTES_OFF: u8 = 123;

impl Voices {
    pub fn handle(&mut self, event: Event, instruments: &[Instrument]) {
        match event {
            Event::NoteOn { channel, key, velocity, id } => {
                self.notes_struck += 1;
                let velocity = bounded(velocity, 0.0, 1.0);
                self.press(
                    Note { channel: channel & 15, key: key & 127, id, velocity, serial: self.notes_struck },
                    instruments,
                );
            }
            Event::NoteOff(which) => self.lift(which, instruments),
            Event::Choke(which) => self.choke(which),
            Event::Expression(which, expression) => {
                self.matching(which).for_each(|voice| voice.expressions.set(expression));
            }
            Event::PitchBend { channel, amount } => {
                self.controllers[usize::from(channel & 15)].bend = bounded(amount, -1.0, 1.0)
            }
            Event::ChannelPressure { channel, pressure } => {
                self.controllers[usize::from(channel & 15)].pressure = bounded(pressure, 0.0, 1.0);
            }
            Event::Controller { channel, number, value } => {
                self.controller(channel & 15, number, value, instruments)
            }
            Event::ProgramChange { channel, program } => {
                let program = self.controllers[usize::from(channel & 15)].program_in_bank(program);
                if program < instruments.len() {
                    self.controllers[self.part(channel)].program = Some(program);
                }
            }
        }
        if !matches!(event, Event::NoteOn { .. } | Event::NoteOff(_)) {
            self.follow_controllers(instruments);
        }
    }

    pub fn set_controls(&mut self, controls: VoiceControls, instruments: &[Instrument]) {
        let before = std::mem::replace(&mut self.controls, controls);
        if before == controls {
            return;
        }
        if before.instrument != controls.instrument {
            self.controllers.iter_mut().for_each(|channel| channel.program = None);
        }
        if before.bend_range != controls.bend_range || before.mpe_bend_range != controls.mpe_bend_range {
            self.controllers.iter_mut().for_each(|channel| channel.bend_range = None);
        }
        if before.mpe != controls.mpe {
            self.release_unsustained(instruments);
        }
        self.follow_controllers(instruments);
    }

    /// Takes the controllers and the keys that are down from the voices of another file.
    pub fn take_over(&mut self, other: &Self, instruments: &[Instrument]) {
        self.controllers = other.controllers;
        self.controllers.iter_mut().for_each(|channel| {
            channel.program = channel.program.filter(|&program| program < instruments.len())
        });
        self.notes_struck = other.notes_struck;
        self.keys_down.clear();
        self.keys_down.extend_from_slice(&other.keys_down);
        self.strike_again(instruments);
    }

    /// Plays the keys that are down afresh, with the instrument that is chosen now.
    pub fn strike_again(&mut self, instruments: &[Instrument]) {
        self.fade_out();
        for index in 0..self.keys_down.len() {
            self.sound(self.keys_down[index], false, instruments);
        }
    }

    /// The instrument that a new note on a MIDI channel plays.
    pub fn instrument_for(&self, channel: u8) -> usize {
        let part = self.part(channel);
        let chosen = self.controllers[part].program.unwrap_or(self.controls.instrument + part);
        chosen.min(self.rack_of.len().saturating_sub(1))
    }

    /// Channels that share an instrument, and a mono voice, are one part.
    fn part(&self, channel: u8) -> usize {
        if self.controls.multitimbral && !self.controls.mpe { usize::from(channel & 15) } else { 0 }
    }

    fn matching(&mut self, which: NoteMatch) -> impl Iterator<Item = &mut Voice> {
        self.voices
            .iter_mut()
            .flatten()
            .filter(move |voice| which.matches(voice.note.channel, voice.note.key, voice.note.id))
    }

    fn controller(&mut self, channel: u8, number: u8, value: u8, instruments: &[Instrument]) {
        let is_master = self.controls.mpe && channel == 0;
        let everything = NoteMatch { channel: (!is_master).then_some(channel), ..NoteMatch::default() };
        let controllers = &mut self.controllers[usize::from(channel)];
        controllers.set(number, value);
        match number {
            ALL_SOUND_OFF => self.choke(everything),
            // The mode messages that follow it end all notes too. Hosts send it to stop everything,
            // so it lifts the pedal as well.
            ALL_NOTES_OFF..=127 => {
                controllers.sustain = false;
                self.lift(everything, instruments);
            }
            _ => self.release_unsustained(instruments),
        }
    }

    fn choke(&mut self, which: NoteMatch) {
        self.keys_down.retain(|note| !which.matches(note.channel, note.key, note.id));
        self.matching(which).for_each(|voice| voice.fade_out(QUICK));
    }

    fn press(&mut self, note: Note, instruments: &[Instrument]) {
        let same_key = NoteMatch { id: note.id, ..NoteMatch::key(note.channel, note.key) };
        self.keys_down.retain(|down| !same_key.matches(down.channel, down.key, down.id));
        if self.keys_down.len() == MOST_KEYS_DOWN {
            self.keys_down.remove(0);
        }
        self.keys_down.push(note);
        if self.controls.mode == Mode::Poly {
            self.release_where(
                |voice| same_key.matches(voice.note.channel, voice.note.key, voice.note.id),
                instruments,
            );
        }
        self.sound(note, true, instruments);
    }

    fn lift(&mut self, which: NoteMatch, instruments: &[Instrument]) {
        self.keys_down.retain(|note| !which.matches(note.channel, note.key, note.id));
        let mut lifted_parts = 0u16;
        for slot in 0..VOICE_SLOTS {
            let Some(Voice { note, phase: Phase::Held, .. }) = self.voices[slot] else { continue };
            if which.matches(note.channel, note.key, note.id) {
                lifted_parts |= 1 << self.part(note.channel);
                self.voices[slot].iter_mut().for_each(|voice| voice.phase = Phase::Sustained);
            }
        }
        // A mono part goes back to the last key that is still down.
        for part in (0..16).filter(|part| lifted_parts >> part & 1 != 0) {
            let last = self.keys_down.iter().rfind(|note| self.part(note.channel) == part);
            if let Some(&note) = last.filter(|_| self.controls.mode != Mode::Poly) {
                self.sound(note, true, instruments);
            }
        }
        self.release_unsustained(instruments);
    }

    fn release_unsustained(&mut self, instruments: &[Instrument]) {
        let master = self.controls.mpe && self.controllers[0].sustain;
        let pedals = self.controllers.map(|channel| channel.sustain || master);
        self.release_where(
            |voice| matches!(voice.phase, Phase::Sustained) && !pedals[usize::from(voice.note.channel)],
            instruments,
        );
    }

    fn release_where(&mut self, condition: impl Fn(&Voice) -> bool, instruments: &[Instrument]) {
        let context = context!(self, instruments);
        for voice in self.voices.iter_mut().flatten().filter(|voice| voice.is_held() && condition(voice)) {
            let rack = &mut self.racks[voice.rack];
            if rack.channel(voice.seat).is_some_and(|channel| ends_by_itself(channel, context)) {
                rack.send(voice.seat, Command::Release, context);
                rack.take_swing(voice.seat);
                voice.phase = Phase::Released(Ending::default());
                voice.next_look = self.frame + (self.buses.rate() / LOOK_RATE) as u64;
            } else {
                voice.fade_out(QUICK);
                self.clock.wake();
            }
        }
    }

    /// A note's pitch in the tracker's keys, or `None` if the tuning leaves its key out.
    fn pitch_of(&self, key: u8, instrument: &Instrument, rack: usize) -> Option<f32> {
        let sounds_as = self.racks[rack].target.voicing.c_4_sounds_as;
        let is_kit = sounds_as.is_none() && instrument.sample.use_note_map;
        let pitch = if is_kit { key.into() } else { self.tuning.pitch(key)? };
        Some(pitch + C_4 - sounds_as.unwrap_or(MIDDLE_C))
    }

    fn sound(&mut self, note: Note, may_glide: bool, instruments: &[Instrument]) {
        let instrument = self.instrument_for(note.channel);
        let Some(&Some(rack)) = self.rack_of.get(instrument) else { return };
        let Some(pitch) =
            instruments.get(instrument).and_then(|source| self.pitch_of(note.key, source, rack))
        else {
            return;
        };
        let part = self.part(note.channel);
        let from = self.last_pitches[part]
            .replace(pitch)
            .filter(|_| may_glide && self.controls.mode != Mode::Legato);
        let limit = if self.controls.hardware_voices {
            self.racks[rack].target.voicing.hardware_voices
        } else {
            VOICES
        };
        let unison = self.controls.unison.clamp(1, limit.clamp(1, VOICES));
        if self.controls.mode != Mode::Poly
            && self.continue_mono(note, pitch, instrument, unison, instruments)
        {
            return;
        }
        for index in 0..unison {
            self.make_room(rack, limit, instruments);
            let Some(slot) = self.voices.iter().position(Option::is_none) else { return };
            let Some(seat) = self.racks[rack].claim(instrument, &mut self.buses) else { return };
            self.voices[slot] = Some(Voice {
                note,
                phase: Phase::Held,
                instrument,
                rack,
                seat,
                unison_place: if unison > 1 { 2.0 * index as f32 / (unison - 1) as f32 - 1.0 } else { 0.0 },
                unison_gain: (unison as f32).sqrt().recip(),
                expressions: Expressions::NONE,
                struck_key: 0,
                pitch: Ramp::at(from.unwrap_or(pitch)),
                bend: i32::MIN,
                vibrato_phase: 0.0,
                gains: [Ramp::at(0.0); 2],
                fade: Ramp::at(1.0),
                next_tick: 0.0,
                next_look: 0,
            });
            self.strike(slot, note, pitch, false, instruments);
        }
    }

    /// Gives the note to the part's voices if it has the right ones, and else fades them.
    fn continue_mono(
        &mut self,
        note: Note,
        pitch: f32,
        instrument: usize,
        unison: usize,
        instruments: &[Instrument],
    ) -> bool {
        let in_part =
            |voice: &Voice| self.part(voice.note.channel) == self.part(note.channel) && !voice.is_fading();
        let members = self.voices.map(|voice| voice.is_some_and(|voice| in_part(&voice)));
        let voices = || self.voices.iter().flatten().filter(|voice| in_part(voice));
        let fits = voices().count() == unison && voices().all(|voice| voice.instrument == instrument);
        for slot in (0..VOICE_SLOTS).filter(|&slot| members[slot]) {
            let Some(voice) = &mut self.voices[slot] else { continue };
            if !fits {
                voice.fade_out(QUICK);
                self.clock.wake();
                continue;
            }
            let tied = self.controls.mode == Mode::Legato && voice.is_held();
            if self.controls.mode == Mode::Legato && !tied {
                voice.pitch = Ramp::at(pitch);
            }
            self.strike(slot, note, pitch, tied, instruments);
        }
        fits
    }

    /// Sends a voice to a note. A tied note keeps the attack and the level of the one before.
    fn strike(&mut self, slot: usize, note: Note, pitch: f32, tied: bool, instruments: &[Instrument]) {
        let Some(voice) = &mut self.voices[slot] else { return };
        let (rack, context) = (&mut self.racks[voice.rack], context!(self, instruments));
        let influences = influences(&self.controls, &self.controllers, note.channel);
        voice.note = Note { velocity: if tied { voice.note.velocity } else { note.velocity }, ..note };
        (voice.phase, voice.expressions, voice.struck_key) =
            (Phase::Held, Expressions::NONE, pitch.round() as i32);
        match steps_in(self.controls.glide_seconds.into()) {
            0 => voice.pitch = Ramp::at(pitch),
            steps => voice.pitch.aim(pitch, steps),
        }
        send_bend(voice, influences, rack, context);
        let (tone, gains) = (Tone::Key(voice.struck_key), voice.wanted_gains(influences));
        if tied {
            rack.send(voice.seat, Command::Legato(tone), context);
            voice.gains.iter_mut().zip(gains).for_each(|(ramp, gain)| ramp.aim(gain, QUICK));
        } else {
            rack.send(voice.seat, Command::Instrument(voice.instrument), context);
            rack.send(voice.seat, Command::NoteOn(Some(tone)), context);
            rack.set_gains(voice.seat, gains, 0, &mut self.buses);
            let head_start = rack.channel(voice.seat).map_or(0.0, |channel| channel.rules.head_start);
            voice.next_tick = self.frame as f64 - f64::from(head_start) * self.buses.rate();
            voice.gains = gains.map(Ramp::at);
        }
        if tied || voice.pitch.is_moving() || voice.vibrato_depth(influences) > 0.0 {
            self.clock.wake();
        }
    }

    /// Steals a voice if one more would pass a limit: a released one, else one that only the pedal
    /// holds, else the oldest.
    fn make_room(&mut self, rack: usize, rack_limit: usize, instruments: &[Instrument]) {
        let rack_is_full =
            self.voices.iter().flatten().filter(|voice| voice.rack == rack && !voice.is_fading()).count()
                >= rack_limit;
        if rack_is_full || self.count() >= VOICES {
            let candidates = self
                .voices
                .iter_mut()
                .flatten()
                .filter(|voice| !voice.is_fading() && (voice.rack == rack || !rack_is_full));
            let worth =
                |voice: &&mut Voice| (voice.is_held(), matches!(voice.phase, Phase::Held), voice.note.serial);
            candidates.min_by_key(worth).into_iter().for_each(|voice| voice.fade_out(QUICK));
            self.clock.wake();
        }
        if self.voices.iter().all(Option::is_some) {
            let level = |slot: &usize| {
                self.voices[*slot]
                    .map_or(0.0, |voice| if voice.is_fading() { voice.fade.value() } else { 2.0 })
            };
            let faintest = (0..VOICE_SLOTS).min_by(|one, other| level(one).total_cmp(&level(other)));
            faintest.into_iter().for_each(|slot| self.free(slot, instruments));
        }
    }
}
