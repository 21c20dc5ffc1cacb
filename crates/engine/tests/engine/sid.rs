//! What is particular to the SID family's drivers.

use crate::fixtures::*;
use crate::listening::*;

#[test]
fn a_volume_in_a_notes_own_row_is_heard_on_the_sid2_and_sid3() {
    for (chip, full, third) in [(0xf0, "0F", "05"), (0xf5, "FF", "55")] {
        let level = |volume: &str| {
            let song = song(chip, &[&[&format!("C-4 0 {volume}"), "", "", ""]]);
            loudness(&Host::with_program(program(song)).start(0.0, 0.0).wait(0.1).play(0.1))
        };
        assert_near(level(third), level(full) - 9.5, 0.2);
    }
}
