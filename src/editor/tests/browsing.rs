use egui::Key;
use ingot_engine::Event;

use super::rig::{Rig, write_named};

#[test]
fn opening_the_window_and_looking_around_changes_nothing() {
    let mut rig = Rig::new();
    let before = (rig.session.snapshot().project.clone(), rig.session.parameters().values());
    ["Macros", "Waves", "Play", "Sound"].into_iter().for_each(|view| rig.click(view));
    rig.reopen();
    assert_eq!((rig.session.snapshot().project.clone(), rig.session.parameters().values()), before);
    assert_eq!(rig.told(), [""; 0]);
    assert!(!rig.path("settings.json").exists());
    assert_eq!(rig.listen(), 0.0);
    assert!(rig.window.try_run().is_ok(), "an idle window asks for no more frames");
}

#[test]
fn the_arrow_keys_step_through_a_folder_past_a_broken_file() {
    let mut rig = Rig::new();
    write_named(&rig.path("sounds/a.fui"), "First");
    std::fs::write(rig.path("sounds/b.fui"), b"nonsense").unwrap();
    write_named(&rig.path("sounds/c ベル.FUI"), "Last");
    std::fs::write(rig.path("sounds/notes.txt"), b"").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(rig.path("sounds"), rig.path("sounds/circle")).unwrap();
    rig.add_folder();
    rig.type_into("Search", "SOUNDS");
    assert!(rig.says("not a song or an instrument") && !rig.has("notes"));

    rig.press(Key::ArrowDown);
    assert_eq!(rig.file_name(), "a.fui");
    assert!(rig.told().contains(&"set Project changed".to_owned()));
    rig.press(Key::ArrowDown);
    assert_eq!(rig.file_name(), "a.fui");
    assert!(rig.session.snapshot().error.as_ref().unwrap().to_string().contains("b.fui"));
    rig.press(Key::ArrowDown);
    rig.press(Key::ArrowDown);
    assert_eq!(rig.heard().name, "Last");
    assert_eq!(rig.session.snapshot().error, None);
}

#[test]
fn a_chosen_sound_is_played_and_then_let_go() {
    let mut rig = Rig::new();
    rig.type_into("Search", "Drawbar");
    rig.window.key_press(Key::ArrowDown);
    rig.wait_for("the sound", |rig| rig.listen() > 0.01);
    assert_eq!(rig.file_name(), "Drawbar Organ.fui");
    rig.wait_for("silence", |rig| rig.has("0 voices") && rig.listen() == 0.0);
}

#[test]
fn a_held_note_carries_on_with_the_next_sound_in_place_of_the_audition() {
    let mut rig = Rig::new();
    rig.session.play(Event::note_on(0, 60, 1.0));
    rig.wait_for("the note", |rig| rig.has("1 voice"));
    rig.load("Drawbar Organ");
    std::thread::sleep(std::time::Duration::from_millis(700));
    rig.settle();
    (0..200).for_each(|_| _ = rig.listen());
    assert!(rig.listen() > 0.01);
}

#[test]
fn favourites_recent_files_and_the_chip_filter_narrow_the_list() {
    let mut rig = Rig::new();
    rig.click("Favourite Anvil Bass");
    rig.click("Card Bass");
    rig.click("Favourites");
    assert!(rig.has("Anvil Bass") && !rig.has("Card Bass"));
    rig.click("Recent");
    assert!(!rig.has("Anvil Bass") && rig.has("Card Bass"));
    rig.click("All");
    rig.click("Chip filter");
    rig.click("C64");
    assert!(rig.has("Breadbin Lead") && !rig.has("Anvil Bass"));
    let settings = std::fs::read_to_string(rig.path("settings.json")).unwrap();
    assert!(settings.contains("factory:Basses/Anvil Bass.fui"));
}

#[test]
fn a_key_sounds_while_it_is_held_and_not_after_the_window_closes() {
    let mut rig = Rig::new();
    rig.load("Drawbar Organ");
    rig.wait_for("the audition's end", |rig| rig.listen() == 0.0 && rig.has("0 voices"));
    rig.button(rig.place("Keyboard").center(), true);
    rig.wait_for("the note", |rig| rig.listen() > 0.01);
    rig.window.state_mut().closed();
    (0..400).for_each(|_| _ = rig.listen());
    assert_eq!(rig.listen(), 0.0);
}
