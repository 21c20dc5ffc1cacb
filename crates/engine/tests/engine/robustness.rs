//! Nonsense in every field of a song must play safely, without allocating, at any block size.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use ingot_engine::{Checkpoints, HostTime, catalogue, parameters};
use ingot_formats::*;

use crate::fixtures::*;
use crate::listening::peak;

/// Chips and rounds whose output has depended on the block size.
const ONCE_FAULTY: [(u16, u64); 6] = [(0xbd, 13), (0x05, 58), (0xb0, 32), (0xb0, 40), (0xd8, 9), (0xd8, 11)];

/// Rounds for each chip. Set `INGOT_ROUNDS` to search for longer.
fn rounds() -> u64 {
    std::env::var("INGOT_ROUNDS").ok().and_then(|text| text.parse().ok()).unwrap_or(3)
}

fn odd_number(random: &mut Random) -> i32 {
    match random.below(12) {
        0 => [i32::MIN, i32::MAX, -1, 1 << 30, 65536, -32768][random.below(6)],
        1 | 2 => random.below(8192) as i32 - 4096,
        3..=5 => random.byte().into(),
        _ => random.below(16) as i32,
    }
}

fn random_instrument(kind: InstrumentKind, random: &mut Random) -> Instrument {
    let mut instrument = plain(kind);
    instrument.sample.use_sample = random.one_in(3);
    instrument.sample.use_wavetable = random.one_in(6);
    instrument.sample.initial_sample = random.below(4) as i16 - 1;
    instrument.wave_synth = WaveSynth::default().with(|it| {
        it.enabled = random.one_in(2);
        it.effect = random.byte() & 0x8f;
        it.speed = random.byte();
    });
    // Damaging the stored form reaches every field of every chip.
    let mut bytes = store_instrument(&instrument);
    for _ in 0..random.below(12) {
        let (place, before) = (random.below(bytes.len()), bytes.clone());
        bytes[place] = random.byte();
        match restore_instrument(&bytes) {
            Ok(damaged) => instrument = damaged.with(|it| it.kind = kind),
            Err(_) => bytes = before,
        }
    }
    for _ in 0..random.below(10) {
        let Some(target) =
            MacroTarget::from_code(if random.one_in(4) { random.byte() } else { random.below(22) as u8 })
        else {
            continue;
        };
        instrument.macros.set(Macro::default().with(|it| {
            it.target = target;
            it.kind =
                [MacroKind::Sequence, MacroKind::Sequence, MacroKind::Adsr, MacroKind::Lfo][random.below(4)];
            it.values = (0..=random.below(16)).map(|_| odd_number(random)).collect();
            it.loop_point = random.one_in(2).then(|| random.below(20) as u8);
            it.release_point = random.one_in(2).then(|| random.below(20) as u8);
            it.speed = random.below(3) as u8;
            it.mode = random.below(2) as u8;
        }));
    }
    instrument
}

fn random_row(random: &mut Random) -> Row {
    let note = match random.below(12) {
        0..=5 => Note::Pitch(random.below(180) as u8),
        6 => Note::Raw(odd_number(random) as u32),
        7 => [Note::Off, Note::Release, Note::MacroRelease][random.below(3)],
        _ => Note::None,
    };
    let mut row = Row {
        note,
        instrument: random.one_in(2).then(|| random.below(5) as u8),
        volume: random.one_in(3).then(|| random.byte()),
        ..Row::EMPTY
    };
    for effect in &mut row.effects[..3] {
        let code = if random.one_in(2) { 0x10 + random.below(0x30) as u8 } else { random.byte() };
        // With many channels, these would end nearly every song at once.
        if !matches!(code, 0x09 | 0x0b | 0x0d | 0x0f | 0xc0..=0xc3 | 0xf0 | 0xfd..) || random.one_in(20) {
            *effect = Effect::new(code, if random.one_in(2) { random.below(4) as u8 } else { random.byte() });
        }
    }
    row
}

