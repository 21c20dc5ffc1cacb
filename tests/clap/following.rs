//! Following a file that is saved again.

use std::time::{Duration, Instant};

use ingot_formats::write_song;

use crate::support::files::Folder;
use crate::support::songs;
use crate::support::*;

/// Longer than the plugin takes to notice a change.
const PATIENCE: Duration = Duration::from_millis(1200);

fn transposed(semitones: u8) -> Vec<u8> {
    write_song(&songs::song_in(semitones)).unwrap().bytes
}

/// Plays the song's second bar, which is written as key 81, until another key is heard.
fn listen(host: &mut Host, patience: Duration) -> f64 {
    let start = Instant::now();
    loop {
        let played = host.play_over(0.1, &[], from(2.0, 150.0));
        let key = key_of(during(&played[0], 0.02, 0.1)).round();
        if key != 81.0 || start.elapsed() > patience {
            return key;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn a_saved_file_is_played_from_the_same_place_and_stored() {
    let folder = Folder::new();
    let mut host = Host::with(&folder.write("song.fur", transposed(0)).preset("song.fur --subsong 1"));
    assert_eq!(listen(&mut host, Duration::from_millis(100)), 81.0);
    folder.write("song.fur", transposed(3));
    assert_eq!(listen(&mut host, Duration::from_secs(60)), 84.0);
    drop(folder);
    assert_eq!(listen(&mut Host::with(&host.plugin.save()), Duration::ZERO), 84.0);
}

#[test]
fn a_half_written_or_missing_file_changes_nothing() {
    let (folder, newer) = (Folder::new(), transposed(3));
    let mut host = Host::with(&folder.write("song.fur", transposed(0)).preset("song.fur --subsong 1"));
    let saved = host.plugin.save();
    folder.write("song.fur", &newer[..newer.len() / 2]);
    assert_eq!(listen(&mut host, PATIENCE), 81.0);
    std::fs::remove_file(folder.path("song.fur")).unwrap();
    assert_eq!(listen(&mut host, PATIENCE), 81.0);
    assert!(host.plugin.save() == saved);
    folder.write("song.fur", newer);
    assert_eq!(listen(&mut host, Duration::from_secs(60)), 84.0);
}

#[test]
fn a_project_opens_with_its_stored_copy() {
    let folder = Folder::new();
    let state = folder.write("song.fur", transposed(0)).preset("song.fur --subsong 1");
    folder.write("song.fur", transposed(3));
    assert_eq!(listen(&mut Host::with(&state), PATIENCE), 81.0);
}
