//! What the benchmarks play.

use ingot_formats::*;

/// Four operators that sound for as long as they are held, under a pitch and a level macro.
pub fn bank() -> Bank {
    let mut instrument = Instrument::default();
    instrument.fm.operators.iter_mut().for_each(|operator| operator.sustain_level = 2);
    let looped = |target: MacroTarget, values: &[i32]| {
        Macro::sequence(target, values.to_vec()).with(|it| it.loop_point = Some(0))
    };
    instrument.macros.set(looped(ChannelMacro::Pitch.into(), &[0, 8, 16, 8, 0, -8, -16, -8]));
    instrument
        .macros
        .set(looped(MacroTarget::Operator(0, OperatorMacro::TotalLevel), &[30, 32, 34, 36, 34, 32]));
    Bank { instruments: vec![instrument], ..Bank::default() }
}

/// Every channel of `systems` Genesis systems plays a note on every fourth row.
pub fn genesis_song(orders: usize, systems: usize) -> Song {
    let system = [(0x83, 6), (0x03, 4)].map(|(id, channels)| ChipEntry::new(id, channels));
    let track = |channel: usize| {
        let row = |number: usize| match number % 4 {
            0 => Row {
                note: Note::Pitch((90 + (number * 7 + channel * 5) % 24) as u8),
                instrument: Some(0),
                ..Row::EMPTY
            },
            _ => Row::EMPTY,
        };
        Track::default().with(|it| {
            it.patterns = [(0, Pattern { rows: (0..64).map(row).collect(), ..Pattern::default() })].into()
        })
    };
    Song::default().with(|it| {
        it.chips = system.iter().cycle().take(2 * systems).cloned().collect();
        it.subsongs = vec![Subsong::default().with(|it| {
            it.order_count = orders;
            it.tracks = (0..10 * systems).map(track).collect();
        })];
        it.bank = bank();
    })
}
