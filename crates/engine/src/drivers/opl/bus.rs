//! A chip's registers as the drivers see them: written at once, or gathered until the tick's end.

use ingot_chips::opl::{Chip, Core, TICK};

use crate::channel::Context;

const REGISTERS: usize = 0x280;
/// The most writes that a note takes. Played chords and bends do not wait for more, so they are never
/// more than 2 ms late.
const ONE_NOTE: usize = 40;

/// Furnace's timing of writes, in [`TICK`]s. It is heard: it sets the phases of operators against each
/// other and against the noise.
#[derive(Clone, Copy)]
pub struct Timing {
    /// Before the first write of all, and before the first of each later burst.
    first: u16,
    later: u16,
    spacing: u16,
}

impl Timing {
    pub const OPL: Self = Self { first: 0, later: TICK, spacing: 2 * TICK };
    /// A write takes 26 of the 18 cycles that make a tick.
    pub const OPLL: Self = Self { first: TICK, later: 2 * TICK, spacing: TICK * 26 / 18 };
    pub const ESFM: Self = Self { first: TICK, later: TICK, spacing: TICK };
}

#[derive(Clone)]
pub struct Bus<C> {
    pub chip: Chip<C>,
    timing: Timing,
    live: bool,
    wanted: [u8; REGISTERS],
    written: [Option<u8>; REGISTERS],
    /// A bit for each register that was set since the last flush.
    touched: [u64; REGISTERS / 64],
}

impl<C: Core> Bus<C> {
    pub fn new(core: C, timing: Timing, context: Context) -> Self {
        Self {
            chip: Chip::new(core),
            timing,
            live: context.live,
            wanted: [0; REGISTERS],
            written: [None; REGISTERS],
            touched: [0; REGISTERS / 64],
        }
    }

    fn queue(&mut self, address: usize, value: u8, shortest_wait: u16) {
        if self.chip.queued() == 0 {
            self.chip.pause(std::mem::replace(&mut self.timing.first, self.timing.later));
        }
        let wait = if self.live && self.chip.queued() >= ONE_NOTE { 0 } else { self.timing.spacing };
        self.chip.write(address as u16, value, wait.max(shortest_wait));
    }

    pub fn write(&mut self, address: usize, value: u8) {
        self.queue(address, value, 0);
    }

    /// Writes a key-off, which the chip must see for a tick.
    pub fn lift(&mut self, address: usize, value: u8) {
        self.queue(address, value, TICK);
    }

    pub fn pause(&mut self, ticks: u16) {
        self.chip.pause(ticks.saturating_mul(TICK));
    }

    /// Has a value written at the next flush, if the register does not have it already.
    pub fn set(&mut self, address: usize, value: u8) {
        let address = address % REGISTERS;
        self.wanted[address] = value;
        self.touched[address / 64] |= 1 << (address % 64);
    }

    /// Has a register that was set written at the next flush, changed or not.
    pub fn repeat(&mut self, address: usize) {
        let address = address % REGISTERS;
        self.touched[address / 64] |= u64::from(self.written[address].take().is_some()) << (address % 64);
    }

    /// Writes a value that lasts only until [`restore`](Self::restore), and that no flush replaces.
    pub fn borrow(&mut self, address: usize, value: u8) {
        let address = address % REGISTERS;
        self.written[address] = Some(self.wanted[address]);
        self.write(address, value);
    }

    pub fn restore(&mut self, address: usize) {
        self.write(address, self.wanted[address % REGISTERS]);
    }

    pub fn flush(&mut self) {
        for word in 0..self.touched.len() {
            let mut bits = std::mem::take(&mut self.touched[word]);
            while bits != 0 {
                let address = 64 * word + bits.trailing_zeros() as usize;
                let value = self.wanted[address];
                if self.written[address].replace(value) != Some(value) {
                    self.write(address, value);
                }
                bits &= bits - 1;
            }
        }
    }
}
