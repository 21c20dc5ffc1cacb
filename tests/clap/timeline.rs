//! Songs on the host's timeline. The test song is at 150 BPM, so its beat is 0.4 s.

use crate::support::files::{Folder, state_of};
use crate::support::songs;
use crate::support::*;

/// A sine that plays the keys 69, 81, 57 and 69, a bar each.
fn bars(flags: &str) -> Host {
    Host::with(&state_of(songs::song(), &format!("--subsong 1 {flags}")))
}

/// Fails unless each click is within a frame of its beat. A click rises for a few frames, which the
/// first, whose beat is at frame 0, shows.
#[track_caller]
fn assert_on_the_grid(levels: &[f32], frame_of_beat: impl Fn(f64) -> f64) {
    let onsets = onsets(levels);
    let beats = (0..).take_while(|&beat| frame_of_beat(beat.into()) < levels.len() as f64 - 64.0).count();
    assert_eq!(onsets.len(), beats);
    assert!(onsets[0] < 3.0);
    for (onset, beat) in onsets.iter().zip(0..) {
        let error = onset - onsets[0] - frame_of_beat(beat.into());
        assert!(error.abs() <= 1.0, "beat {beat} is {error} frames off");
    }
}

#[test]
fn a_song_sounds_as_the_command_renders_it_from_the_first_frame() {
    let folder = Folder::new();
    folder.write("song.fur", songs::song());
    for (flags, tempo, render_flags) in [("", 133.0, "--bpm 133"), ("--set sync=1", 120.0, "")] {
        let played =
            Host::with(&folder.preset(&format!("song.fur {flags}"))).play_over(2.0, &[], from(0.0, tempo));
        assert_same_sound(&played, &folder.render(&format!("song.fur --seconds 2 {render_flags}")));
    }
}

#[test]
fn beats_stay_on_the_grid_for_ten_minutes() {
    let state = state_of(songs::clicks(), "");
    for tempo in [93.7, 150.0, 174.0] {
        let mut host = Host::with(&state);
        host.blocks = vec![4096, 1000];
        assert_on_the_grid(&host.play_over(600.0, &[], from(0.0, tempo))[0], |beat| {
            beat * 60.0 / tempo * RATE
        });
    }
}

#[test]
fn beats_follow_a_tempo_ramp() {
    // From 90 BPM, gaining 4.5 each second.
    let ramp = |frame| {
        let seconds = frame as f64 / RATE;
        let beat = (90.0 * seconds + 2.25 * seconds * seconds) / 60.0;
        Some(Time { beat, ..Time::at(frame as f64, 90.0 + 4.5 * seconds) })
    };
    let frame_of_beat = |beat: f64| ((8100.0 + 540.0 * beat).sqrt() - 90.0) / 4.5 * RATE;
    let within_blocks: Vec<_> = (0..frames(20.0)).step_by(300).map(|frame| (frame, Cue::Transport)).collect();
    for (block, cues) in [(512, &[][..]), (4096, &within_blocks)] {
        let mut host = Host::with(&state_of(songs::clicks(), ""));
        host.blocks = vec![block];
        assert_on_the_grid(&host.render(frames(20.0), cues, ramp)[0][0], frame_of_beat);
    }
}

#[test]
fn blocks_the_render_mode_and_an_earlier_bounce_make_no_difference() {
    let mut host = Host::with(&state_of(songs::song(), ""));
    let bounce = |host: &mut Host, blocks: Vec<usize>| {
        let moves = ["3", "0"].map(|text| host.plugin.set("op4_attenuation", text));
        host.blocks = blocks;
        host.play_over(
            1.5,
            &[(0.1, on(72)), (0.3, moves[0]), (0.7, off(72)), (1.2, moves[1])],
            from(0.0, 93.7),
        )
    };
    let first = bounce(&mut host, vec![512]);
    let random = (1..200u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 21) as usize + 1).collect();
    for blocks in [vec![512], vec![1], vec![61], vec![4096], random] {
        host.reset();
        assert_same_sound(&first, &bounce(&mut host, blocks));
    }
    assert_same_sound(&first, &bounce(&mut host.offline(), vec![512]));
}

#[test]
fn each_pass_of_a_host_loop_is_like_the_first() {
    let (start, length) = (frames(0.8), frames(1.2));
    let looping = |frame| {
        Some(Time { looped_beats: Some([2.0, 5.0]), ..Time::at((start + frame % length) as f64, 150.0) })
    };
    let mut host = Host::with(&state_of(songs::song(), ""));
    // The loop's end falls within blocks, some of which automation cuts again.
    let unheard = host.plugin.set("glide", "10");
    let cues: Vec<_> =
        (1..4).flat_map(|pass| [(pass * length, Cue::Transport), (pass * length + 9, unheard)]).collect();
    host.blocks = vec![4096];
    let played = host.render(4 * length, &cues, looping).remove(0);
    let pass = |pass: usize| played.each_ref().map(|side| side[pass * length..][..length].to_vec());
    (1..4).for_each(|later| assert_same_sound(&pass(0), &pass(later)));
}

