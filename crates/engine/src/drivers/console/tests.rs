//! The console drivers, heard through their cores.

use ingot_chips::output::{Buses, Port};
use ingot_chips::vector::InstructionSet;
use ingot_formats::{
    Bank, ChannelMacro, Compatibility, GameBoyStep, Instrument, InstrumentKind, Macro, Origin, Sample,
    Settings,
};

use crate::catalogue;
use crate::channel::{Assets, Command, Context, Tone};
use crate::driver::{Chip, ChipEffect, Roms, Setup, Stage};

const IDS: [u16; 13] = [0x04, 0x05, 0x06, 0xf1, 0x88, 0x8a, 0x8b, 0x8c, 0xa1, 0xb4, 0xad, 0x96, 0x9c];
const FRAMES_A_TICK: usize = 200;
const C_4: Command = Command::NoteOn(Some(Tone::Key(108)));

struct Rig {
    chip: Box<dyn Chip>,
    assets: Assets,
    instruments: [Instrument; 1],
    port: Port,
    buses: Buses,
}

fn context<'a>(assets: &'a Assets, instruments: &'a [Instrument]) -> Context<'a> {
    Context { assets, instruments, tick_rate: 60.0, live: false, transposition: 0 }
}

impl Rig {
    fn new(id: u16, origin: Origin, instrument: Instrument) -> Self {
        let data = (0..2000).flat_map(|frame| [0, (frame * 8) as u8]).collect();
        let bank = Bank {
            samples: vec![Sample::default().with(|it| {
                it.length = 2000;
                it.data = data;
            })],
            ..Bank::default()
        };
        let (assets, instruments) = (Assets::new(&bank, Compatibility::default(), 440.0), [instrument]);
        let info = catalogue::chip(id).unwrap();
        let channels = info.channels.len();
        let chip = (info.build)(&mut Setup {
            id,
            position: 0,
            channels,
            origin,
            settings: &Settings::default(),
            context: context(&assets, &instruments),
            roms: &Roms::default(),
            warnings: &mut Vec::new(),
        });
        let buses = Buses::new(1, 60.0 * FRAMES_A_TICK as f64, InstructionSet::detect());
        Self { port: Port::new(&chip.streams(), 1, channels, &buses), chip, assets, instruments, buses }
    }

    fn playing(id: u16, channel: usize, instrument: Instrument) -> Self {
        let mut rig = Self::new(id, Origin::Furnace, instrument);
        rig.send(channel, Command::Instrument(0));
        rig.send(channel, C_4);
        rig
    }

    fn send(&mut self, channel: usize, command: Command) {
        self.chip.send(channel, command, context(&self.assets, &self.instruments));
    }

    fn effect(&mut self, channel: usize, code: u8, value: u8) {
        for stage in [Stage::BeforeNote, Stage::AfterNote] {
            self.chip.effect(
                channel,
                ChipEffect { stage, code, value },
                context(&self.assets, &self.instruments),
            );
        }
    }

    /// The left side of the last of `ticks`.
    fn after(&mut self, ticks: usize) -> Vec<f32> {
        let context = context(&self.assets, &self.instruments);
        let mut left = Vec::new();
        for _ in 0..ticks {
            left = vec![0.0; FRAMES_A_TICK];
            self.chip.update(u128::MAX, context);
            self.port.begin(FRAMES_A_TICK);
            self.chip.render(&mut self.port.output(0, &mut self.buses), context);
            self.port.finish(&mut self.buses);
            self.buses.read(0, &mut left, &mut [0.0; FRAMES_A_TICK]);
        }
        left
    }
}

fn swing(levels: &[f32]) -> f32 {
    levels.iter().copied().fold(f32::MIN, f32::max) - levels.iter().copied().fold(f32::MAX, f32::min)
}

fn cycles(levels: &[f32]) -> usize {
    let middle = levels.iter().copied().fold(f32::MIN, f32::max) - swing(levels) / 2.0;
    levels.windows(2).filter(|pair| pair[0] < middle && pair[1] >= middle).count()
}

fn steady_game_boy() -> Instrument {
    let mut instrument = Instrument::new(InstrumentKind::GameBoy);
    instrument.game_boy.envelope_length = 0;
    instrument
}

