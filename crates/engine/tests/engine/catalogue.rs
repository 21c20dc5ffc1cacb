//! What must hold on every chip in the catalogue.

use std::sync::Arc;

use ingot_engine::{Checkpoints, Event, Expression, NoteMatch, catalogue};
use ingot_formats::{InstrumentKind, Pattern};

use crate::fixtures::*;
use crate::listening::{loudness, peak, pitch};

#[track_caller]
fn assert_none(faults: impl Iterator<Item = String>) {
    let faults: Vec<String> = faults.collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn ids_and_voicing_names_are_unique() {
    let mut ids: Vec<_> = catalogue::chips().map(|chip| (chip.id, "")).collect();
    ids.extend(all_targets().map(|target| (target.chip.id, target.voicing.name)));
    ids.sort_unstable();
    assert_none(ids.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| format!("{:x?}", pair[0])));
}

#[test]
fn every_kind_of_instrument_but_klattsch_has_a_chip() {
    let homeless = InstrumentKind::ALL.iter().filter(|&&kind| catalogue::targets(&plain(kind)).is_empty());
    assert_eq!(homeless.collect::<Vec<_>>(), [&InstrumentKind::Klattsch]);
}

#[test]
fn every_voicing_sounds_on_each_of_its_voices() {
    assert_none(all_targets().filter_map(|target| {
        let mut host = Host::on_target(target, plain_for(target));
        // Each note is turned down before the next, which so gets the next channel.
        let silent = (0..=target.voicing.hardware_voices.min(31) as u8).find(|&index| {
            let audio = host.send(Event::note_on(index % 16, 60 + index / 16, 1.0)).play(0.06);
            host.send(Event::Expression(NoteMatch::default(), Expression::Volume(0.0))).wait(0.02);
            loudness(&audio) < -85.0
        });
        silent.map(|index| format!("{}: voice {index} is silent", name(target)))
    }));
}

#[test]
fn every_pitched_voicing_is_within_5_cents_or_on_its_nearest_step() {
    assert_none(all_targets().filter(|target| target.voicing.c_4_sounds_as.is_some()).filter_map(|target| {
        let mut host = Host::on_target(target, plain_for(target));
        let mut error_at = |key: u8, detune: f32| {
            host.reset().press(key).send(Event::Expression(NoteMatch::default(), Expression::Tuning(detune)));
            // The mean of four frames removes the 11 kHz carrier of the ZX Spectrum's QuadTone.
            let audio: Vec<f32> =
                host.wait(0.04).play(0.06).windows(4).map(|frames| frames.iter().sum()).collect();
            pitch(&audio) - f32::from(key)
        };
        // QuadTone's edges fall on an 11 kHz grid, so its higher notes repeat only after several cycles.
        let highest = if target.chip.id == 0xca { 72 } else { 84 };
        (48..=highest).find_map(|key| {
            let error = error_at(key, 0.0);
            let mut is_bettered = |share: f32| error_at(key, -share * error).abs() < error.abs() - 0.05;
            let is_wrong =
                error.is_nan() || (error.abs() > 0.05 && [0.5, 1.0, 2.0].into_iter().any(&mut is_bettered));
            is_wrong.then(|| format!("{}: note {key} is {error:+.2} semitones out", name(target)))
        })
    }));
}

#[test]
fn random_midi_ends_in_silence_on_every_voicing() {
    assert_none(all_targets().zip(0..).filter_map(|(target, seed)| {
        let (mut host, mut random) = (Host::on_target(target, plain_for(target)), Random(seed));
        for _ in 0..60 {
            let (channel, key) = (random.below(3) as u8, 40 + random.below(40) as u8);
            match random.below(12) {
                0..=4 => host.midi([0x90 | channel, key, 1 + random.byte() % 127]),
                5..=7 => host.midi([0x80 | channel, key, 0]),
                8 => host.midi([0xb0 | channel, [1, 7, 10, 11, 64, 64, 121][random.below(7)], random.byte()]),
                9 => host.midi([0xe0 | channel, random.byte(), random.byte()]),
                10 => host.set("voice_mode", random.below(3)).set("unison", 1 + random.below(2)),
                _ => host.set("hardware_voices", random.below(2)).set("glide", random.below(50)),
            };
            host.render(random.below(60));
        }
        for channel in 0..3 {
            (40..80).for_each(|key| _ = host.midi([0x80 | channel, key, 0]));
            host.midi([0xb0 | channel, 64, 0]);
        }
        let ends = (0..100).any(|_| host.wait(0.1).engine.is_silent());
        (!ends || peak(&host.play(0.05)) != 0.0).then(|| format!("{}: a note hangs", name(target)))
    }));
}

#[test]
fn a_jump_finds_every_chip_sounding_as_if_it_had_played_there() {
    assert_none(catalogue::chips().filter_map(|chip| {
        // A variant of a chip has no voicings of its own, and plays FM or its default instrument.
        let instrument = chip
            .voicings
            .first()
            .map_or(plain(InstrumentKind::Opn), |voicing| plain_for(catalogue::Target { chip, voicing }));
        let mut song = song(chip.id, &[&[""; 8]]);
        song.bank = bank(vec![instrument]);
        for (track, index) in song.subsongs[0].tracks.iter_mut().zip(0..12) {
            let rows = [format!("{}-4 0 . 0101", ["C", "E", "G"][index % 3]), ". . . 0100".to_owned()];
            track.patterns.insert(
                0,
                Pattern { rows: rows.iter().map(|text| row(text)).collect(), ..Pattern::default() },
            );
        }
        let program = program(song);
        let mut host = Host::with_program(program.clone());
        let through = host.start(0.0, 0.0).wait(0.29).play(0.2);
        let without_checkpoints = host.reset().start(0.29, 0.0).play(0.2);
        let checkpoints = Arc::new(Checkpoints::new(program, 0));
        checkpoints.fill(0.4);
        _ = host.engine.song_mut().unwrap().replace_checkpoints(Some(checkpoints));
        let jumped = host.reset().start(0.29, 0.0).play(0.2);
        let change = loudness(&jumped[400..]).max(-90.0) - loudness(&through[400..]).max(-90.0);
        let fault = if jumped != without_checkpoints {
            "checkpoints change the sound".to_owned()
        } else {
            format!("{change:+.1} dB")
        };
        (jumped != without_checkpoints || change.abs() > 0.5)
            .then(|| format!("{:#04x} {}: {fault}", chip.id, chip.name))
    }));
}
