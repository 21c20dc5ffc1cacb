//! Loads any file and plays a moment of it: its song from the start and after a jump, and a note on
//! each of its first instruments.

#![no_main]

use ingot_engine::{Engine, Event, HostTime, Options};

const FRAMES: usize = 1000;
const INSTRUMENTS: u8 = 4;

fn render(engine: &mut Engine) {
    let (mut left, mut right) = ([0.0; FRAMES], [0.0; FRAMES]);
    engine.render(&mut [[&mut left, &mut right]], 0..FRAMES);
    assert!(left.iter().chain(&right).all(|sample| sample.abs() <= 8.0));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(document) = ingot_formats::read(bytes) else { return };
    let mut engine = Engine::new(document.content, &Options::new(8000.0));
    engine.set_time(HostTime::playing_at(0.0, 0.0));
    for program in 0..INSTRUMENTS {
        engine.handle(Event::ProgramChange { channel: 0, program });
        engine.handle(Event::note_on(0, 20 + 30 * program, 1.0));
    }
    render(&mut engine);
    engine.set_time(HostTime::playing_at(0.2, 240.0));
    (0..INSTRUMENTS).for_each(|program| engine.handle(Event::note_off(0, 20 + 30 * program)));
    render(&mut engine);
});
