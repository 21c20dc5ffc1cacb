//! Small instruments and songs, and a host to play them.

use std::f64::consts::TAU;
use std::sync::Arc;

use ingot_engine::catalogue::{self, Preference, Target};
use ingot_engine::{Engine, Event, HostTime, Options, Roms, SongProgram, parameters};
use ingot_formats::*;

use crate::allocation::forbidden;

pub const RATE: f64 = 44100.0;
pub const SN76489: u16 = 0x03;
pub const YM2612: u16 = 0x83;

pub fn frames(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

/// Seeded, so that a failure can be repeated.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    pub fn byte(&mut self) -> u8 {
        self.below(256) as u8
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }
}

/// An instrument that holds a plain tone for as long as its key is down.
pub fn plain(kind: InstrumentKind) -> Instrument {
    let mut instrument = Instrument::new(kind);
    let silent =
        Operator { multiplier: 1, total_level: 127, detune: 3, release_rate: 15, ..Operator::default() };
    let sounding = Operator { attack_rate: 31, total_level: 0, sustain: 1, ..silent };
    instrument.fm.feedback = 0;
    instrument.fm.operators = [silent, silent, silent, sounding];
    if matches!(
        kind,
        InstrumentKind::Opl | InstrumentKind::Opll | InstrumentKind::OplDrums | InstrumentKind::Esfm
    ) {
        let sounding = Operator { attack_rate: 15, ssg_envelope: 8, ..sounding };
        instrument.fm.operators = [
            Operator { total_level: 63, ..silent },
            sounding,
            Operator { total_level: 63, ..silent },
            sounding,
        ];
    }
    if kind == InstrumentKind::OplDrums {
        instrument.fm.operators = [instrument.fm.operators[3]; 4];
    }
    instrument.game_boy.envelope_length = 0;
    (instrument.c64.sustain, instrument.sid3.sustain) = (15, 255);
    instrument.multipcm.decay_rate = 0;
    // With a duty of 0 the Lynx is silent and VERA a thin click.
    if matches!(kind, InstrumentKind::Lynx | InstrumentKind::Vera) {
        let square = if kind == InstrumentKind::Lynx { 1 } else { 63 };
        instrument
            .macros
            .set(ingot_formats::Macro::sequence(ingot_formats::ChannelMacro::Duty, vec![square]));
    }
    instrument
}

/// A bank with a looped sample that sounds middle C at C-4, and two wavetables.
pub fn bank(instruments: Vec<Instrument>) -> Bank {
    let sine = |index: usize| (TAU * index as f64 / 32.0).sin();
    let data = (0..4096).flat_map(|index| ((sine(index) * 20000.0) as i16).to_le_bytes()).collect();
    let sample = Sample::default().with(|it| {
        it.center_rate = 8372;
        it.length = 4096;
        it.looped = true;
        it.loop_start = 0;
        it.loop_end = 4096;
        it.data = data;
    });
    let wavetable = Wavetable {
        values: (0..32).map(|index| (15.5 + 15.5 * sine(index)).round() as i32).collect(),
        ..Wavetable::default()
    };
    Bank { instruments, wavetables: vec![wavetable, Wavetable::default()], samples: vec![sample] }
}

pub fn all_targets() -> impl Iterator<Item = Target> {
    catalogue::chips().flat_map(|chip| chip.voicings.iter().map(move |voicing| Target { chip, voicing }))
}

pub fn name(target: Target) -> String {
    format!("{:#04x} {} {}", target.chip.id, target.chip.name, target.voicing.name)
}

/// A plain instrument that belongs on a target.
pub fn plain_for(target: Target) -> Instrument {
    let variants: [fn(&mut Instrument); 7] = [
        |_| {},
        |it| it.sample.use_sample = true,
        |it| (it.fm.operator_count, it.fm.operators[1].attack_rate) = (4, 0),
        |it| it.sample.use_wavetable = true,
        |it| it.fm.opll_preset = 5,
        |it| it.fm.opll_preset = 16,
        |it| it.sid3.use_wavetable = true,
    ];
    let kinds = target.voicing.natural_for.iter().chain(target.voicing.also_for);
    let mut candidates = kinds.flat_map(|&kind| {
        variants.map(|vary| {
            let mut instrument = plain(kind);
            vary(&mut instrument);
            instrument
        })
    });
    candidates
        .find(|instrument| target.suits(instrument))
        .unwrap_or_else(|| panic!("nothing suits {}", name(target)))
}

