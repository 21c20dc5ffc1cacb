//! What is particular to a chip, and how it is joined to the shared channel layer.

use std::any::Any;
use std::ops::RangeInclusive;
use std::sync::Arc;

use ingot_chips::output::{Output, Stream};
use ingot_formats::{Origin, Settings};

use crate::channel::{Channel, Command, Context, Rules};

/// The NTSC colour carrier, from which many machines take their clock.
pub const NTSC_CLOCK: f64 = 315e6 / 88.0;
pub const PAL_CLOCK: f64 = 283.75 * 15625.0 + 25.0;

/// Sample ROMs that the user has supplied. None is shipped.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Roms {
    pub ym2608_rhythm: Option<Arc<[u8]>>,
}

/// What a driver is built from. Building happens off the audio thread, and may allocate.
pub struct Setup<'a> {
    /// The chip's ID in a song file.
    pub id: u16,
    /// Its place among the song's chips; 0 when it is played from MIDI.
    pub position: usize,
    /// How many channels the chip has in this song.
    pub channels: usize,
    /// The tracker that the song was written in, where their emulations differ; Furnace for MIDI.
    pub origin: Origin,
    pub settings: &'a Settings,
    pub context: Context<'a>,
    pub roms: &'a Roms,
    /// For anything in the file that will not be played as written. Name the chip.
    pub warnings: &'a mut Vec<String>,
}

impl Setup<'_> {
    /// The custom clock if there is one, else the choice that `clockSel` names, else the first.
    /// Clocks are whole hertz.
    pub fn clock(&self, choices: &[f64]) -> f64 {
        self.clock_within(choices, 100e3..=40e6)
    }

    pub fn clock_within(&self, choices: &[f64], custom_range: RangeInclusive<f64>) -> f64 {
        match self.settings.integer("customClock", 0) {
            custom @ 1.. => f64::from(custom).clamp(*custom_range.start(), *custom_range.end()),
            _ => self.choice("clockSel", choices).floor(),
        }
    }

    /// Whether the song wants a sample in this chip's first memory.
    pub fn holds(&self, sample: &ingot_formats::Sample) -> bool {
        self.context.live || sample.presence[0] >> (self.position % 32) & 1 != 0
    }

    /// The entry of `choices` (which is not empty) that a setting numbers, or the first.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[T]) -> T {
        let chosen = usize::try_from(self.settings.integer(key, 0)).ok().and_then(|index| choices.get(index));
        *chosen.unwrap_or(&choices[0])
    }
}

/// When in a row an effect is offered to the driver. Each effect is offered at every stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Before any channel's row is played.
    BeforeRow,
    /// Among the common effects, before the note. An effect taken here hides the common one.
    BeforeNote,
    AfterNote,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChipEffect {
    pub stage: Stage,
    pub code: u8,
    pub value: u8,
}

/// Turns channel state into register writes, and owns the chip's core.
///
/// Like a core, a driver owns no heap memory except through a shared `Arc`, because seeking clones
/// it on the audio thread. `index` is always within `channels`, whose length is `Setup::channels`.
///
/// A command goes to [`intercept`](Self::intercept), [`prepare_note`](Self::prepare_note) if it is
/// a note, [`Channel::apply`] and then [`react`](Self::react). An [`update`](Self::update) follows
/// before the next render.
#[expect(unused_variables, reason = "the defaults do nothing")]
pub trait Driver: Clone + Send + Sync + 'static {
    /// The chip's signal paths. They never change.
    fn streams(&self) -> Vec<Stream>;

    /// The gain that brings the core to Furnace's level.
    fn level(&self) -> f32 {
        1.0
    }

    /// Whether the chip has two outputs, for the patchbay. Cores render both sides either way.
    fn is_stereo(&self) -> bool;

    fn rules(&self, index: usize) -> Rules;

    /// Can change a command, or handle it and return `None`. Seldom needed.
    fn intercept(
        &mut self,
        command: Command,
        channels: &mut [Channel],
        index: usize,
        context: Context,
    ) -> Option<Command> {
        Some(command)
    }

    /// Decides what the coming note depends on: `plays_sample`, `pitch.scale` and `rules`.
    fn prepare_note(&mut self, channel: &mut Channel, index: usize, context: Context) {}

    /// Does the chip's part of a command: loading an instrument, panning, starting a sample.
    fn react(&mut self, command: Command, channels: &mut [Channel], index: usize, context: Context) {}

    /// Returns whether the effect is this chip's, at this stage.
    fn effect(
        &mut self,
        effect: ChipEffect,
        channels: &mut [Channel],
        index: usize,
        context: Context,
    ) -> bool {
        false
    }

    /// Applies the chip's own macros and writes what changed. It runs on every tick, and also
    /// between ticks for a played note, a bend or automation; see [`Channel::ticked`].
    fn update(&mut self, channels: &mut [Channel], context: Context);

    /// Renders each stream once, numbering channels as the song does.
    fn render(&mut self, output: &mut Output, channels: &mut [Channel], context: Context);
}