fn random_song(chip: &catalogue::ChipInfo, random: &mut Random) -> Song {
    let mut song = song(chip.id, &[&[""; 24]]);
    let listed = chip.voicings.iter().flat_map(|voicing| voicing.natural_for.iter().chain(voicing.also_for));
    let kinds: Vec<_> = listed.copied().chain([InstrumentKind::Opn, InstrumentKind::Sample]).collect();
    song.bank = bank((0..4).map(|_| random_instrument(kinds[random.below(kinds.len())], random)).collect());
    let data = (0..random.below(600)).map(|_| random.byte()).collect();
    let (loop_start, loop_end, center_rate) =
        (odd_number(random), odd_number(random), odd_number(random) as u32);
    let loop_direction =
        [LoopDirection::Forward, LoopDirection::Backward, LoopDirection::PingPong][random.below(3)];
    song.bank.samples.push(Sample::default().with(|it| {
        it.length = random.below(300);
        it.looped = true;
        it.loop_start = loop_start;
        it.loop_end = loop_end;
        it.loop_direction = loop_direction;
        it.center_rate = center_rate;
        it.data = data;
    }));
    song.bank.wavetables[1] = Wavetable {
        values: (0..random.below(40)).map(|_| odd_number(random)).collect(),
        minimum: 0,
        maximum: odd_number(random),
    };
    song.compatibility.linear_pitch = random.one_in(2);
    song.compatibility.old_arpeggio_strategy = random.one_in(3);
    song.compatibility.legacy_volume_slides = random.one_in(3);
    song.compatibility.new_volume_scaling = !random.one_in(3);
    song.compatibility.broken_dac_mode = random.one_in(2);
    song.compatibility.loop_reset =
        [LoopReset::Channels, LoopReset::Effects, LoopReset::Nothing][random.below(3)];
    if random.one_in(5) {
        song.tuning = [0.0, f32::NAN, 1e30, 100.0][random.below(4)];
    }
    for key in ["clockSel", "chipType", "customClock", "stereo", "channels"] {
        if random.one_in(4) {
            song.chips[0].settings.set(key, odd_number(random));
        }
    }
    let subsong = &mut song.subsongs[0];
    (subsong.speeds, subsong.tick_rate) = (Groove::new(&[random.below(3) as u16, 2]), 400.0);
    for track in &mut subsong.tracks {
        track.effect_columns = 3;
        track
            .patterns
            .insert(0, Pattern { rows: (0..24).map(|_| random_row(random)).collect(), ..Pattern::default() });
    }
    song
}

fn play(song: &Song, block: usize, seed: u64) -> Audio {
    let (mut host, mut random) = (Host::with_song(song.clone()), Random(seed));
    host.block = block;
    let mut audio = host.start(0.0, 0.0).render(3000);
    for _ in 0..40 {
        let index = random.below(parameters::all().len());
        let (lowest, highest) = parameters::all()[index].range();
        if parameters::all()[index].group != "Song" {
            host.engine.set_parameter(index, lowest + (highest - lowest) * f32::from(random.byte()) / 255.0);
        }
    }
    audio.iter_mut().zip(host.render(1500)).for_each(|(side, more)| side.extend(more));
    audio.iter_mut().zip(host.start(0.05, 200.0).render(500)).for_each(|(side, more)| side.extend(more));
    audio
}

