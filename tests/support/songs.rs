use ingot_formats::*;

/// The instruments of [`song`].
pub const SINE: u8 = 0;
pub const OCTAVE_UP: u8 = 1;
pub const SQUARE: u8 = 2;
/// A sine whose macro goes up an octave after 30 steps.
pub const LEAP: u8 = 3;
pub const PAD: u8 = 4;

/// One FM operator at full level, with a quick release.
pub fn sine(multiplier: u8) -> Instrument {
    let mut instrument = Instrument::default().with(|it| it.name = format!("Sine {multiplier}"));
    let silent = Operator {
        attack_rate: 31,
        release_rate: 12,
        total_level: 127,
        detune: 3,
        multiplier,
        ..Operator::default()
    };
    (instrument.fm.algorithm, instrument.fm.feedback) = (7, 0);
    instrument.fm.operators = [silent, silent, silent, Operator { total_level: 0, ..silent }];
    instrument
}

pub fn square() -> Instrument {
    Instrument::new(InstrumentKind::Sn76489).with(|it| it.name = "Square".into())
}

fn track(instrument: u8, notes: &[(usize, u8)]) -> Track {
    let mut track = Track::default().with(|it| it.orders = vec![0, 1, 2, 3]);
    for &(row, pitch) in notes {
        *track.patterns.entry(row as u8 / 16).or_default().row_mut(row % 16) =
            Row { note: Note::Pitch(pitch), instrument: Some(instrument), ..Row::EMPTY };
    }
    track
}

/// Four bars for the Genesis at 150 BPM, with a pad that swells through them. The second subsong is
/// a sine that plays, a bar each. `transposition` moves that one only.
pub fn song_in(transposition: u8) -> Song {
    let (mut leap, mut pad, mut pluck) = (sine(1), sine(1), square());
    leap.macros.set(Macro::sequence(ChannelMacro::Arpeggio, [vec![0; 30], vec![12]].concat()));
    (pad.fm.algorithm, pad.fm.operators[0].total_level, pad.fm.operators[3].attack_rate) = (2, 30, 7);
    pluck.macros.set(Macro::sequence(ChannelMacro::Volume, (0..16).rev().collect()));
    let instruments = vec![sine(1), sine(2), square(), leap, pad, pluck];

    let subsong = |parts: Vec<(usize, Track)>| {
        let mut tracks = vec![track(0, &[]); 10];
        parts.into_iter().for_each(|(channel, part)| tracks[channel] = part);
        Subsong::default().with(|it| {
            it.pattern_length = 16;
            it.order_count = 4;
            it.tracks = tracks;
        })
    };
    let bass: Vec<_> = (0..16).map(|beat| (beat * 4, 84 + [0, 7, 3, 10][beat / 4])).collect();
    let tune: Vec<_> = (0..32).map(|step| (step * 2, 96 + (step * 5 % 12) as u8)).collect();
    let bars: Vec<_> =
        [117, 129, 105, 117].iter().zip(0..).map(|(pitch, bar)| (bar * 16, pitch + transposition)).collect();
    Song::default().with(|it| {
        it.name = "Test song".into();
        it.chips = [(0x83, 6), (0x03, 4)].map(|(id, channels)| ChipEntry::new(id, channels)).into();
        it.subsongs = vec![
            subsong(vec![(0, track(SINE, &bass)), (1, track(PAD, &[(0, 111)])), (6, track(5, &tune))]),
            subsong(vec![(0, track(SINE, &bars))]),
        ];
        it.bank = Bank { instruments, ..Bank::default() };
    })
}

pub fn song() -> Vec<u8> {
    write_song(&song_in(0)).unwrap().bytes
}

/// A short pulse on every beat, at 150 BPM.
pub fn clicks() -> Vec<u8> {
    let beats: Vec<_> = (0..16).map(|beat| (beat * 4, 108)).collect();
    let bank = Bank {
        instruments: vec![Instrument::new(InstrumentKind::Sample)],
        samples: vec![Sample::from_pcm16(&[[20_000; 40], [0; 40]].concat(), 44_100)],
        ..Bank::default()
    };
    let song = Song::default().with(|it| {
        it.chips = vec![ChipEntry::new(0xc0, 1)];
        it.subsongs = vec![Subsong::default().with(|it| {
            it.pattern_length = 16;
            it.order_count = 4;
            it.tracks = vec![track(0, &beats)];
        })];
        it.bank = bank;
    });
    write_song(&song).unwrap().bytes
}

pub fn instrument_file(instrument: Instrument) -> Vec<u8> {
    write_instrument(&Bank { instruments: vec![instrument], ..Bank::default() }, 0).unwrap().bytes
}