#[test]
fn a_jump_lands_in_the_song_as_it_would_have_been_sounding() {
    let folder = Folder::new();
    let state = folder.write("song.fur", songs::song()).preset("song.fur");
    let [through, _] = Host::with(&state).play_over(5.5, &[], from(0.0, 150.0));
    let jumped = Host::with(&state).offline().play_over(0.5, &[], from(4.93, 150.0));
    assert_same_sound(&jumped, &folder.render("song.fur --start 4.93 --bpm 150 --seconds 0.5"));
    // The pad, struck 4.93 s before.
    let [expected, heard] = [during(&through, 4.93, 5.43), &jumped[0]].map(|levels| strength(levels, 63.0));
    assert!(expected > 0.01 && (heard / expected - 1.0).abs() < 0.02, "{heard} and not {expected}");
}

#[test]
fn scrubbing_plays_each_place() {
    let mut host = bars("");
    for (seconds, key) in [(3.5, 57.0), (0.3, 69.0), (6.4 + 2.0, 81.0), (5.0, 69.0)] {
        assert_key(during(&host.play_over(0.1, &[], from(seconds, 150.0))[0], 0.01, 0.1), key);
    }
}

#[test]
fn the_song_waits_through_a_pre_roll_and_for_its_start_beat() {
    let direct = bars("").play_over(0.5, &[], from(0.0, 150.0));
    for (flags, start) in [("", -0.8), ("--set start_beat=2", 0.0), ("--set start_beat=-1", -1.2)] {
        let played = bars(flags).play_over(1.3, &[], from(start, 150.0));
        assert_eq!(peak(during(&played[0], 0.0, 0.8)), 0.0);
        assert_same_sound(&direct, &played.map(|side| during(&side, 0.8, 1.3).to_vec()));
    }
}

#[test]
fn stopping_leaves_no_click_and_no_drone() {
    let stop = 20 * 512;
    let transport =
        |frame: usize| Some(Time { playing: frame < stop, ..Time::at(frame.min(stop) as f64, 150.0) });
    let [left, _] = bars("").play_over(1.0, &[], transport);
    let steps = difference(&left[1..], &left[..left.len() - 1]);
    assert!(peak(&steps[stop - 1..]) <= 1.1 * peak(&steps[1000..stop - 1]));
    assert!(peak(during(&left, 0.8, 1.0)) < 1e-4);
}

#[test]
fn the_tempo_moves_the_notes_but_not_their_pitch() {
    for (flags, tempo, second_bar) in
        [("", 240.0, 1.0), ("--set rows_per_beat=8", 150.0, 0.8), ("--set sync=1", 240.0, 1.6)]
    {
        let [left, _] = bars(flags).play_over(second_bar + 0.1, &[], from(0.0, tempo));
        assert_key(during(&left, second_bar - 0.1, second_bar), 69.0);
        assert_key(during(&left, second_bar + 0.005, second_bar + 0.1), 81.0);
    }
}

#[test]
fn macros_can_keep_their_speed() {
    let mut song = songs::song_in(0);
    song.bank.instruments.swap(0, songs::LEAP.into());
    let file = ingot_formats::write_song(&song).unwrap().bytes;
    for (steady, key) in [("off", 81.0), ("on", 69.0)] {
        let mut host = Host::with(&state_of(&file, &format!("--subsong 1 --set steady_macros={steady}")));
        assert_key(during(&host.play_over(0.5, &[], from(0.0, 300.0))[0], 0.3, 0.49), key);
    }
}

#[test]
fn a_song_can_play_once_transposed_or_at_another_level() {
    let play = |flags, start| bars(flags).play_over(0.3, &[], from(start, 150.0))[0].split_off(frames(0.05));
    assert_key(&play("", 6.5), 69.0);
    assert_eq!(peak(&play("--set loop=off", 6.5)), 0.0);
    assert_key(&play("--set song_transpose=-5", 2.0), 76.0);
    assert!((loudness(&play("--set channel1_level=-20", 0.0)) / loudness(&play("", 0.0)) - 0.1).abs() < 0.01);
    assert!(strength(&play("--set channel1_mute=on", 0.0), 69.0) < 1e-4);
}

#[test]
fn the_subsong_can_change_while_playing() {
    let mut host = Host::with(&state_of(songs::song(), ""));
    let change = host.plugin.set("subsong", "1");
    assert_key(during(&host.play_over(0.4, &[(0.1, change)], from(2.0, 150.0))[0], 0.15, 0.4), 81.0);
}

#[test]
fn a_note_launches_its_order_on_the_next_beat() {
    let [left, _] = bars("--set song_playback=1").play_over(0.7, &[(0.1, on(38))], from(0.0, 150.0));
    assert_eq!(peak(during(&left, 0.0, 0.4)), 0.0);
    assert_key(during(&left, 0.405, 0.7), 57.0);
}

#[test]
fn the_extra_outputs_sum_to_the_mix() {
    let [mix, _] = Host::with(&state_of(songs::song(), "")).play_over(1.0, &[], from(0.0, 150.0));
    for (routing, expected) in [("channel", &[1, 2, 7][..]), ("chip", &[1, 2]), ("main", &[0])] {
        let mut host = Host::of(Plugin::new(&LIBRARY, MULTI));
        host.plugin.load(&state_of(songs::song(), &format!("--multi --routing {routing}")));
        let outputs = host.render(frames(1.0), &[], from(0.0, 150.0));
        let sounding: Vec<_> =
            (0..17).filter(|&output| peak(during(&outputs[output][0], 0.5, 1.0)) > 0.005).collect();
        assert_eq!(sounding, expected);
        let rest = outputs.iter().fold(mix.clone(), |rest, [left, _]| difference(&rest, left));
        assert!(peak(&rest) < 1e-4, "{routing}: {}", peak(&rest));
    }
}
