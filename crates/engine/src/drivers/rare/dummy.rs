//! Furnace's dummy system: up to 128 saw waves with a fixed pluck, and no macros.

use ingot_chips::dummy::Saw;
use ingot_chips::output::{Output, Stream};
use ingot_formats::InstrumentKind;

use crate::catalogue::{ChipInfo, Voicing};
use crate::channel::{Channel, Command, Context, Rules, Scale, VolumeLaw};
use crate::driver::{Driver, assemble};

const CLOCK: f64 = 65536.0;
const MOST_CHANNELS: usize = 128;
const PLUCK_START: u16 = 64;
const PLUCK_FALL: u16 = 7;
const PLUCK_END: u16 = 15;

macro_rules! numbered_channels {
    ($($tens:literal)*) => {
        [$([
            concat!("Channel ", $tens, 0), concat!("Channel ", $tens, 1), concat!("Channel ", $tens, 2),
            concat!("Channel ", $tens, 3), concat!("Channel ", $tens, 4), concat!("Channel ", $tens, 5),
            concat!("Channel ", $tens, 6), concat!("Channel ", $tens, 7), concat!("Channel ", $tens, 8),
            concat!("Channel ", $tens, 9),
        ]),*]
    };
}

const NAMES_FROM_ZERO: &[&str] = numbered_channels!("" 1 2 3 4 5 6 7 8 9 10 11 12).as_flattened();

pub(in crate::drivers) const CHIPS: &[ChipInfo] = &[ChipInfo {
    id: 0xfd,
    name: "Dummy System",
    channels: NAMES_FROM_ZERO.split_at(1).1.split_at(MOST_CHANNELS).0,
    voicings: &[Voicing {
        also_for: &[InstrumentKind::Sn76489],
        ..Voicing::new("Saw", &[], &[0, 1, 2, 3, 4, 5, 6, 7])
    }],
    build: |setup| {
        assemble(Dummy { saws: [Saw::default(); MOST_CHANNELS], plucks: [0; MOST_CHANNELS] }, setup)
    },
}];

#[derive(Clone)]
struct Dummy {
    saws: [Saw; MOST_CHANNELS],
    plucks: [u16; MOST_CHANNELS],
}

impl Driver for Dummy {
    fn streams(&self) -> Vec<Stream> {
        vec![Stream::Samples(CLOCK)]
    }

    fn is_stereo(&self) -> bool {
        false
    }

    fn rules(&self, _: usize) -> Rules {
        let rules = Rules::new(15, VolumeLaw::Linear, Scale::frequency(CLOCK, 2048.0, 0xffff));
        Rules { portamento_restarts_macros: false, ..rules }
    }

    fn react(&mut self, command: Command, channels: &mut [Channel], index: usize, _: Context) {
        if let Command::NoteOn(_) = command {
            channels[index].stop_macros();
            self.plucks[index % MOST_CHANNELS] = PLUCK_START;
        }
    }

    fn update(&mut self, channels: &mut [Channel], context: Context) {
        for ((channel, saw), pluck) in channels.iter().zip(&mut self.saws).zip(&mut self.plucks) {
            if channel.ticked {
                *pluck = pluck.saturating_sub(PLUCK_FALL).max(PLUCK_END);
            }
            if channel.pitch.changed {
                saw.frequency = channel.pitch.value(context) as u16;
            }
            saw.amplitude = if channel.active { *pluck * channel.volume.clamp(0, 15) as u16 } else { 0 };
        }
    }

    fn render(&mut self, output: &mut Output, channels: &mut [Channel], _: Context) {
        Saw::render(&mut self.saws[..channels.len().min(MOST_CHANNELS)], &mut output.samples(0));
    }
}
