//! Registers whose changes are gathered through a tick and then written in order of address.

const ADDRESSES: usize = 512;

#[derive(Clone)]
pub struct Shadow {
    wanted: [u8; ADDRESSES],
    written: [Option<u8>; ADDRESSES],
    touched: [u64; ADDRESSES / 64],
}

impl Shadow {
    pub const NEW: Self =
        Self { wanted: [0; ADDRESSES], written: [None; ADDRESSES], touched: [0; ADDRESSES / 64] };

    pub fn set(&mut self, address: u16, value: u8) {
        let address = usize::from(address) % ADDRESSES;
        self.wanted[address] = value;
        self.touched[address / 64] |= 1 << (address % 64);
    }

    /// The value that the next flush writes to a register, if it writes one.
    pub fn change(&self, address: u16) -> Option<u8> {
        let address = usize::from(address) % ADDRESSES;
        let is_touched = self.touched[address / 64] >> (address % 64) & 1 != 0;
        Some(self.wanted[address]).filter(|&value| is_touched && self.written[address] != Some(value))
    }

    pub fn flush(&mut self, mut write: impl FnMut(u16, u8)) {
        for (word, touched) in self.touched.iter_mut().enumerate() {
            while *touched != 0 {
                let address = 64 * word + touched.trailing_zeros() as usize;
                *touched &= *touched - 1;
                let value = self.wanted[address];
                if self.written[address].replace(value) != Some(value) {
                    write(address as u16, value);
                }
            }
        }
    }
}