#[test]
fn random_songs_play_safely_and_alike_at_any_block_size_on_every_chip() {
    let mut faults = Vec::new();
    let once_faulty = ONCE_FAULTY.map(|(id, round)| (catalogue::chip(id).unwrap(), round));
    for (chip, round) in
        catalogue::chips().flat_map(|chip| (0..rounds()).map(move |round| (chip, round))).chain(once_faulty)
    {
        let seed = round << 16 | u64::from(chip.id);
        let song = random_song(chip, &mut Random(seed));
        let fault = match catch_unwind(AssertUnwindSafe(|| [play(&song, 512, seed), play(&song, 37, seed)])) {
            Err(_) => "panics",
            Ok([audio, _]) if audio.iter().flatten().any(|level| level.is_nan()) || peak(&audio[0]) > 8.0 => {
                "is out of bounds"
            }
            Ok([one, other]) if one != other => "depends on the block size",
            Ok(_) => continue,
        };
        faults.push(format!("{:#04x} {} {fault} in round {round}", chip.id, chip.name));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_end_of_a_sample_does_not_depend_on_the_block_size() {
    for (chip, channel) in [(YM2612, 5), (0xe2, 3)] {
        let mut song = song(chip, &[&["", ""]]);
        song.subsongs[0].tracks[channel].patterns.entry(0).or_default().rows = vec![row("C-4 0"); 2];
        song.bank.instruments = vec![plain(InstrumentKind::Sample)];
        (song.bank.samples[0].looped, song.bank.samples[0].length) = (false, 105);
        song.compatibility.broken_dac_mode = true;
        let [fine, coarse] =
            [1, 512].map(|block| Host { block, ..Host::with_song(song.clone()) }.start(0.0, 0.0).play(0.15));
        assert!(peak(&fine) > 0.01 && fine == coarse, "{chip:#x}");
    }
}

#[test]
fn absurd_transports_are_survived() {
    let mut host = Host::with_song(song(SN76489, &[&["C-2 0", "off"]]));
    let numbers = [f64::NAN, f64::INFINITY, -1e300, -1.0, 0.0, 1e-300, 1e-5, 9e8];
    for (beat, tempo) in numbers.into_iter().flat_map(|beat| numbers.map(|tempo| (beat, tempo))) {
        host.engine.set_time(HostTime { playing: true, beat, seconds: beat, tempo });
        assert!(peak(&host.play(0.002)) < 1.0, "beat {beat}, tempo {tempo}");
    }
}

#[test]
fn an_unknown_chip_is_named_and_the_rest_plays() {
    let mut song = song(SN76489, &[&["C-2 0"]]);
    song.chips.push(ChipEntry::new(0xe7, 1));
    let mut host = Host::with_song(song);
    assert_eq!(host.engine.warnings(), ["klattsch (0xe7) is not supported; its channels are silent."]);
    assert_eq!(
        program(crate::fixtures::song(0x1ee, &[&["C-4 0"]])).warnings(),
        ["Unknown chip (0x1ee) is not supported; its channels are silent."]
    );
    assert!(peak(&host.start(0.0, 0.0).play(0.05)) > 0.1);
}

#[test]
fn a_song_of_endless_ticks_is_cut_short_with_a_warning() {
    let mut song = song(SN76489, &[&[""; 256]]);
    let subsong = &mut song.subsongs[0];
    (subsong.speeds, subsong.virtual_tempo, subsong.order_count) = (Groove::new(&[512]), (1, 255), 256);
    let program = program(song);
    assert_eq!(program.warnings(), ["The song is too long to be played to its end."]);
    assert_eq!((program.timeline(0).length() / 60.0).round(), 12.0 * 60.0);
}

/// One note that is held through an hour and a half of 1000 ticks a second.
fn long_drone() -> Song {
    let mut rows = [""; 256];
    rows[0] = "C-2 0";
    let mut song = song(SN76489, &[&rows]);
    let subsong = &mut song.subsongs[0];
    (subsong.speeds, subsong.tick_rate, subsong.order_count) = (Groove::new(&[512]), 1000.0, 40);
    song
}

#[test]
fn checkpoints_are_filled_in_slices_however_far_apart_they_are() {
    let program = program(long_drone());
    let (checkpoints, twenty_seconds) = (Checkpoints::new(program, 0), 20_000);
    assert!(!checkpoints.fill(0.01) && !checkpoints.reaches(twenty_seconds));
    (1..2000).for_each(|_| _ = checkpoints.fill(0.01));
    assert!(checkpoints.reaches(twenty_seconds));
}

#[test]
fn a_jump_too_far_for_real_time_waits_in_silence_for_its_checkpoint() {
    let program = program(long_drone());
    let (mut host, checkpoints) =
        (Host::with_program(program.clone()), Arc::new(Checkpoints::new(program, 0)));
    _ = host.engine.song_mut().unwrap().replace_checkpoints(Some(checkpoints.clone()));
    assert_eq!(peak(&host.start(1050.0, 0.0).play(0.02)), 0.0);
    checkpoints.fill(5.0);
    assert!(peak(&host.play(0.02)) > 0.1);
}
