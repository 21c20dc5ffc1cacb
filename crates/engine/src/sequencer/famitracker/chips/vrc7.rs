//! The VRC7's choice of patch, and writes to its one custom patch.

use ingot_formats::FamiTrackerEffect as Effect;

use super::{News, offer};
use crate::channel::Command;
use crate::sequencer::link::Link;

#[derive(Clone, Copy, Default)]
pub(super) struct CustomPatch {
    register: usize,
    new_values: [Option<u8>; 8],
}

impl CustomPatch {
    pub fn effect(&mut self, effect: Effect, value: u8) {
        match effect {
            Effect::PatchRegister => self.register = usize::from(value & 7),
            Effect::PatchValue => self.new_values[self.register] = Some(value),
            _ => {}
        }
    }

    pub fn send(&mut self, news: News, link: &mut Link) {
        if news.key.is_some() && news.triggers {
            // Every note loads its instrument again, since another channel may have replaced it.
            link.send(Command::Refresh);
        }
        if let Some(patch) = news.duty {
            offer(link, 0x10, patch & 15);
        }
        for (register, value) in std::mem::take(&mut self.new_values).into_iter().enumerate() {
            value.into_iter().for_each(|value| write(register, value, link));
        }
    }
}

/// The driver has an effect for each of a register's fields, except the two half-sine bits.
fn write(register: usize, value: u8, link: &mut Link) {
    let side = register as u8 % 2;
    let named = (side + 1) << 4;
    let (high, low) = (value >> 4, value & 15);
    let effects: &[(u8, u8)] = match register / 2 {
        0 => &[
            (0x50, named | high >> 3),
            (0x53, named | high >> 2 & 1),
            (0x55, named | high >> 1 & 1),
            (0x5b, named | high & 1),
            (0x16, named | low),
        ],
        1 => &[(0x54, named | value >> 6), if side == 0 { (0x12, value & 63) } else { (0x11, value & 7) }],
        2 => &[(0x1a + side, high), (0x57 + side, low)],
        _ => &[(0x51, named | high), (0x52, named | low)],
    };
    effects.iter().for_each(|&(code, value)| offer(link, code, value));
}
