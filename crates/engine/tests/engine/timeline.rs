//! Songs against a host's transport.

use ingot_engine::{Engine, HostTime, Options};
use ingot_formats::{ChannelMacro, Groove, Macro, Song};

use crate::fixtures::*;
use crate::listening::*;

/// A pulse on each beat. The note is too high to be more than a step, so it has no phase.
fn metronome() -> Song {
    song(SN76489, &[&["B-9 0 F EC01", "", "", ""]])
}

/// The frames at which the metronome's pulses, which point down, begin.
fn pulses(audio: &[f32]) -> Vec<usize> {
    onsets(audio).into_iter().filter(|&frame| audio[frame + 4] < audio[frame]).collect()
}

fn melody() -> Song {
    let mut song = song(
        YM2612,
        &[&["C-4 0 . 0444", "", "G-4 . . 0308", "", "off", "E-4", ". . . 0A04", ""], &["C-3 0"]],
    );
    song.bank.instruments[0].fm.operators[3].sustain_rate = 6;
    song
}

/// Plays blocks of the given sizes in turn, giving the transport before each as a host does.
fn bounce(host: &mut Host, seconds: f64, blocks: &[usize], time: impl Fn(f64) -> HostTime) -> Vec<f32> {
    let mut audio = Vec::new();
    for &block in blocks.iter().cycle() {
        host.engine.set_time(time(audio.len() as f64 / RATE));
        let [left, _] = host.render(block.min(frames(seconds) - audio.len()));
        audio.extend(left);
        if audio.len() == frames(seconds) {
            break;
        }
    }
    audio
}

#[track_caller]
fn assert_on_grid(audio: &[f32], count: usize, seconds_of: impl Fn(f64) -> f64) {
    let found = pulses(audio);
    assert_eq!(found.len(), count, "{found:?}");
    for (index, &frame) in found.iter().enumerate() {
        let expected = seconds_of(index as f64) * RATE;
        assert!((frame as f64 - expected).abs() <= 1.001, "onset {index} is at {frame}, not {expected}");
    }
}

#[test]
fn beats_fall_on_the_hosts_grid_even_hours_in() {
    for (tempo, start_beat) in [(93.7, 0.0), (150.0, 0.0), (174.0, 40_000.0)] {
        let beat = 60.0 / tempo;
        let audio = bounce(&mut Host::with_song(metronome()), 19.5 * beat, &[512], |now| {
            HostTime::playing_at(now + start_beat * beat, tempo)
        });
        assert_on_grid(&audio, 20, |index| index * beat);
    }
}

#[test]
fn beats_follow_a_tempo_ramp() {
    // From 120, 6 beats a minute faster each second.
    let time = |now: f64| HostTime {
        playing: true,
        beat: 2.0 * now + 0.05 * now * now,
        seconds: now,
        tempo: 120.0 + 6.0 * now,
    };
    let audio = bounce(&mut Host::with_song(metronome()), 9.9, &[256], time);
    assert_on_grid(&audio, 25, |beat| ((4.0 + 0.2 * beat).sqrt() - 2.0) / 0.1);
}

#[test]
fn swing_within_a_beat_is_kept() {
    let mut song = song(SN76489, &[&["B-9 0 F EC01", "", "B-9 0 F EC01", ""]]);
    song.subsongs[0].speeds = Groove::new(&[8, 8, 4, 4]);
    let audio = Host::with_song(song).start(0.0, 100.0).play(1.1);
    assert_on_grid(&audio, 4, |index| [0.0, 0.4, 0.6, 1.0][index as usize]);
}

#[test]
fn the_songs_parameters_move_it_on_the_timeline() {
    let onsets_with = |id: &str, value: &str| {
        pulses(&Host::with_song(metronome()).set(id, value).start(0.0, 120.0).play(1.1))
    };
    assert_eq!(onsets_with("sync", "Song tempo"), [0, 17640, 35280]);
    assert_eq!(onsets_with("start_beat", "1.5"), [33075]);
    assert_eq!(onsets_with("start_beat", "-0.5"), [11025, 33075]);
    assert_eq!(onsets_with("rows_per_beat", "2"), [0, 44100]);
    assert_eq!(onsets_with("loop", "off"), [0]);
    assert_eq!(onsets_with("channel1_mute", "on"), []);
    assert_eq!(onsets_with("song_playback", "Off"), []);
}

#[test]
fn transposing_and_levels_act_on_held_notes_and_tempo_leaves_the_pitch() {
    let mut host = Host::with_song(song(YM2612, &[&["A-4 0", "", "", ""]]));
    let before = host.start(0.0, 40.0).wait(0.1).play(0.1);
    assert_near(pitch(&before), 69.0, 0.02);
    assert_near(
        loudness(&host.set("channel1_level", -12).wait(0.02).play(0.1)),
        loudness(&before) - 12.0,
        0.2,
    );
    assert_near(pitch(&host.set("song_transpose", 3).wait(0.05).play(0.1)), 72.0, 0.02);
}

