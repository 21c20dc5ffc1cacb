//! Loads any file and plays a moment of it: the song if it is one, and a note on its instrument.

#![no_main]

use ingot_engine::{Engine, Event, Options};

const FRAMES: usize = 2000;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(document) = ingot_formats::read(bytes) else { return };
    let mut engine = Engine::new(document.content, &Options::new(8000.0));
    if let Some(song) = engine.song_mut() {
        song.preview(Some(0.0));
    }
    engine.handle(Event::NoteOn { channel: 0, key: 60, velocity: 1.0, id: None });
    let (mut left, mut right) = ([0.0; FRAMES], [0.0; FRAMES]);
    engine.render(&mut [[&mut left, &mut right]], 0..FRAMES);
    assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
});
