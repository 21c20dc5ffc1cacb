//! The audio thread never allocates or frees, from the host's call down.

use clack_host::events::event_types::NoteExpressionType;
use ingot_engine::parameters;

use crate::allocation;
use crate::support::files::state_of;
use crate::support::songs;
use crate::support::*;

#[test]
fn processing_never_uses_the_allocator() {
    let states = [songs::song(), songs::clicks(), songs::instrument_file(songs::square())]
        .map(|file| state_of(file, ""));
    let mut cues: Vec<_> = (30..80).map(|key| (0.0, on(key))).collect();
    let expression = Cue::Express(1, NoteExpressionType::Tuning, 3.0);
    let messages =
        [Cue::On(1, 90), expression, Cue::Midi([0xe0, 0, 99]), Cue::Midi([0xc0, 2, 0]), controller(1, 99)];
    cues.extend(messages.map(|cue| (0.01, cue)));
    for (value, start) in [(1.0, 0.02), (0.0, 0.06)] {
        let every_parameter = parameters::all().iter().zip(0..);
        cues.extend(every_parameter.map(|(parameter, step)| {
            (start + f64::from(step) * 5e-5, Cue::Set(number_of(&parameter.id), value))
        }));
    }
    for id in [STEREO, MULTI] {
        let mut host = Host::of(Plugin::new(&LINKED, id));
        host.around_processing = |process| allocation::forbidden(process);
        for state in states.iter().chain(&states) {
            host.plugin.load(state);
            for start in [0.0, 4.0, -0.05] {
                assert!(
                    host.render(frames(0.1), &[(0, on(60))], from(start, 150.0))
                        .iter()
                        .any(|output| peak(&output[0]) > 0.01)
                );
            }
            host.play_over(0.1, &cues, from(1.0, 150.0));
        }
        host.plugin.load(&states[0]);
        host.reset();
    }
}