#[test]
fn a_subsong_is_switched_in_place() {
    let mut song = song(YM2612, &[&["A-4 0"]]);
    song.subsongs.extend(crate::fixtures::song(YM2612, &[&["C-5 0", "", ""]]).subsongs);
    let mut host = Host::with_song(song);
    assert_near(pitch(&host.start(0.0, 0.0).wait(0.15).set("subsong", 1).play(0.1)), 72.0, 0.02);
}

#[test]
fn steady_macros_keep_their_speed_at_any_tempo() {
    let mut song = song(SN76489, &[&["A-4 0", "", "", ""]]);
    song.bank.instruments[0].macros.set(Macro::sequence(ChannelMacro::Volume, vec![15, 0, 0, 15, 0]));
    let second_onset = |steady: &str| {
        onsets(&Host::with_song(song.clone()).set("steady_macros", steady).start(0.0, 75.0).play(0.3))[1]
            as f32
    };
    assert_near(second_onset("off"), 6.0 * 735.0, 20.0);
    assert_near(second_onset("on"), 3.0 * 735.0, 20.0);
}

#[test]
fn output_is_identical_for_any_block_size_and_on_a_second_bounce() {
    for steady in ["off", "on"] {
        let mut host = Host::with_song(melody());
        host.set("steady_macros", steady);
        let time = |now| HostTime::playing_at(now, 133.0);
        let expected = bounce(&mut host, 1.0, &[512], time);
        for blocks in [&[1][..], &[61], &[4096], &[3, 700, 64, 1, 2999]] {
            assert!(bounce(&mut host, 1.0, blocks, time) == expected, "{blocks:?}");
        }
    }
}

#[test]
fn a_pre_roll_is_silent_and_changes_nothing() {
    let expected = Host::with_song(melody()).start(0.0, 120.0).play(0.3);
    let audio = Host::with_song(melody()).start(-0.5, 120.0).play(0.8);
    assert_eq!(peak(&audio[..frames(0.5)]), 0.0);
    assert!(audio[frames(0.5)..] == expected);
}

#[test]
fn each_pass_of_a_host_loop_is_the_same() {
    let mut host = Host::with_song(melody());
    let passes = [(); 3].map(|()| host.start(0.375, 120.0).play(0.5));
    assert!(peak(&passes[0]) > 0.05 && passes[1] == passes[0] && passes[2] == passes[0]);
}

#[test]
fn stopping_makes_no_click_and_leaves_no_drone() {
    let mut host = Host::with_song(melody());
    let mut audio = host.start(0.0, 120.0).wait(0.1).play(0.1);
    let while_playing = largest_step(&audio);
    host.engine.set_time(HostTime::default());
    audio.extend(host.play(0.3));
    assert!(largest_step(&audio) < while_playing * 2.0);
    assert!(host.engine.is_silent() && audio.last() == Some(&0.0));
}

#[test]
fn a_preview_plays_without_a_transport() {
    let mut host = Host::with_song(metronome());
    host.engine.song_mut().unwrap().preview(Some(0.3));
    assert_on_grid(&bounce(&mut host, 0.6, &[100], |_| HostTime::default()), 2, |index| 0.1 + 0.4 * index);
}

#[test]
fn a_trigger_launches_its_order_on_the_next_beat() {
    let mut song = song(YM2612, &[&["A-4 0", "", "", ""]]);
    let subsong = &mut song.subsongs[0];
    (subsong.order_count, subsong.tracks[0].orders) = (2, vec![0, 1]);
    subsong.tracks[0].patterns.entry(1).or_default().rows = vec![row("C-5 0")];
    let mut host = Host::with_song(song);
    assert_eq!(peak(&host.set("song_playback", "Triggered by MIDI").start(0.0, 120.0).play(0.2)), 0.0);
    assert_eq!(peak(&host.press(37).play(0.3)), 0.0);
    assert_near(pitch(&host.play(0.1)), 72.0, 0.02);
    assert!(host.press(24).wait(0.8).engine.is_silent());
}

#[test]
fn stems_sum_to_the_mix() {
    let expected = Host::with_song(melody()).start(0.0, 0.0).play(0.3);
    let mut options = Options::new(RATE);
    options.outputs = 3;
    let mut engine = Engine::for_song(program(melody()), &options);
    (0..2).for_each(|channel| engine.song_mut().unwrap().set_channel_output(channel, channel + 1));
    let mut stems = vec![[vec![0.0; expected.len()], vec![0.0; expected.len()]]; 3];
    engine.set_time(HostTime::playing_at(0.0, 0.0));
    engine.render(
        &mut stems.iter_mut().map(|stem| stem.each_mut().map(|side| &mut side[..])).collect::<Vec<_>>(),
        0..expected.len(),
    );
    assert_near(pitch(&stems[2][0][2000..]), 48.0, 0.02);
    let left_over: Vec<f32> = (0..expected.len())
        .map(|frame| stems.iter().map(|stem| stem[0][frame]).sum::<f32>() - expected[frame])
        .collect();
    assert!(peak(&left_over) < 1e-5);
}
