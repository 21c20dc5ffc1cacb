//! Cut-off and corrupted files give an error or a document that can be used, and never a panic.

use ingot_formats::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::fixtures::furnace::*;
use crate::fixtures::{bytes, famitracker, imports};
use crate::furnace::{genesis, newest_song};

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn files() -> Vec<(&'static str, Vec<u8>)> {
    let old_song = OldSong {
        instruments: vec![old_instrument(40, 3, true)],
        samples: vec![old_sample(8000, 50, 2, &[1, 2, 3])],
        patterns: vec![old_pattern(5, [[1, 3, 0, 9, 0x17, 1]; 2])],
        ..genesis(40)
    };
    let features = [("MA", macros(&[(0, 2, &[9; 16]), (7, 0, &[1, 2])])), ("64", bytes().raw(&[0x20; 8]))];
    vec![
        ("a.fur", old_song.build()),
        ("a.fur", genesis(134).build()),
        ("a.fur", newest_song()),
        ("a.fur", compressed(&newest_song())),
        ("a.fui", instrument(150, 3, &features)),
        ("a.ftm", famitracker::full_module().build()),
        ("a.fti", famitracker::instrument_file()),
        ("a.dmp", imports::dmp_fm(&[11, 2, 1, 0])),
        ("a.dmp", imports::dmp_standard(7, &[1; 20])),
        ("a.tfi", imports::tfi()),
        ("a.vgi", imports::vgi()),
        ("a.y12", imports::y12()),
        ("a.opm", imports::OPM.into()),
        ("a.opni", imports::opni()),
        ("a.wopn", imports::wopn()),
        ("a.opli", imports::opli(1)),
        ("a.wopl", imports::wopl()),
        ("a.sbi", imports::sbi()),
    ]
}

#[test]
fn a_cut_off_file_is_refused() {
    // These may end after any of their parts, or hold bytes that are not needed.
    let may_end_early = |name: &str| ["a.fui", "a.opm", "a.sbi"].contains(&name);
    for (name, file) in files() {
        // The songs end with a few bytes that their versions do not read.
        let needed = if name == "a.fur" { file.len() - 8 } else { file.len() };
        for length in (0..needed).step_by(1 + file.len() / 1500) {
            let result = read_named(&file[..length], name);
            assert!(result.is_err() || may_end_early(name), "{name} cut to {length} of {}", file.len());
        }
    }
}

#[test]
fn an_endless_list_of_settings_is_refused() {
    let text: String = (0..5000).map(|key| format!("{key}=\n")).collect();
    let file = new_song(250, 0x80, &[(2, block("FLAG", bytes().text(&text)), 1)]);
    assert!(read(&file).unwrap_err().to_string().contains("5000 settings"));
}

#[test]
fn errors_tell_their_causes_apart() {
    assert!(matches!(read(b"RIFF and so on"), Err(Error::Unsupported(_))));
    assert!(matches!(read(&[]), Err(Error::Unsupported(_))));
    let message = read(&newest_song()[..40]).unwrap_err().to_string();
    assert_eq!(message, "the file is damaged: it ends too soon (in the header)");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn what_is_read_from_a_corrupted_file_can_be_written_and_read_again(
        changes in proptest::collection::vec((any::<usize>(), prop_oneof![any::<u8>(), Just(0), Just(0xff), Just(0x80)]), 1..6),
    ) {
        for (name, mut file) in files() {
            for &(position, byte) in &changes {
                let length = file.len().min(2500);
                file[position % length] = byte;
            }
            let Ok(Document { content, .. }) = read_named(&file, name) else { continue };
            let written = match &content {
                Content::Song(song) => write_song(song),
                Content::Bank(bank) => write_instrument(bank, 0),
            };
            if let Ok(output) = written {
                prop_assert_eq!(read(&output.bytes).err(), None, "{}", name);
            }
        }
    }
}
