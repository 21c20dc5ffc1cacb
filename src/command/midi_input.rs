//! A standard MIDI file as cues for a render.

use std::path::Path;

use ingot_engine::Event;
use midly::live::LiveEvent;
use midly::{MetaMessage, Smf, Timing, TrackEventKind};

use crate::export::audio::Cue;
use crate::files::{Failure, read_bytes};

pub const DEFAULT_TEMPO: f64 = 120.0;

/// The cues with their times in seconds, in order.
pub fn read(path: &Path) -> Result<Vec<(f64, Cue)>, Failure> {
    let bytes = read_bytes(path)?;
    let file = Smf::parse(&bytes)
        .map_err(|error| Failure::in_file(path, format_args!("not a MIDI file: {error}")))?;
    let mut events = Vec::new();
    for track in &file.tracks {
        let mut pulse = 0;
        for event in track {
            pulse += u64::from(event.delta.as_int());
            events.push((pulse, event.kind));
        }
    }
    events.sort_by_key(|&(pulse, _)| pulse);

    let (mut cues, mut tempo, mut last_pulse, mut seconds) = (Vec::new(), DEFAULT_TEMPO, 0, 0.0);
    for (pulse, kind) in events {
        let pulses_a_second = match file.header.timing {
            Timing::Metrical(per_beat) => f64::from(per_beat.as_int().max(1)) * tempo / 60.0,
            Timing::Timecode(frame_rate, per_frame) => {
                f64::from(frame_rate.as_f32()) * f64::from(per_frame.max(1))
            }
        };
        seconds += (pulse - std::mem::replace(&mut last_pulse, pulse)) as f64 / pulses_a_second;
        match kind {
            TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) => {
                tempo = 60e6 / f64::from(microseconds.as_int().max(1));
                cues.push((seconds, Cue::Tempo(tempo)));
            }
            TrackEventKind::Midi { channel, message } => {
                let mut bytes = [0; 3];
                let written = LiveEvent::Midi { channel, message }.write_std(&mut bytes[..]);
                cues.extend(
                    written
                        .ok()
                        .and_then(|()| Event::from_midi(bytes))
                        .map(|event| (seconds, Cue::Event(event))),
                );
            }
            _ => {}
        }
    }
    Ok(cues)
}