/// A driver with its channels, behind one interface for all chips.
pub trait Chip: Any + Send + Sync {
    fn streams(&self) -> Vec<Stream>;
    fn level(&self) -> f32;
    fn is_stereo(&self) -> bool;
    fn channels(&self) -> &[Channel];
    fn send(&mut self, index: usize, command: Command, context: Context);
    fn effect(&mut self, index: usize, effect: ChipEffect, context: Context) -> bool;
    /// A tick passes for the channels whose bit is set in `ticking`.
    fn update(&mut self, ticking: u128, context: Context);
    fn render(&mut self, output: &mut Output, context: Context);
    fn duplicate(&self) -> Box<dyn Chip>;
    /// Becomes equal to a duplicate of itself, without allocating.
    fn copy_from(&mut self, other: &dyn Chip);
    /// The bytes that a duplicate takes.
    fn size(&self) -> usize;
}

/// Joins a driver to its channels.
pub fn assemble(driver: impl Driver, setup: &Setup) -> Box<dyn Chip> {
    let channels =
        (0..setup.channels).map(|index| Channel::new(driver.rules(index), setup.context)).collect();
    Box::new(Assembly { driver, channels })
}

#[derive(Clone)]
struct Assembly<D> {
    driver: D,
    channels: Vec<Channel>,
}

impl<D: Driver> Chip for Assembly<D> {
    fn streams(&self) -> Vec<Stream> {
        self.driver.streams()
    }

    fn level(&self) -> f32 {
        self.driver.level()
    }

    fn is_stereo(&self) -> bool {
        self.driver.is_stereo()
    }

    fn channels(&self) -> &[Channel] {
        &self.channels
    }

    fn send(&mut self, index: usize, command: Command, context: Context) {
        if index >= self.channels.len() {
            return;
        }
        let Some(command) = self.driver.intercept(command, &mut self.channels, index, context) else {
            return;
        };
        let is_note = matches!(command, Command::NoteOn(_));
        if is_note {
            self.driver.prepare_note(&mut self.channels[index], index, context);
        }
        self.channels[index].apply(command, context);
        self.driver.react(command, &mut self.channels, index, context);
        self.channels[index].instrument_changed &= !is_note;
    }

    fn effect(&mut self, index: usize, effect: ChipEffect, context: Context) -> bool {
        index < self.channels.len() && self.driver.effect(effect, &mut self.channels, index, context)
    }

    fn update(&mut self, ticking: u128, context: Context) {
        for (index, channel) in self.channels.iter_mut().enumerate() {
            channel.begin_update(ticking >> (index % 128) & 1 != 0, context);
        }
        self.driver.update(&mut self.channels, context);
        self.channels.iter_mut().for_each(Channel::end_update);
    }

    fn render(&mut self, output: &mut Output, context: Context) {
        self.driver.render(output, &mut self.channels, context);
    }

    fn duplicate(&self) -> Box<dyn Chip> {
        Box::new(self.clone())
    }

    fn copy_from(&mut self, other: &dyn Chip) {
        let other: &dyn Any = other;
        if let Some(other) =
            other.downcast_ref::<Self>().filter(|other| other.channels.len() == self.channels.len())
        {
            self.driver.clone_from(&other.driver);
            self.channels.copy_from_slice(&other.channels);
        }
    }

    fn size(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.channels[..])
    }
}
