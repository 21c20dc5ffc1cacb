//! The factory presets.

use std::path::Path;

use ingot_formats::Content;

use crate::fixtures::*;
use crate::listening::peak;

fn presets() -> Vec<(String, Content)> {
    let entries =
        |folder: &Path| folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
    let folders = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../presets"));
    let read = |path: std::path::PathBuf| {
        let document = ingot_formats::read(&std::fs::read(&path).unwrap()).unwrap();
        assert_eq!(document.warnings, [""; 0], "{}", path.display());
        (path.file_stem().unwrap().to_string_lossy().into_owned(), document.content)
    };
    folders.iter().filter(|folder| folder.is_dir()).flat_map(|folder| entries(folder)).map(read).collect()
}

/// The level of the loudest tenth of a second, in decibels.
fn loudest(audio: &[f32]) -> f32 {
    let power = |part: &[f32]| {
        let mean = part.iter().sum::<f32>() / part.len() as f32;
        part.iter().map(|level| (level - mean).powi(2)).sum::<f32>() / part.len() as f32
    };
    10.0 * audio.chunks(frames(0.1)).map(power).fold(0.0, f32::max).log10()
}

#[test]
fn the_instruments_are_named_level_matched_and_end() {
    let mut count = 0;
    for (name, content) in presets() {
        let Content::Bank(bank) = &content else { continue };
        assert_eq!(bank.instruments[0].name, name);
        let mut host = Host {
            engine: ingot_engine::Engine::new(content, &ingot_engine::Options::new(RATE)),
            block: 512,
        };
        let level = loudest(&host.press(60).play(1.0));
        let lowest = if name.ends_with("Hat") { -35.0 } else { -32.0 };
        assert!((lowest..-26.0).contains(&level), "{name}: {level} dB");
        assert!(host.lift(60).wait(9.0).engine.is_silent(), "{name}");
        count += 1;
    }
    assert!(count >= 64);
}

#[test]
fn the_songs_play_without_clipping() {
    let songs = presets()
        .into_iter()
        .filter_map(|(_, content)| if let Content::Song(song) = content { Some(song) } else { None });
    let peaks: Vec<f32> = songs.map(|song| peak(&Host::with_song(song).start(8.0, 0.0).play(4.0))).collect();
    assert!(peaks.len() == 2 && peaks.iter().all(|peak| (0.1..1.0).contains(peak)), "{peaks:?}");
}