#[test]
fn every_channel_sounds_and_stops() {
    for id in IDS {
        for channel in 0..catalogue::chip(id).unwrap().channels.len() {
            let mut rig = Rig::playing(id, channel, steady_game_boy());
            assert!(swing(&rig.after(8)) > 0.01, "chip {id:x}, channel {channel}");
            rig.send(channel, Command::NoteOff);
            assert!(swing(&rig.after(12)) < 0.001, "chip {id:x}, channel {channel}");
        }
    }
}

#[test]
fn no_effect_value_or_extreme_note_makes_the_output_run_away() {
    let tones = [Tone::Key(-4096), Tone::Key(4096), Tone::Raw(i32::MAX), Tone::Raw(0), Tone::Key(108)];
    for id in IDS {
        let mut instrument = steady_game_boy();
        for &target in &ChannelMacro::ALL[2..] {
            instrument.macros.set(Macro::sequence(target, vec![i32::MAX, i32::MIN, 1]));
        }
        let mut rig = Rig::new(id, Origin::Furnace, instrument);
        for (code, value) in (0x10..=0x21).flat_map(|code| [0, 0xff, 0x81].map(|value| (code, value))) {
            for channel in 0..rig.chip.channels().len() {
                rig.instruments[0].sample.use_sample = value == 0x81;
                rig.send(channel, Command::Instrument(0));
                rig.send(channel, Command::NoteOn(Some(tones[usize::from(code ^ value) % tones.len()])));
                rig.effect(channel, code, value);
            }
            assert!(swing(&rig.after(2)) < 4.0, "chip {id:x}, effect {code:x}");
        }
    }
}

#[test]
fn the_nes_sweeps_up_with_13_and_down_with_14() {
    let cycles_with = |code| {
        let mut rig = Rig::playing(0x06, 0, Instrument::default());
        rig.effect(0, 0x12, 2);
        rig.effect(0, code, 0x14);
        cycles(&rig.after(10))
    };
    assert!(cycles_with(0x13) > 13 && cycles_with(0x14) < 6, "C-4 has 8.7 cycles a tick");
}

#[test]
fn a_stopped_vrc6_wakes_a_tick_late_only_in_furnace_songs() {
    let first_tick_sounds = |origin| {
        let mut rig = Rig::new(0x88, origin, Instrument::default());
        rig.send(0, C_4);
        swing(&rig.after(1)) > 0.0
    };
    assert_eq!([Origin::Furnace, Origin::FamiTracker].map(first_tick_sounds), [false, true]);
}

#[test]
fn the_game_boys_software_envelope_follows_the_volume_macro() {
    let mut instrument = steady_game_boy();
    instrument.game_boy.software_envelope = true;
    instrument.macros.set(Macro::sequence(ChannelMacro::Volume, [[15; 8], [5; 8], [10; 8]].concat()));
    let mut rig = Rig::playing(0x04, 0, instrument);
    let swings = [8; 3].map(|ticks| swing(&rig.after(ticks)));
    assert_eq!(swings.map(|swing| (15.0 * swing / swings[0]).round()), [15.0, 5.0, 10.0]);
}

#[test]
fn the_game_boys_hardware_sequence_waits_for_the_release() {
    let steps = [(3, 0), (0, 0x4030)].map(|(command, data)| GameBoyStep { command, data });
    let mut rig = Rig::playing(0x04, 0, steady_game_boy().with(|it| it.game_boy_sequence = steps.into()));
    let held = swing(&rig.after(8));
    rig.send(0, Command::Release);
    assert_eq!((15.0 * swing(&rig.after(8)) / held).round(), 3.0);
}

#[test]
fn the_game_boys_envelope_volume_is_heard_in_mid_note() {
    let mut rig = Rig::playing(0x04, 0, steady_game_boy());
    let before = swing(&rig.after(8));
    rig.instruments[0].game_boy.envelope_volume = 6;
    rig.send(0, Command::Refresh);
    assert_eq!((15.0 * swing(&rig.after(8)) / before).round(), 6.0);
}

#[test]
fn a_change_of_tick_rate_holds_the_virtual_boys_phase_guess_back() {
    let frames_to_rise = |code| {
        let mut rig = Rig::playing(0x9c, 0, Instrument::default());
        rig.effect(0, code, 60);
        rig.after(1).iter().position(|&level| level > 0.1).unwrap()
    };
    // The default wave is a rising saw, which the guess would start a quarter of the way up.
    assert!(frames_to_rise(0xc0) > frames_to_rise(0x00) + 5);
}
