//! A stack of equal chips, with enough channels of one kind for every voice.

use ingot_chips::output::{Buses, Port, Route, SHARED};
use ingot_formats::{Origin, Settings};

use super::VOICE_SLOTS;
use crate::catalogue::Target;
use crate::channel::{Channel, Command, Context};
use crate::driver::{Chip, ChipEffect, Roms, Setup, Stage};

/// The settings that choose among a chip's models without moving its pitch.
const MODEL_SETTINGS: [&str; 3] = ["patchSet", "ladderEffect", "interpolation"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Occupancy {
    Unused,
    Busy,
    /// Free, but with whatever this instrument left in the channel.
    Left(usize),
}

struct Unit {
    chip: Box<dyn Chip>,
    /// A chip with no voice sleeps: it is not rendered, and is reset when it wakes.
    voices: usize,
    ticking: u128,
    needs_update: bool,
}

/// A seat is one channel of one chip, numbered through the stack.
pub(super) struct Rack {
    pub target: Target,
    fresh: Box<dyn Chip>,
    units: Vec<Unit>,
    seats: Vec<Occupancy>,
    port: Port,
    /// Frames for which the port's filters still hold sound.
    draining: usize,
}

impl Rack {
    pub fn new(
        target: Target,
        song_settings: Option<&Settings>,
        context: Context,
        roms: &Roms,
        buses: &Buses,
        warnings: &mut Vec<String>,
    ) -> Self {
        let Target { chip: info, voicing } = target;
        let mut settings = Settings::default();
        // The model is part of a song's sound. Its clock and panning are left out, for concert pitch.
        for (key, value) in
            song_settings.into_iter().flat_map(Settings::iter).filter(|(key, _)| MODEL_SETTINGS.contains(key))
        {
            settings.set(key, value);
        }
        voicing.settings.iter().for_each(|(key, value)| settings.set(key, value));
        // The chips that can vary their channels are built with no more than they need.
        let wanted = voicing.channels.iter().max().map_or(1, |last| last + 1);
        let channels = info.channel_count(wanted);
        let fresh = (info.build)(&mut Setup {
            id: info.id,
            position: 0,
            origin: Origin::Furnace,
            channels,
            settings: &settings,
            context,
            roms,
            warnings,
        });
        let count = VOICE_SLOTS.div_ceil(voicing.channels.len().max(1));
        let mut port = Port::new(&fresh.streams(), count, channels, buses);
        port.watch_channels();
        let units = (0..count)
            .map(|_| Unit { chip: fresh.duplicate(), voices: 0, ticking: 0, needs_update: false })
            .collect();
        Self {
            target,
            fresh,
            units,
            seats: vec![Occupancy::Unused; count * voicing.channels.len()],
            port,
            draining: 0,
        }
    }

    /// The unit and its channel.
    fn place(&self, seat: usize) -> (usize, usize) {
        let channels = self.target.voicing.channels;
        (seat / channels.len(), channels[seat % channels.len()])
    }

    /// Takes a seat. Voices are packed onto few chips, but kept off what other instruments left.
    pub fn claim(&mut self, instrument: usize, buses: &mut Buses) -> Option<usize> {
        let free = (0..self.seats.len()).filter(|&seat| self.seats[seat] != Occupancy::Busy);
        let seat = free.min_by_key(|&seat| match self.seats[seat] {
            _ if self.units[self.place(seat).0].voices == 0 => 2,
            Occupancy::Unused => 0,
            Occupancy::Left(last) if last == instrument => 1,
            _ => 3,
        })?;
        let unit = self.place(seat).0;
        if self.is_asleep() {
            self.port.clear();
        }
        if self.units[unit].voices == 0 {
            self.units[unit].chip.copy_from(&*self.fresh);
            self.route_unit(unit, self.route([0.0; 2]), 0, buses);
        }
        self.units[unit].voices += 1;
        self.seats[seat] = Occupancy::Busy;
        Some(seat)
    }

    pub fn vacate(&mut self, seat: usize, instrument: usize, context: Context, buses: &mut Buses) {
        self.set_gains(seat, [0.0; 2], 0, buses);
        self.send(seat, Command::NoteOff, context);
        let unit = self.place(seat).0;
        self.seats[seat] = Occupancy::Left(instrument);
        self.units[unit].voices -= 1;
        if self.units[unit].voices == 0 {
            let size = self.target.voicing.channels.len();
            self.seats[unit * size..][..size].fill(Occupancy::Unused);
            (0..self.port.channels())
                .chain([SHARED])
                .for_each(|channel| self.port.silence(unit, channel, buses));
            self.draining = buses.rate() as usize / 100;
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.draining == 0 && self.units.iter().all(|unit| unit.voices == 0)
    }

    /// Ends the filters' tails at once. No seat is busy.
    pub fn clear(&mut self) {
        self.draining = 0;
    }

    pub fn channel(&self, seat: usize) -> Option<&Channel> {
        let (unit, channel) = self.place(seat);
        self.units[unit].chip.channels().get(channel)
    }

    pub fn send(&mut self, seat: usize, command: Command, context: Context) {
        let (unit, channel) = self.place(seat);
        let unit = &mut self.units[unit];
        let mode = if matches!(command, Command::NoteOn(_)) { self.target.voicing.effects } else { &[] };
        let offer = |chip: &mut dyn Chip, stage| {
            mode.iter().for_each(|&(code, value)| {
                _ = chip.effect(channel, ChipEffect { stage, code, value }, context)
            });
        };
        offer(&mut *unit.chip, Stage::BeforeRow);
        offer(&mut *unit.chip, Stage::BeforeNote);
        unit.chip.send(channel, command, context);
        offer(&mut *unit.chip, Stage::AfterNote);
        unit.needs_update = true;
    }

    /// Lets a macro step pass for the seat at the next update.
    pub fn tick(&mut self, seat: usize) {
        let (unit, channel) = self.place(seat);
        self.units[unit].ticking |= 1 << (channel % 128);
        self.units[unit].needs_update = true;
    }

    pub fn update(&mut self, context: Context) {
        for unit in self.units.iter_mut().filter(|unit| unit.needs_update) {
            unit.chip.update(std::mem::take(&mut unit.ticking), context);
            unit.needs_update = false;
        }
    }

    fn route(&self, [left, right]: [f32; 2]) -> Route {
        let level = self.fresh.level();
        Route { bus: 0, matrix: [[left * level, 0.0], [0.0, right * level]], gain: 1.0 }
    }

    fn route_unit(&mut self, unit: usize, route: Route, glide: usize, buses: &mut Buses) {
        (0..self.port.channels())
            .chain([SHARED])
            .for_each(|channel| self.port.set_route(unit, channel, route, glide, buses));
    }

    /// A voice that has its chip to itself owns all of its sound, filters and echoes included.
    pub fn set_gains(&mut self, seat: usize, gains: [f32; 2], glide: usize, buses: &mut Buses) {
        let ((unit, channel), route) = (self.place(seat), self.route(gains));
        if self.target.voicing.channels.len() == 1 {
            self.route_unit(unit, route, glide, buses);
        } else {
            self.port.set_route(unit, channel, route, glide, buses);
        }
    }

    /// How far the seat's level has moved since the last call.
    pub fn take_swing(&mut self, seat: usize) -> u32 {
        let (unit, channel) = self.place(seat);
        if self.target.voicing.channels.len() > 1 {
            return self.port.take_swing(unit, channel);
        }
        (0..self.port.channels())
            .chain([SHARED])
            .map(|channel| self.port.take_swing(unit, channel))
            .max()
            .unwrap_or(0)
    }

    pub fn render(&mut self, frames: usize, context: Context, buses: &mut Buses) {
        if self.is_asleep() {
            return;
        }
        self.port.begin(frames);
        for (index, unit) in self.units.iter_mut().enumerate().filter(|(_, unit)| unit.voices > 0) {
            unit.chip.render(&mut self.port.output(index, buses), context);
        }
        self.port.finish(buses);
        self.draining = self.draining.saturating_sub(frames);
    }
}
