//! The host's notes, MIDI messages and note expressions as the engine's events.

use ingot_engine::{Event, Expression, NoteMatch};
use nice_plug::midi::{Channel, Key, MidiResult, VoiceID};
use nice_plug::prelude::NoteEvent;

fn notes(id: VoiceID, channel: Channel, key: Key) -> NoteMatch {
    NoteMatch { channel: channel.number(), key: key.number(), id: id.id() }
}

pub fn translate(event: NoteEvent<()>) -> Option<Event> {
    use NoteEvent::*;
    let express = |id, channel, key, expression| Event::Expression(notes(id, channel, key), expression);
    Some(match event {
        NoteOn { voice_id, channel, key, velocity, .. } => Event::NoteOn {
            channel: channel.number().unwrap_or(0),
            key: key.number()?,
            velocity,
            id: voice_id.id(),
        },
        NoteOff { voice_id, channel, key, .. } => Event::NoteOff(notes(voice_id, channel, key)),
        Choke { voice_id, channel, key, .. } => Event::Choke(notes(voice_id, channel, key)),
        PolyPressure { voice_id, channel, key, pressure, .. } => {
            express(voice_id, channel, key, Expression::Pressure(pressure))
        }
        PolyVolume { voice_id, channel, key, gain, .. } => {
            express(voice_id, channel, key, Expression::Volume(gain))
        }
        PolyPan { voice_id, channel, key, pan, .. } => express(voice_id, channel, key, Expression::Pan(pan)),
        PolyTuning { voice_id, channel, key, tuning, .. } => {
            express(voice_id, channel, key, Expression::Tuning(tuning))
        }
        PolyVibrato { voice_id, channel, key, vibrato, .. } => {
            express(voice_id, channel, key, Expression::Vibrato(vibrato))
        }
        PolyExpression { voice_id, channel, key, expression, .. } => {
            express(voice_id, channel, key, Expression::Level(expression))
        }
        MidiChannelPressure { channel, pressure, .. } => Event::ChannelPressure { channel, pressure },
        // Through their bytes, so that they mean exactly what they do in a MIDI file.
        MidiPitchBend { .. } | MidiCC { .. } | MidiProgramChange { .. } => match event.as_midi()? {
            MidiResult::Basic(bytes) => Event::from_midi(bytes)?,
            MidiResult::SysEx(..) => return None,
        },
        _ => return None,
    })
}
