//! A chip's registers as the drivers see them: written at once, or gathered until the tick's end.

use ingot_chips::opl::{Chip, Core, TICK};

use crate::channel::Context;

const REGISTERS: usize = 0x280;

#[derive(Clone)]
pub struct Bus<C> {
    pub chip: Chip<C>,
    /// The time that a write takes. Played notes need not wait for it.
    spacing: u16,
    wanted: [u8; REGISTERS],
    written: [Option<u8>; REGISTERS],
    /// A bit for each register that was set since the last flush.
    touched: [u64; REGISTERS / 64],
}

impl<C: Core> Bus<C> {
    pub fn new(core: C, spacing: u16, context: Context) -> Self {
        Self {
            chip: Chip::new(core),
            spacing: if context.live { 0 } else { spacing },
            wanted: [0; REGISTERS],
            written: [None; REGISTERS],
            touched: [0; REGISTERS / 64],
        }
    }

    pub fn write(&mut self, address: usize, value: u8) {
        self.chip.write(address as u16, value, self.spacing);
    }

    /// Writes a key-off, which the chip must see for a tick.
    pub fn lift(&mut self, address: usize, value: u8) {
        self.chip.write(address as u16, value, self.spacing.max(TICK));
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