/// Rows are written "note instrument volume effects…", with "." for nothing: "C-4 0 . 0A01".
pub fn song(chip: u16, columns: &[&[&str]]) -> Song {
    let channels = catalogue::chip(chip).map_or(1, |chip| chip.channels.len());
    let mut tracks = vec![Track::default(); channels];
    for (track, rows) in tracks.iter_mut().zip(columns) {
        track.effect_columns = 4;
        track
            .patterns
            .insert(0, Pattern { rows: rows.iter().map(|text| row(text)).collect(), ..Pattern::default() });
    }
    let kind = if chip == YM2612 { InstrumentKind::Opn } else { InstrumentKind::Sn76489 };
    Song::default().with(|it| {
        it.chips = vec![ChipEntry::new(chip, channels)];
        it.subsongs = vec![Subsong::default().with(|it| {
            it.pattern_length = columns[0].len();
            it.tracks = tracks;
        })];
        it.bank = bank(vec![plain(kind)]);
    })
}

pub fn row(text: &str) -> Row {
    const NAMES: [&str; 12] = ["C-", "C#", "D-", "D#", "E-", "F-", "F#", "G-", "G#", "A-", "A#", "B-"];
    let mut words = text.split_whitespace();
    let note = match words.next() {
        None | Some(".") => Note::None,
        Some("off") => Note::Off,
        Some("===") => Note::Release,
        Some(name) => Note::Pitch(
            60 + 12 * name[2..].parse::<u8>().unwrap()
                + NAMES.iter().position(|&known| known == &name[..2]).unwrap() as u8,
        ),
    };
    let mut number = || words.next().and_then(|word| u8::from_str_radix(word, 16).ok());
    let mut row = Row { note, instrument: number(), volume: number(), ..Row::EMPTY };
    for (effect, word) in row.effects.iter_mut().zip(words) {
        let [code, value] = u16::from_str_radix(word, 16).unwrap().to_be_bytes();
        *effect = Effect::new(code, value);
    }
    row
}

pub fn program(song: Song) -> Arc<SongProgram> {
    Arc::new(SongProgram::new(Arc::new(song), &Roms::default()))
}

pub type Audio = [Vec<f32>; 2];

/// Drives an engine, and fails if the engine allocates meanwhile.
pub struct Host {
    pub engine: Engine,
    pub block: usize,
}

impl Host {
    pub fn with_instruments(instruments: Vec<Instrument>) -> Self {
        Self { engine: Engine::for_bank(&bank(instruments), &Options::new(RATE)), block: 512 }
    }

    pub fn with_instrument(instrument: Instrument) -> Self {
        Self::with_instruments(vec![instrument])
    }

    pub fn on_target(target: Target, instrument: Instrument) -> Self {
        let mut options = Options::new(RATE);
        options.preference =
            Preference { chip: Some(target.chip.id), voicing: Some(target.voicing.name.to_owned()) };
        Self { engine: Engine::for_bank(&bank(vec![instrument]), &options), block: 512 }
    }

    pub fn with_program(program: Arc<SongProgram>) -> Self {
        let mut options = Options::new(RATE);
        options.voices = false;
        Self { engine: Engine::for_song(program, &options), block: 512 }
    }

    pub fn with_song(song: Song) -> Self {
        Self::with_program(program(song))
    }

    /// Starts the transport. With a tempo of 0, the song keeps its own.
    pub fn start(&mut self, seconds: f64, tempo: f64) -> &mut Self {
        forbidden(|| self.engine.set_time(HostTime::playing_at(seconds, tempo)));
        self
    }

    pub fn set(&mut self, id: &str, text: impl ToString) -> &mut Self {
        let index = parameters::index_of(id).unwrap_or_else(|| panic!("no parameter {id}"));
        let value =
            parameters::all()[index].parse(&text.to_string()).unwrap_or_else(|| panic!("bad value for {id}"));
        forbidden(|| self.engine.set_parameter(index, value));
        self
    }

    pub fn send(&mut self, event: Event) -> &mut Self {
        forbidden(|| self.engine.handle(event));
        self
    }

    pub fn midi(&mut self, bytes: [u8; 3]) -> &mut Self {
        self.send(Event::from_midi(bytes).unwrap())
    }

    pub fn press(&mut self, key: u8) -> &mut Self {
        self.send(Event::note_on(0, key, 1.0))
    }

    pub fn lift(&mut self, key: u8) -> &mut Self {
        self.send(Event::note_off(0, key))
    }

    pub fn reset(&mut self) -> &mut Self {
        forbidden(|| self.engine.reset());
        self
    }

    pub fn render(&mut self, length: usize) -> Audio {
        let mut audio = [vec![0.0; length], vec![0.0; length]];
        let mut outputs = [audio.each_mut().map(|side| &mut side[..])];
        for start in (0..length).step_by(self.block) {
            forbidden(|| self.engine.render(&mut outputs, start..length.min(start + self.block)));
        }
        audio
    }

    /// The left side of the next seconds.
    pub fn play(&mut self, seconds: f64) -> Vec<f32> {
        let [left, _] = self.render(frames(seconds));
        left
    }

    pub fn wait(&mut self, seconds: f64) -> &mut Self {
        self.play(seconds);
        self
    }
}
