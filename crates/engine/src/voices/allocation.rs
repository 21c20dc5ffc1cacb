//! Finding voices for a note: free ones, a mono part's own, or stolen ones.

use ingot_formats::Instrument;

use super::controls::Mode;
use super::voice::{Expressions, Note, Phase, Voice};
use super::{VOICE_SLOTS, VOICES, Voices, context, influences, send_bend};
use crate::channel::{Command, Context, Tone};
use crate::ramp::{QUICK, Ramp, steps_in};

/// The tracker's key for C-4, and the MIDI note that is written as it.
const C_4: f32 = 108.0;
const MIDDLE_C: f32 = 60.0;

impl Voices {
    /// A note's pitch in the tracker's keys, or `None` if the tuning leaves its key out.
    fn pitch_of(&self, key: u8, instrument: &Instrument, rack: usize) -> Option<f32> {
        let sounds_as = self.racks[rack].target.voicing.c_4_sounds_as;
        let is_kit = sounds_as.is_none() && instrument.sample.use_note_map;
        let pitch = if is_kit { key.into() } else { self.tuning.pitch(key)? };
        Some(pitch + C_4 - sounds_as.unwrap_or(MIDDLE_C))
    }

    pub(super) fn sound(&mut self, note: Note, may_glide: bool, instruments: &[Instrument]) {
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
